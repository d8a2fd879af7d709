import { concurrently } from '../../storage/concurrently.ts';
import type { RowKey } from '../../storage/table.ts';
import { DAY } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { digest } from '../digest.ts';
import { retrying } from '../retry.ts';
import type { Job } from '../state/job.ts';

// Which versions of files triggered jobs wrote, so that a cycle of triggers can be cut off.

export interface FileVersion {
  path: string;
  etag: string;
}

/** Far longer than an event takes to arrive, and its job to start. */
const KEPT_FOR = DAY;

/** How many triggered jobs in a row led to this version: 0 for a file from outside. */
export async function depthOf(dependencies: JobDependencies, file: FileVersion): Promise<number> {
  const { table, clock } = dependencies;
  const row = await retrying(clock, () => table.get<{ depth: number }>(keyOf(file)));
  return row?.value.depth ?? 0;
}

/** The depth of what the job writes, also through jobs that it starts. 0 if no trigger led to it. */
export async function depthOfWrites(dependencies: JobDependencies, job: Job): Promise<number> {
  return job.origin ? (await depthOf(dependencies, job.origin)) + 1 : (job.depth ?? 0);
}

/** Notes the files' present versions as the job's. */
export async function recordWrites(
  dependencies: JobDependencies,
  job: Job,
  paths: string[] = [],
): Promise<void> {
  const { table, files, clock } = dependencies;
  const depth = paths.length > 0 ? await depthOfWrites(dependencies, job) : 0;
  if (depth === 0) return;
  await concurrently(paths, 16, async (path) => {
    const file = await retrying(clock, () => files.stat(path));
    if (!file) return;
    const row = { ...keyOf(file), format: 1, value: { depth }, expires: clock.now() + KEPT_FOR };
    await retrying(clock, () => table.put(row));
  });
}

function keyOf({ path, etag }: FileVersion): RowKey {
  return { partition: `lineage#${digest(path, etag)}`, sort: 'depth' };
}
