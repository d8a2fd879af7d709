import type { RowKey } from '../../storage/table.ts';
import { HOUR } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { digest } from '../digest.ts';
import { retrying } from '../retry.ts';

// Which versions of files triggered jobs wrote, so that a cycle of triggers can be cut off.

export interface FileVersion {
  path: string;
  etag: string;
}

/** Far longer than an event takes to arrive. */
const KEPT_FOR = HOUR;

export async function recordDepth(
  { table, clock }: JobDependencies,
  file: FileVersion,
  depth: number,
): Promise<void> {
  const row = { ...keyOf(file), format: 1, value: { depth }, expires: clock.now() + KEPT_FOR };
  await retrying(clock, () => table.put(row));
}

/** How many triggered jobs in a row led to this version: 0 for a file from outside. */
export async function depthOf({ table }: JobDependencies, file: FileVersion): Promise<number> {
  return (await table.get<{ depth: number }>(keyOf(file)))?.value.depth ?? 0;
}

function keyOf({ path, etag }: FileVersion): RowKey {
  return { partition: `lineage#${digest(path, etag)}`, sort: 'depth' };
}
