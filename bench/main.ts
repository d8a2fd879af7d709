import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { positiveNumber } from '../lib/cli/options.ts';
import { type Workload, writtenWorkload, xmarkWorkload } from './data/workloads.ts';
import { xmarkDocument } from './data/xmark.ts';
import { measureColdStart } from './parts/cold-start.ts';
import { measureLoading } from './parts/loading.ts';
import { measureHttp, measureLargeDocument } from './parts/service.ts';
import { measureTrips } from './parts/trips.ts';
import { classPathOf } from './peers/peer.ts';
import { runWorkload } from './queries/measure.ts';
import type { QueryResult } from './queries/trial.ts';
import { describeMachine, sectionText, writeMeasures, writeRatios } from './report/page.ts';
import {
  growthVerdicts,
  type QuerySection,
  querySections,
  ratioTable,
  type Targets,
} from './report/query-sections.ts';
import { type Section, verdictTable } from './report/section.ts';
import { ENGINES, MODES, PEERS, type Settings } from './settings.ts';

const FIRST_RUN = { mean: 1 };
const EVERYDAY_TARGETS = { changed: { mean: 0.5, worst: 1.2 }, first: FIRST_RUN };

const QUERY_PARTS: Record<string, [string, (settings: Settings) => Workload, Targets]> = {
  xmark: [
    'XMark at 3.5 MB',
    (settings) => xmarkWorkload(settings, 1),
    { same: { mean: 0.5 }, changed: { mean: 0.8, worst: 1.5 }, first: FIRST_RUN },
  ],
  xmark35: [
    'XMark at 35 MB',
    (settings) => xmarkWorkload(settings, 10),
    { same: { mean: 0.5 }, changed: { mean: 0.5 }, first: FIRST_RUN },
  ],
  everyday: [
    'Everyday queries',
    (settings) => writtenWorkload(settings, 'everyday'),
    EVERYDAY_TARGETS,
  ],
  unseen: ['Unseen queries', (settings) => writtenWorkload(settings, 'unseen'), EVERYDAY_TARGETS],
};
const OTHER_PARTS: Record<string, (settings: Settings) => Promise<Section>> = {
  loading: measureLoading,
  large: measureLargeDocument,
  cold: measureColdStart,
  http: measureHttp,
  trips: measureTrips,
};
const PARTS = Object.keys({ ...QUERY_PARTS, ...OTHER_PARTS });
const NEED_XMARK = ['xmark', 'xmark35', 'loading', 'large', 'http'];

const root = resolve(import.meta.dirname, '..');
const absolute = (path: string): string => resolve(path);
const command = new Command('npm run bench --')
  .description('Measures xqless beside BaseX and Saxon-HE, and checks that the answers agree.')
  .addOption(new Option('--parts <names...>', 'what to measure').choices(PARTS).default(PARTS))
  .addOption(
    new Option('--engines <names...>', 'whom to measure').choices(ENGINES).default(ENGINES),
  )
  .addOption(new Option('--modes <names...>', 'how queries are sent').choices(MODES).default(MODES))
  .option('--query <pattern>', 'only queries whose name matches', (text) => new RegExp(text), /./)
  .option(
    '--seconds <number>',
    'to warm up each query, and again to measure it',
    positiveNumber,
    0.2,
  )
  .option('--servers <count>', 'how many fresh servers give a first run', positiveNumber, 3)
  .option('--reuse', "take the peers' times and answers from an earlier run, where there was one")
  .option('--suite <folder>', 'the QT3 suite', absolute, join(root, '../shared/suites/qt3'))
  .option(
    '--work <folder>',
    'for generated data, answers and saved times',
    absolute,
    join(root, 'bench/.work'),
  )
  .option('--basex-jar <file>', "BaseX's jar", '/usr/share/java/basex.jar')
  .option('--saxon <folder>', "the folder of Saxon-HE's jars")
  .option(
    '--profile <folder>',
    'write CPU profiles of our host and worker, except for "unseen"',
    absolute,
  )
  .addOption(
    new Option('--write', 'put the figures and the chart into docs/reference').conflicts([
      'reuse',
      'query',
      'modes',
      'engines',
      'profile',
    ]),
  )
  .parse();
const settings = command.opts<Settings & { parts: string[]; write?: boolean }>();
const { parts } = settings;

/** A page is written whole, so `--write` takes all of its parts or none. */
function chosen<Part>(group: Record<string, Part>): [string, Part][] {
  const names = Object.keys(group);
  const entries = Object.entries(group).filter(([name]) => parts.includes(name));
  if (settings.write && entries.length > 0 && entries.length < names.length)
    command.error(`--write needs all of the parts ${names.join(', ')}, or none of them.`);
  return entries;
}

const [queryParts, otherParts] = [chosen(QUERY_PARTS), chosen(OTHER_PARTS)];
if (!Number.isInteger(settings.servers)) command.error('--servers takes a whole number.');
if (parts.some((part) => NEED_XMARK.includes(part)) && !existsSync(xmarkDocument(settings.suite)))
  command.error(`No XMark in ${settings.suite}: give --suite a checkout of w3c/qt3tests.`);
try {
  const startsPeers = queryParts.length > 0 && !settings.reuse;
  for (const peer of PEERS.filter((name) => settings.engines.includes(name)))
    if (startsPeers || (peer === 'basex' && parts.includes('loading'))) classPathOf(peer, settings);
} catch (error) {
  command.error((error as Error).message);
}
mkdirSync(settings.work, { recursive: true });

console.log(`${describeMachine()}\n`);
const results: Record<string, QueryResult[] | undefined> = {};
const ofQueries: QuerySection[] = [];
for (const [name, [title, workloadOf, targets]] of queryParts) {
  results[name] = await runWorkload(workloadOf(settings), settings);
  const sections = querySections(title, results[name], targets);
  for (const section of sections) console.log(sectionText(section));
  ofQueries.push(...sections);
}
if (queryParts.length > 0 && ofQueries.length === 0)
  command.error(`No query's name matches ${String(settings.query)}.`);
const others: Section[] = [];
for (const [, measure] of otherParts) {
  others.push(await measure(settings));
  console.log(sectionText(others.at(-1)!));
}

const sections = [...ofQueries, ...others];
const growth =
  results.xmark && results.xmark35 ? growthVerdicts(results.xmark, results.xmark35) : [];
if (ofQueries.length > 0) console.log(`${ratioTable(ofQueries)}\n`);
console.log(verdictTable([...sections, { verdicts: growth }]));
const faults = sections.flatMap((section) => section.faults);
if (faults.length > 0) command.error(`\nFaults, shown above: ${faults.length}.`);
if (settings.write && ofQueries.length > 0)
  writeRatios(join(root, 'docs/reference/performance.md'), ofQueries);
if (settings.write && others.length > 0)
  writeMeasures(join(root, 'docs/reference/measurements.md'), others);
