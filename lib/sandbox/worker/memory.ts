import { MEGABYTE } from '../../contract/settings.ts';

export const THREAD_LIMITS = { stackSizeMb: 64, maxYoungGenerationSizeMb: 48 };

const CHECK_MILLISECONDS = 10;
const IDLE_CHECK_MILLISECONDS = 100;
/** Short-lived garbage fills the young generation whatever the query keeps. */
const ALLOWANCE_MEGABYTES = THREAD_LIMITS.maxYoungGenerationSizeMb;

export function residentMegabytes(): number {
  return process.memoryUsage.rss() / MEGABYTE;
}

/** A bound on the process's resident memory, which unlike a heap limit counts typed arrays. */
export class MemoryCeiling {
  readonly buffer: SharedArrayBuffer;
  /** Megabytes, or 0 between queries. */
  readonly #cell: Int32Array;

  constructor(buffer = new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)) {
    this.buffer = buffer;
    this.#cell = new Int32Array(buffer);
  }

  /** `resident` is what the process holds as the query starts. */
  set(resident: number, queryMegabytes: number): void {
    Atomics.store(this.#cell, 0, Math.ceil(resident + queryMegabytes + ALLOWANCE_MEGABYTES));
  }

  lift(): void {
    Atomics.store(this.#cell, 0, 0);
  }

  /** Polls, because waking this thread for each query would slow every short one. */
  watch(onExceeded: () => void): void {
    const ceiling = Atomics.load(this.#cell, 0);
    if (ceiling > 0 && residentMegabytes() > ceiling) onExceeded();
    setTimeout(
      () => this.watch(onExceeded),
      ceiling > 0 ? CHECK_MILLISECONDS : IDLE_CHECK_MILLISECONDS,
    );
  }
}
