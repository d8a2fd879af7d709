/**
 * The main thread of a worker process. Queries run on a second thread, whose stack can be large;
 * this one stays free to end the process when it uses too much memory or its host has gone.
 */
import { writeSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import type { Settings } from '../../contract/settings.ts';
import { OUT_OF_MEMORY } from '../tasks.ts';
import { MemoryCeiling, THREAD_LIMITS } from './memory.ts';

const STANDARD_ERROR = 2;

const settings = JSON.parse(process.argv[2]) as Settings;
const ceiling = new MemoryCeiling();

function die(reason: string): void {
  try {
    writeSync(STANDARD_ERROR, reason);
  } finally {
    // An ordinary exit would wait for the other thread, which may be blocked in a read.
    process.kill(process.pid, 'SIGKILL');
  }
}

new Worker(new URL('worker.mjs', import.meta.url), {
  workerData: { settings, ceiling: ceiling.buffer },
  resourceLimits: {
    ...THREAD_LIMITS,
    maxOldGenerationSizeMb: settings.memoryMegabytes + settings.cacheMegabytes,
  },
})
  .on('error', (error) => die(error.stack ?? error.message))
  .on('exit', () => die('The query thread ended.'));

process.stdin.on('close', () => die('The host has gone.')).resume();
ceiling.watch(() => die(OUT_OF_MEMORY));
