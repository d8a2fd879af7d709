import { type Limits, MEGABYTE } from '../../contract/settings.ts';
import { collectGarbage } from '../../contract/garbage.ts';
import { hasManyNames } from '../../xquery/trees.ts';
import { residentMegabytes } from './memory.ts';

/** What a worker holds besides its caches: Node, the engine, the stack and young garbage. */
const BASE_MEGABYTES = 256;
const TASKS_BETWEEN_COLLECTIONS = 500;
/** Up to here, a full collection takes about 10 ms. */
const SMALL_HEAP_MEGABYTES = 64;

/** Keeps a worker's memory level between queries. */
export class Upkeep {
  /** Megabytes, as of the end of the last task. */
  resident = residentMegabytes();
  readonly #limits: Limits;
  /** Megabytes, as of the last collection that was forced. */
  #live = 0;
  #tasks = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Garbage that a query leaves behind would otherwise be a gift to the next one's limit. */
  isSpent(): boolean {
    const { cacheMegabytes } = this.#limits;
    this.resident = residentMegabytes();
    if (hasManyNames()) return true;
    if (this.resident <= BASE_MEGABYTES + Math.max(cacheMegabytes, this.#live)) return false;
    this.#collect();
    return this.resident > BASE_MEGABYTES + Math.max(cacheMegabytes, 2 * this.#live);
  }

  /** Evicted queries die in the old generation, which V8 would let grow to several times its size. */
  afterAnswering(): void {
    if (++this.#tasks % TASKS_BETWEEN_COLLECTIONS !== 0) return;
    if (process.memoryUsage().heapUsed < SMALL_HEAP_MEGABYTES * MEGABYTE) this.#collect();
  }

  #collect(): void {
    collectGarbage();
    const { heapUsed, external, rss } = process.memoryUsage();
    this.#live = (heapUsed + external) / MEGABYTE;
    this.resident = rss / MEGABYTE;
  }
}
