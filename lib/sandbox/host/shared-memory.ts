import { readFileSync } from 'node:fs';
import { MEGABYTE } from '../../contract/settings.ts';
import { collectGarbage } from '../../contract/garbage.ts';
import { functionMemoryExceeded } from '../protocol/limit-problems.ts';
import type { WorkerProcess } from './worker-process.ts';

/** For the system, Node's code, and what is allocated between two looks. */
const RESERVE_MEGABYTES = 128;
/** Faster than memory can be filled, so the next look always comes in time. */
const MEGABYTES_PER_MILLISECOND = 5;
const SHORTEST_PAUSE_MILLISECONDS = 5;
/** With less in buffers, a collection in the host frees too little to wait for. */
const COLLECTABLE_MEGABYTES = 32;

export interface Workers {
  all(): WorkerProcess[];
  idle(): WorkerProcess[];
}

/** What a process holds that the system cannot take back. 0 once it has ended. */
function megabytesOf(processId: number | undefined): number {
  try {
    const status = readFileSync(`/proc/${processId}/status`, 'latin1');
    const [, kilobytes = 0] =
      /^RssAnon:\s*(\d+)/m.exec(status) ?? /^VmRSS:\s*(\d+)/m.exec(status) ?? [];
    return Number(kilobytes) / 1024;
  } catch {
    return 0;
  }
}

/**
 * Keeps a host and its workers within a Lambda function's memory. A query's own limit leaves out
 * the caches, the files that the host passes on and other workers, and past its memory Lambda ends
 * the whole function without naming a cause.
 */
export class SharedMemory {
  readonly #megabytes: number;
  readonly #workers: Workers;
  #timer?: NodeJS.Timeout;

  constructor(megabytes: number, workers: Workers) {
    this.#megabytes = megabytes;
    this.#workers = workers;
    this.#watch();
  }

  /** Comes before the host allocates so much at one go, during which nothing watches. */
  demand(bytes: number): void {
    const needed = bytes / MEGABYTE;
    if (needed > RESERVE_MEGABYTES / 4 && this.#reclaim(needed) < needed) {
      throw functionMemoryExceeded(this.#megabytes);
    }
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #watch(): void {
    const free = this.#reclaim(0);
    if (free < 0) largestOf(this.#workers.all())?.end(functionMemoryExceeded(this.#megabytes));
    const pause = Math.max(free / MEGABYTES_PER_MILLISECOND, SHORTEST_PAUSE_MILLISECONDS);
    this.#timer = setTimeout(() => this.#watch(), pause).unref();
  }

  /** Gives up what no query needs, if less than `wanted` is free. Tells how much is free then. */
  #reclaim(wanted: number): number {
    let free = this.#free();
    if (free >= wanted || this.#workers.all().length === 0) return free;
    for (const worker of this.#workers.idle()) worker.end();
    free = this.#free();
    if (free >= wanted || process.memoryUsage().external < COLLECTABLE_MEGABYTES * MEGABYTE)
      return free;
    // Buffers are released in the background, which the second collection waits for.
    collectGarbage();
    collectGarbage();
    return this.#free();
  }

  #free(): number {
    const processIds = [process.pid, ...this.#workers.all().map((worker) => worker.processId)];
    const held = processIds.reduce<number>((sum, id) => sum + megabytesOf(id), 0);
    return this.#megabytes - RESERVE_MEGABYTES - held;
  }
}

function largestOf(workers: WorkerProcess[]): WorkerProcess | undefined {
  const sizes = workers.map((worker) => megabytesOf(worker.processId));
  return workers[sizes.indexOf(Math.max(...sizes))];
}
