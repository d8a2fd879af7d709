import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { changeFiles, coldLookups, coldSearches, scan } from './delayed.ts';
import { buildBasex, buildOurs, warmQueries } from './on-disk.ts';
import { type WorkloadName, WORKLOADS } from './queries.ts';
import { report } from './report.ts';
import { type Settings, Site } from './site.ts';

const PARTS = ['build', 'warm', 'cold-lookup', 'cold-search', 'scan', 'change'] as const;
const ENGINES = ['xqless', 'basex'];
const QUERIES = Object.keys(WORKLOADS);
const LEAST_DOCUMENTS = 500;
const MOST_ROUNDS = 100;

const command = new Command('npm run bench:indexes --')
  .description(
    'Measures stored indexes beside BaseX, and checks that the answers agree. The folder keeps the corpus, the indexes and the figures, so the report also has those of earlier runs.',
  )
  .addOption(
    new Option('--documents <counts...>', 'the sizes of the corpora').default(['10000', '100000']),
  )
  .option('--folder <folder>', 'where all is kept', join(import.meta.dirname, '../.work/indexes'))
  .addOption(new Option('--parts <names...>', 'what to measure').choices(PARTS).default(PARTS))
  .addOption(
    new Option('--engines <names...>', 'whom to measure').choices(ENGINES).default(ENGINES),
  )
  .addOption(
    new Option('--queries <names...>', 'the warm queries').choices(QUERIES).default(QUERIES),
  )
  .option('--rounds <number>', 'how often each warm query is measured', Number, 50)
  .option('--basex-jar <file>', "BaseX's jar", '/usr/share/java/basex.jar')
  .parse();
const { documents, parts, queries, ...given } = command.opts<
  Settings & { documents: string[]; parts: (typeof PARTS)[number][]; queries: WorkloadName[] }
>();
const settings = { ...given, folder: resolve(given.folder) };
const sizes = documents.map(Number).sort((a, b) => a - b);

if (!sizes.every((size) => Number.isInteger(size) && size >= LEAST_DOCUMENTS))
  command.error(`--documents takes whole numbers from ${LEAST_DOCUMENTS} up.`);
if (!Number.isInteger(settings.rounds) || settings.rounds < 1 || settings.rounds > MOST_ROUNDS)
  command.error(`--rounds takes a whole number from 1 to ${MOST_ROUNDS}.`);
if (settings.engines.includes('basex') && !existsSync(settings.basexJar))
  command.error(
    `No BaseX at ${settings.basexJar}: install Debian's package basex, or give --basex-jar.`,
  );

async function measure(site: Site): Promise<void> {
  const ours = (part: (site: Site) => Promise<void>) => async (): Promise<void> => {
    if (site.measures('xqless')) await part(site);
  };
  const run = {
    // Without this part, only what is missing is built.
    async build(): Promise<void> {
      const isAsked = parts.includes('build');
      if (isAsked || !site.figures['build, s, BaseX']) await buildBasex(site);
      if (isAsked || !site.figures['build, s']) await ours(buildOurs)();
    },
    warm: () => warmQueries(site, queries),
    'cold-lookup': ours(coldLookups),
    'cold-search': ours(coldSearches),
    scan: () => scan(site),
    change: ours(changeFiles),
  };
  for (const part of PARTS.filter((name) => name === 'build' || parts.includes(name))) {
    console.error(`${site.documents} documents: ${part}`);
    try {
      await run[part]();
    } catch (error) {
      site.faults.push(`The part "${part}" failed: ${(error as Error).message}`);
      if (part === 'build') return;
    }
  }
}

const sites: Site[] = [];
for (const size of sizes) {
  console.error(`${size} documents: corpus`);
  sites.push(new Site(size, settings));
  await measure(sites.at(-1)!);
}
console.log(report(sites));
for (const site of sites) {
  for (const fault of site.faults) console.error(`With ${site.documents} documents: ${fault}`);
  if (site.faults.length > 0) process.exitCode = 1;
}
