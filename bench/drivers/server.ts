/** The measured server, in a process of its own. It answers each message with its peak memory. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { startServer } from '../../lib/local/server.ts';
import { workerCodeFolder } from '../../lib/sandbox/host/worker-code.ts';
import { WORKER_ENVIRONMENT } from '../../lib/sandbox/host/worker-command.ts';

export interface Launch {
  /** Workers get no huge pages. */
  isLikeLambda?: boolean;
  /** The folder for the CPU profiles of the host and its workers. */
  profile?: string;
}

export interface Memory {
  residentMegabytes: number;
  /** After a collection, so it counts what is kept. */
  heapMegabytes: number;
}

const { isLikeLambda, profile } = JSON.parse(process.argv[3]) as Launch;
if (isLikeLambda) {
  const tunables = WORKER_ENVIRONMENT.GLIBC_TUNABLES.split(':');
  WORKER_ENVIRONMENT.GLIBC_TUNABLES = tunables
    .filter((each) => !each.includes('hugetlb'))
    .join(':');
}
if (profile) {
  const folder = join(profile, 'worker');
  mkdirSync(folder, { recursive: true });
  const preload = join(import.meta.dirname, 'exit-in-order.cjs');
  const NODE_OPTIONS = [
    `--allow-inspector --cpu-prof --cpu-prof-dir="${folder}" --allow-fs-write="${folder}"`,
    `--require="${preload}" --allow-fs-read="${preload}"`,
  ].join(' ');
  Object.assign(WORKER_ENVIRONMENT, { NODE_OPTIONS });
}

// From source, the first request would bundle the worker's code, which a package has done already.
await workerCodeFolder();
const log = { info() {}, warn: console.error, error: console.error };
const server = await startServer({ data: process.argv[2], log });
let peak: Memory = { residentMegabytes: 0, heapMegabytes: 0 };

function sample(): void {
  globalThis.gc?.();
  const { rss, heapUsed } = process.memoryUsage();
  peak = {
    residentMegabytes: Math.max(peak.residentMegabytes, rss / 2 ** 20),
    heapMegabytes: Math.max(peak.heapMegabytes, heapUsed / 2 ** 20),
  };
}

process.on('message', (message) => {
  if (message === 'watch') setInterval(sample, 250).unref();
  sample();
  process.send?.(peak);
});
// Closing would kill the workers. Left alone, they end with their pipe and write their profiles.
process.on('disconnect', () => (profile ? process.exit() : void server.close()));
process.send?.(server.url);
