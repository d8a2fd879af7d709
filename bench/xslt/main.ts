import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { Driver, javaCommand, nodeCommand } from '../drivers/driver.ts';
import { saxonClassPath } from '../peers/peer.ts';
import { describeMachine, sectionText } from '../report/page.ts';
import { type Section, verdictTable } from '../report/section.ts';
import { type Case, writeCases } from './cases.ts';
import { measureBesideSaxon, measureFirstResult, measureGrowth } from './parts.ts';
import type { Timing } from './timing.ts';

const PARTS = ['warm', 'growth', 'first'] as const;
const FULL = { seconds: 3, warmRuns: 50, turns: 9, smallScale: 0.5, starts: 9 };
const QUICK = { seconds: 0.3, warmRuns: 5, turns: 3, smallScale: 0.2, starts: 3 };

interface Options extends Pick<Timing, 'work' | 'clock'> {
  saxon?: string;
  docbook?: string;
  parts: (typeof PARTS)[number][];
  only: RegExp;
  quick?: boolean;
  seconds?: number;
  profile?: string;
}

const here = import.meta.dirname;
const folder = (path: string): string => resolve(path);
const command = new Command('npm run bench:xslt --')
  .description('Measures stylesheets beside Saxon, and checks that the answers agree.')
  .option('--saxon <folder>', "the folder that holds Saxon-HE's jars", folder)
  .option('--docbook <folder>', "the folder of DocBook's XSLT 1.0 stylesheets", folder)
  .addOption(new Option('--parts <names...>', 'what to measure').choices(PARTS).default(PARTS))
  .option(
    '--only <pattern>',
    'only stylesheets whose name matches',
    (text) => new RegExp(text),
    /./,
  )
  .option('--quick', 'warm up and measure briefly')
  .option('--seconds <number>', 'to warm up each stylesheet, and again to measure it', Number)
  .addOption(new Option('--clock <name>', 'what to count').choices(['wall', 'cpu']).default('wall'))
  .option('--work <folder>', 'for generated data and answers', folder, join(here, '../.work/xslt'))
  .option('--profile <folder>', 'write a CPU profile of xqless there')
  .parse();
const options = command.opts<Options>();
const { parts, work, docbook, clock } = options;
const pace = options.quick ? QUICK : FULL;
const timing: Timing = { ...pace, work, clock, seconds: options.seconds ?? pace.seconds };

function saxonIn(home: string): Driver {
  try {
    return new Driver(javaCommand(saxonClassPath(home), join(here, 'SaxonDriver.java')));
  } catch (error) {
    return command.error((error as Error).message);
  }
}

function casesAt(scale: number): Case[] {
  return writeCases(work, docbook, scale).filter(({ name }) => options.only.test(name));
}

if (docbook !== undefined && !existsSync(join(docbook, 'html/docbook.xsl')))
  command.error(`There is no html/docbook.xsl in ${docbook}.`);
const cases = casesAt(1);
if (cases.length === 0) command.error(`No stylesheet's name matches ${options.only.source}.`);
const xqless = new Driver(nodeCommand(join(here, 'xqless.ts'), options.profile));
const saxon = options.saxon === undefined ? undefined : saxonIn(options.saxon);
const sections: Section[] = [];

function report(section: Section): void {
  sections.push(section);
  console.log(sectionText(section));
}

console.log(`${describeMachine()}\n`);
if (!saxon) console.log('Without --saxon, nothing is compared.\n');
if (docbook === undefined) console.log('Without --docbook, DocBook is left out.\n');
try {
  if (parts.includes('warm'))
    report(await measureBesideSaxon(cases, saxon ? { xqless, saxon } : { xqless }, timing));
  await saxon?.close();
  if (parts.includes('growth'))
    report(
      await measureGrowth(casesAt(pace.smallScale), casesAt(10 * pace.smallScale), xqless, timing),
    );
} finally {
  await saxon?.close();
  await xqless.close();
}
if (parts.includes('first')) report(await measureFirstResult(work, pace.starts));

console.log(verdictTable(sections));
const faults = sections.flatMap((section) => section.faults);
if (faults.length > 0) command.error(`\nFaults, shown above: ${faults.length}.`);
