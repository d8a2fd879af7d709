import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import type { Limits } from '../../contract/settings.ts';
import { IS_BUSY, KILOBYTES, sharedCells, THREAD_CELLS, type ThreadSetup } from './protocol.ts';

export interface Thread {
  worker: Worker;
  port: MessagePort;
  cells: Int32Array;
}

/** How long a cancelled branch has to stop by itself, which keeps its thread for the next fork. */
const GRACE_MILLISECONDS = 200;
const STACK_MEGABYTES = 64;
const YOUNG_MEGABYTES = 24;

/** They belong to the query's process, so its memory limit counts them and its end is theirs. */
let threads: Thread[] = [];

export const reports = sharedCells(1);

function startThread(limits: Limits): Thread {
  const entry = import.meta.url.endsWith('.ts') ? 'thread.ts' : 'fork-thread.mjs';
  const { port1: port, port2 } = new MessageChannel();
  const cells = sharedCells(THREAD_CELLS);
  const worker = new Worker(new URL(entry, import.meta.url), {
    workerData: { port: port2, cells, reports } satisfies ThreadSetup,
    transferList: [port2],
    resourceLimits: {
      stackSizeMb: STACK_MEGABYTES,
      maxYoungGenerationSizeMb: YOUNG_MEGABYTES,
      maxOldGenerationSizeMb: limits.memoryMegabytes + limits.cacheMegabytes,
    },
  });
  worker.unref();
  return { worker, port, cells };
}

/** Starts threads as they are needed, and keeps them warm. */
export function threadsFor(count: number, limits: Limits): Thread[] {
  while (threads.length < count) threads.push(startThread(limits));
  return threads.slice(0, count);
}

/** After a fork: waits for its threads to stop, and ends those that do not. */
export function settleThreads(): void {
  const deadline = performance.now() + GRACE_MILLISECONDS;
  threads = threads.filter(({ worker, cells }) => {
    const left = Math.max(0, deadline - performance.now());
    if (Atomics.wait(cells, IS_BUSY, 1, left) !== 'timed-out') return true;
    void worker.terminate();
    return false;
  });
}

/** What the running branches hold. */
export function bytesInBranches(): number {
  return threads.reduce((sum, { cells }) => sum + Atomics.load(cells, KILOBYTES) * 1024, 0);
}
