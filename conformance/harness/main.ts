import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import { runCases, runIsolated } from './isolation.ts';
import { KnownFailures, printReport } from './report.ts';
import type { Suite } from './suite.ts';

interface Flags {
  set?: string;
  case?: string;
  verbose?: boolean;
  update?: boolean;
}

/** The command line of a suite. It fails unless the failures are exactly the known ones. */
export async function main(suite: Suite): Promise<void> {
  if (process.send) return runCases(suite, process.argv[2]);
  const command = new Command(suite.name)
    .argument('<folder>', 'where the suite is')
    .option('--set <pattern>', 'only the sets whose name matches')
    .option('--case <pattern>', 'only the cases whose name matches')
    .option('--verbose', 'say why each failure failed')
    .option('--update', 'rewrite the list of known failures')
    .parse();
  const { set = '', case: only = '', verbose = false, update } = command.opts<Flags>();
  const folder = resolve(command.args[0]);
  if (!existsSync(folder)) command.error(`There is no folder ${folder}.`);
  const results = await runIsolated({ folder, set, case: only });
  if (results.cases.length === 0) command.error('No case matches.');
  printReport(suite.name, results, verbose);
  const known = new KnownFailures(new URL(`../known-failures/${suite.name}.txt`, import.meta.url));
  if (update) known.update(results.cases);
  else if (!known.check(results.cases, verbose)) process.exitCode = 1;
}
