import { collectGarbage, releaseWeakTargets } from '../../contract/garbage.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { BoundedCache } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import type { Room, Versioned } from './file-cache.ts';

/** The parts of a query's memory that its scans may add to the cache, and leave as garbage. */
const SHARE = { cached: 1 / 4, garbage: 1 / 8 };
/** The megabytes of uncached documents that a query may keep, rather than read them again. */
const HOLDING = { least: 4, share: 1 / 2, above: 192 };
/** What a tree usually weighs for each byte of its file, and besides. */
const USUAL_WEIGHT = { perByte: 3, perFile: 1024 };

function usualWeight(fileBytes: number): number {
  return fileBytes * USUAL_WEIGHT.perByte + USUAL_WEIGHT.perFile;
}

/** The cache of documents as one query's scans may use it, so that they stay within its memory. */
export class ScanRoom implements Room<XNode> {
  readonly #cache: BoundedCache<Versioned<XNode>>;
  readonly #mostGarbage: number;
  #spare: number;
  #holdable: number;
  #garbage = 0;

  constructor(
    cache: BoundedCache<Versioned<XNode>>,
    cacheMegabytes: number,
    memoryMegabytes: number,
  ) {
    this.#cache = cache;
    this.#spare = Math.min(cacheMegabytes, memoryMegabytes * SHARE.cached) * MEGABYTE;
    const holdable = Math.max(memoryMegabytes - HOLDING.above, 0) * HOLDING.share + HOLDING.least;
    this.#holdable = holdable * MEGABYTE;
    this.#mostGarbage = memoryMegabytes * SHARE.garbage * MEGABYTE;
  }

  /** Sets room aside for files that are to be read at once, if there is enough. */
  reserve(files: readonly { size: number }[]): boolean {
    const weight = files.reduce((sum, { size }) => sum + usualWeight(size), 0);
    if (weight > this.#spare) return false;
    this.#spare -= weight;
    return true;
  }

  /** Sets room aside for the document of a file that has not been cached, if there is enough. */
  hold(fileBytes: number): boolean {
    if (usualWeight(fileBytes) > this.#holdable) return false;
    this.#holdable -= usualWeight(fileBytes);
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
