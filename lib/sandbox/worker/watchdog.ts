import { Worker } from 'node:worker_threads';
import type { MemoryCeiling } from './memory.ts';

/**
 * Starts the thread that enforces `ceiling`. That costs as much as starting Node, so a worker's
 * first query does not wait for it: until the thread runs, the query's own loops enforce it.
 */
export class Watchdog {
  readonly #ceiling: MemoryCeiling;
  #isStarted = false;

  constructor(ceiling: MemoryCeiling) {
    this.#ceiling = ceiling;
  }

  start(): void {
    if (this.#isStarted) return;
    new Worker(new URL('watchdog.cjs', import.meta.url), {
      workerData: this.#ceiling.buffer,
    }).unref();
    this.#isStarted = true;
  }

  /** For the engine to call from its loops. */
  readonly standIn = (): undefined => {
    if (this.#ceiling.isWatched) return;
    this.start();
    this.#ceiling.enforce();
  };
}
