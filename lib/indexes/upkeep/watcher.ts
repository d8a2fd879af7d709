import { mayBeXml } from '../../contract/paths.ts';
import { writeMarker } from '../../storage/pending-paths.ts';
import { IndexOpener } from './opener.ts';
import type { UpkeepDependencies } from './round.ts';
import { Damaged, Steps } from './steps.ts';
import { IndexStore } from './store.ts';

type Dependencies = Pick<UpkeepDependencies, 'files' | 'internal' | 'runStep' | 'log'>;

interface Listing {
  etags: Map<string, string>;
  /** What cannot be a file, as one text to compare. */
  skipped: string;
}

interface Watched extends Listing {
  /** Paths that have changed, and of which it is not yet known whether the index has that change. */
  doubtful: string[];
}

/** Stands in for a bucket's events: it finds outside changes to indexed folders by listing them. */
export class IndexWatcher {
  readonly #dependencies: Dependencies;
  readonly #opener: IndexOpener;
  #watched = new Map<string, Watched>();

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#opener = new IndexOpener(dependencies.internal);
  }

  async scan(signal?: AbortSignal): Promise<void> {
    const { internal, log } = this.#dependencies;
    const watched = new Map<string, Watched>();
    // The tick reports a manifest that cannot be read.
    for (const { database, built } of await new IndexStore(internal).manifests(() => {})) {
      if (!built) continue;
      const before = this.#watched.get(database);
      const now = await this.#scanOne(database, before, signal).catch((error: unknown) => {
        if (!signal?.aborted) log.warn('An indexed folder was not scanned', { database, error });
        return before;
      });
      if (now) watched.set(database, now);
    }
    this.#watched = watched;
  }

  async #scanOne(database: string, before?: Watched, signal?: AbortSignal): Promise<Watched> {
    const { internal, runStep } = this.#dependencies;
    const listing = await this.#list(database);
    const { etags } = listing;
    // At first sight, anything may have happened since the index was built.
    if (before?.skipped !== listing.skipped)
      await writeMarker(internal, database, { paths: [], wantsCheck: true });
    if (!before) return { ...listing, doubtful: [] };
    const changed = new Set(before.doubtful);
    for (const [path, etag] of etags) if (before.etags.get(path) !== etag) changed.add(path);
    for (const path of before.etags.keys()) if (!etags.has(path)) changed.add(path);
    if (changed.size === 0) return { ...listing, doubtful: [] };

    // Most changes are the server's own, and have their markers.
    const { manifest, pending } = await this.#opener.look(database);
    const doubtful = pending.filter((path) => changed.delete(path));
    const indexed = await new Steps(runStep, database, signal)
      .find(manifest?.built?.segments ?? [], [...changed])
      .catch((error: unknown) => (error instanceof Damaged ? undefined : Promise.reject(error)));
    const known = new Map(indexed?.map(({ path, etag }) => [path, etag]));
    const paths = [...changed].filter((path) => !indexed || known.get(path) !== etags.get(path));
    if (paths.length > 0) await writeMarker(internal, database, { paths });
    return { ...listing, doubtful };
  }

  async #list(database: string): Promise<Listing> {
    const listing: Listing = { etags: new Map(), skipped: '' };
    let cursor: string | undefined;
    do {
      const page = await this.#dependencies.files.list(`${database}/`, cursor);
      for (const { path, etag } of page.files) if (mayBeXml(path)) listing.etags.set(path, etag);
      for (const { path } of page.skipped ?? []) listing.skipped += `${path}\0`;
      cursor = page.cursor;
    } while (cursor !== undefined);
    return listing;
  }
}
