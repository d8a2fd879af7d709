import type { OpenedIndex } from '../../contract/indexes.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { FileStore } from '../../storage/file-store.ts';
import type { Manifest } from './manifest.ts';
import { IndexStore } from './store.ts';
import { OPENING_TIME } from './times.ts';

/** Gives queries a view of an index that misses no acknowledged write. */
export class IndexOpener {
  readonly #store: IndexStore;
  readonly #now: () => number;
  /** By database, the paths of the markers that were pending when it was last opened. */
  readonly #known = new Map<string, Map<string, string[]>>();

  constructor(internal: FileStore, now: () => number = () => performance.now()) {
    this.#store = new IndexStore(internal);
    this.#now = now;
  }

  /** Null unless the index is built. */
  async open(database: string): Promise<OpenedIndex | null> {
    const { manifest, pending } = await this.look(database);
    if (!manifest?.built) return null;
    const { options, segments, unindexed, skipped } = manifest.built;
    return {
      database,
      options,
      segments,
      pending: [...new Set([...pending, ...unindexed])],
      ...(skipped.length > 0 && { skipped }),
    };
  }

  /** The manifest, and the paths that have changed since it. */
  async look(database: string): Promise<{ manifest?: Manifest; pending: string[] }> {
    const begun = this.#now();
    const [stored, names] = await Promise.all([
      this.#store.manifest(database),
      this.#store.markerNames(database),
    ]);
    if (!stored?.manifest.built) {
      this.#known.delete(database);
      return { manifest: stored?.manifest, pending: [] };
    }
    // After so long, a later manifest may have taken in a marker that was gone when they were listed.
    const isLate = this.#now() - begun > OPENING_TIME;
    const applied = new Set(stored.manifest.applied);
    const waiting = names.filter((name) => !applied.has(name));
    const markers = await this.#pathsOf(database, waiting);
    const isCurrent = !isLate && markers.size === waiting.length;
    const latest = isCurrent ? stored : await this.#store.manifest(database);
    return { manifest: latest?.manifest, pending: [...new Set([...markers.values()].flat())] };
  }

  async #pathsOf(database: string, names: string[]): Promise<Map<string, string[]>> {
    const known = this.#known.get(database);
    const found = new Map<string, string[]>();
    await mapConcurrently(names, async (name) => {
      const paths = known?.get(name) ?? (await this.#store.marker(database, name))?.paths;
      if (paths) found.set(name, paths);
    });
    this.#known.set(database, found);
    return found;
  }
}
