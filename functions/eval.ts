import { readSettings } from '../lib/contract/settings.ts';
import { WorkerPool } from '../lib/sandbox/host/pool.ts';

// The worker and the rest of this function take about equally long to load, so they load at once.
const pool = new WorkerPool(readSettings(), false);
await pool.startEarly();
const { evalHandler } = await import('../lib/lambda/eval-handler.ts');

export const handler = evalHandler(pool);
