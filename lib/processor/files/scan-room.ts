import { collectGarbage, releaseWeakTargets } from '../../contract/garbage.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { BoundedCache } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import type { Room, Versioned } from './file-cache.ts';

/** The parts of a query's memory that its scans may add to the cache, and leave as garbage. */
const SHARE = { cached: 1 / 4, garbage: 1 / 8 };
/** What a tree usually weighs for each byte of its file, and besides. */
const USUAL_WEIGHT = { perByte: 3, perFile: 1024 };

/** The cache of documents as one query's scans may use it, so that they stay within its memory. */
export class ScanRoom implements Room<XNode> {
  readonly #cache: BoundedCache<Versioned<XNode>>;
  readonly #mostGarbage: number;
  #spare: number;
  #garbage = 0;

  constructor(
    cache: BoundedCache<Versioned<XNode>>,
    cacheMegabytes: number,
    memoryMegabytes: number,
  ) {
    this.#cache = cache;
    this.#spare = Math.min(cacheMegabytes, memoryMegabytes * SHARE.cached) * MEGABYTE;
    this.#mostGarbage = memoryMegabytes * SHARE.garbage * MEGABYTE;
  }

  /** Sets room aside for files that are to be read at once, if there is enough. */
  reserve(files: readonly { size: number }[]): boolean {
    const { perByte, perFile } = USUAL_WEIGHT;
    const weight = files.reduce((sum, { size }) => sum + size * perByte + perFile, 0);
    if (weight > this.#spare) return false;
    this.#spare -= weight;
    return true;
  }

  get(key: string): Versioned<XNode> | undefined {
    return this.#cache.get(key);
  }

  set(key: string, entry: Versioned<XNode>, weight: number): void {
    if (weight <= this.#spare && this.#cache.offer(key, entry, weight)) this.#spare -= weight;
    else this.#garbage += weight;
  }

  delete(key: string): void {
    this.#cache.delete(key);
  }

  /** V8 paces its collections by the worker's limit, which may be far above this query's. */
  makeRoom(): void {
    if (this.#garbage < this.#mostGarbage) return;
    this.#garbage = 0;
    releaseWeakTargets();
    collectGarbage();
  }
}
