import { setTimeout as sleep } from 'node:timers/promises';
import type { IndexInfo, IndexRequest } from '../../lib/contract/indexes.ts';
import { ADMIN } from '../../lib/contract/permission.ts';
import type { TestServer } from '../support/server.ts';

type Server = Pick<TestServer, 'indexes' | 'keepUpIndexes'>;

/** Waits until the index is ready and has taken in every write through the server. */
export async function settledIndex(server: Server, database: string): Promise<IndexInfo> {
  for (;;) {
    const info = await server.indexes.get(ADMIN, database);
    if (info.failure) throw new Error(`The index of ${database} failed: ${info.failure}`);
    if (info.state === 'ready' && info.pending === 0) return info;
    await server.keepUpIndexes();
    await sleep(25);
  }
}

/** Builds an index on a test server, and waits until it is ready. */
export async function buildIndex(
  server: Server,
  database: string,
  request: IndexRequest = {},
): Promise<IndexInfo> {
  await server.indexes.put(ADMIN, database, request);
  return settledIndex(server, database);
}
