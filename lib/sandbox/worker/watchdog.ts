import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { MemoryCeiling } from './memory.ts';

/**
 * The flags that sized the main thread would also override each further thread's own limits, and
 * void the bytecode that Node has for its modules. The main thread keeps its sizes.
 */
function restoreDefaultFlags(): void {
  setFlagsFromString(`--stack-size=${process.arch.startsWith('arm') ? 864 : 984}`);
  setFlagsFromString('--max-old-space-size=0 --max-semi-space-size=0 --min-semi-space-size=0');
}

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

  /** Must come before any other thread starts. */
  start(): void {
    if (this.#isStarted) return;
    restoreDefaultFlags();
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
