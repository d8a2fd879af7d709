/** Counts a query's requests where they are made, whichever service makes them on its behalf. */
import { AsyncLocalStorage } from 'node:async_hooks';
import type { StorageUse } from '../contract/stats.ts';

const scopes = new AsyncLocalStorage<{ use?: StorageUse }>();

/** Adds to `use` what `work` asks of the stores and the table. */
export async function metered<Result>(
  use: StorageUse,
  work: () => Promise<Result>,
): Promise<Result> {
  const scope: { use?: StorageUse } = { use };
  try {
    return await scopes.run(scope, work);
  } finally {
    // Timers that the work has set inherit its scope, but are not the query's.
    scope.use = undefined;
  }
}

export function countRequest(): void {
  const use = scopes.getStore()?.use;
  if (use) use.requests++;
}

/** For contents that are read or written. Gives them back. */
export function countBytes(bytes: Uint8Array): Uint8Array {
  const use = scopes.getStore()?.use;
  if (use) use.bytes += bytes.length;
  return bytes;
}
