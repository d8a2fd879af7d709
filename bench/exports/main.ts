/** Measures exports: `npm run bench:exports -- --folder F --megabytes 500 5000`. */
import { execFile } from 'node:child_process';
import { mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Command, Option } from 'commander';
import { positiveNumber } from '../../lib/cli/options.ts';
import { MEGABYTE } from '../../lib/contract/settings.ts';
import { median } from '../statistics.ts';
import { withFolder } from '../with-folder.ts';
import { type Export, timeExport } from './export-job.ts';
import { ordersFile } from './orders.ts';
import { checkRowCount, checkSameRows } from './outputs.ts';

const PARTS = ['jsonl', 'parquet', 'inferred', 'python', 'workers', 'sizes'] as const;

const { folder, megabytes, parts, runs } = new Command('bench:exports')
  .requiredOption('--folder <folder>', 'where the generated files are kept')
  .option('--megabytes <size...>', 'the part "sizes" runs on all but the first', ['500'])
  .addOption(new Option('--parts <name...>', 'what to measure').choices(PARTS).default(PARTS))
  .option('--runs <count>', 'how often to measure on the first size', positiveNumber, 3)
  .parse()
  .opts<{ folder: string; megabytes: string[]; parts: (typeof PARTS)[number][]; runs: number }>();

async function repeated<Result>(count: number, run: () => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  while (results.length < count) results.push(await run());
  return results;
}

/** Gives the median. */
function report(title: string, source: string, times: number[], remark = ''): number {
  const size = statSync(source).size / MEGABYTE;
  const seconds = median(times);
  console.log(
    `${title}, ${size.toFixed(0)} MB: median of ${times.length} ${seconds.toFixed(2)} s, ` +
      `worst ${Math.max(...times).toFixed(2)} s, ${(size / seconds).toFixed(1)} MB a second${remark}`,
  );
  return seconds;
}

async function measure(title: string, source: string, job: Export, count = runs): Promise<number> {
  const inspect = (files: string[]): Promise<void> => checkRowCount(source, files);
  const results = await repeated(count, () => timeExport(source, { ...job, inspect }));
  const [worker, host] = (['workerMegabytes', 'hostMegabytes'] as const).map((name) =>
    Math.max(...results.map((result) => result[name])).toFixed(0),
  );
  const times = results.map(({ seconds }) => seconds);
  return report(title, source, times, `; peak ${worker} MB in a worker, ${host} MB in the host`);
}

function measurePython(source: string): Promise<number> {
  return withFolder(async (scratch) => {
    const target = join(scratch, 'python.jsonl');
    const script = join(import.meta.dirname, 'iterparse.py');
    const times = await repeated(runs, async () => {
      const begun = performance.now();
      await promisify(execFile)('python3', [script, source, target]);
      return (performance.now() - begun) / 1000;
    });
    const seconds = report("Python's iterparse", source, times);
    await timeExport(source, { ...JSON_LINES, inspect: ([ours]) => checkSameRows(ours, target) });
    console.log('  Its rows equal ours.');
    return seconds;
  }, dirname(source));
}

async function measureTwoServers(source: string): Promise<number> {
  const times = await repeated(runs, async () => {
    const both = await Promise.all([1, 2].map(() => timeExport(source, JSON_LINES)));
    return Math.max(...both.map(({ seconds }) => seconds));
  });
  return report('Two servers at once, each on the whole file', source, times);
}

const JSON_LINES: Export = { target: 'orders.jsonl' };
const factor = (ratio: number): string => `${ratio.toFixed(2)} times`;

mkdirSync(folder, { recursive: true });
const [first, ...others] = megabytes.map((size) => positiveNumber(size));

if (parts.some((part) => part !== 'sizes')) {
  const source = ordersFile(folder, first);
  const alone = await measure('JSON Lines', source, JSON_LINES);
  if (parts.includes('parquet')) {
    const seconds = await measure('Parquet', source, { target: 'orders.parquet' });
    console.log(`  That is ${factor(seconds / alone)} the time of JSON Lines.`);
  }
  if (parts.includes('inferred'))
    await measure('JSON Lines, inferred columns', source, { ...JSON_LINES, isInferred: true });
  if (parts.includes('python'))
    console.log(`  JSON Lines takes ${factor(alone / (await measurePython(source)))} its time.`);
  if (parts.includes('workers')) {
    const shared = await measure('Two workers', source, { target: '{part}.jsonl', workers: 2 });
    const apart = await measureTwoServers(source);
    console.log(
      `  Two workers are ${factor(alone / shared)} as fast as one, and two servers ${factor((2 * alone) / apart)}.`,
    );
  }
}
if (parts.includes('sizes'))
  for (const size of others) await measure('JSON Lines', ordersFile(folder, size), JSON_LINES, 1);
