import { join } from 'node:path';
import { ADMIN } from '../../lib/contract/permission.ts';
import { DEFAULT_LIMITS } from '../../lib/contract/settings.ts';
import { createJobs } from '../../lib/jobs/jobs.ts';
import { LAMBDA_PACING } from '../../lib/lambda/jobs.ts';
import { LocalTable } from '../../lib/local/local-table.ts';
import { concurrently } from '../../lib/storage/concurrently.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import type { Table } from '../../lib/storage/table.ts';
import { withFolder } from '../with-folder.ts';

const unused = (): Promise<never> => Promise.reject(new Error('A tick evaluates nothing.'));

/** What one tick reads, as on AWS, with ten hourly jobs due among those that wait. */
export function measureTick(waiting: number): Promise<string> {
  return withFolder(async (folder) => {
    const local = await LocalTable.open(folder);
    const reads = { queries: 0, entries: 0, rows: 0 };
    const table: Table = {
      put: (row, expected) => local.put(row, expected),
      delete: unused,
      rows: unused,
      count: unused,
      get(key) {
        reads.rows++;
        return local.get(key);
      },
      async entries(...query) {
        const entries = await local.entries(...query);
        reads.queries++;
        reads.entries += entries.length;
        return entries;
      },
    };
    const files = new FolderStore(join(folder, 'files'));
    const { creator, tick } = createJobs({
      table,
      files,
      internal: files,
      evaluator: { evaluate: unused, check: unused },
      queue: { send: () => Promise.resolve() },
      log: console,
      limits: DEFAULT_LIMITS,
      pacing: LAMBDA_PACING,
      permissionOf: unused,
    });
    const starts = Array.from({ length: waiting + 10 }, (_, i) => (i < waiting ? 'P1D' : 'PT30S'));
    await concurrently(starts, 16, (start) => {
      const options = { start, interval: 'PT1H' };
      return creator.createUnchecked(ADMIN, { source: { query: '1' }, bindings: {}, options });
    });
    const begun = performance.now();
    await tick.run();
    const milliseconds = (performance.now() - begun).toFixed(0);
    await local.close();
    return `${reads.queries} queries, ${reads.entries} index entries, ${reads.rows} rows, ${milliseconds} ms`;
  });
}
