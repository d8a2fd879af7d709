import type { Log } from '../contract/log.ts';
import { type FileStore, listAll } from './file-store.ts';
import { sha256 } from './sha256.ts';

const PREFIX = 'snapshots/';
/** As the lifecycle rule on AWS. */
const LIFETIME_MILLISECONDS = 30 * 86_400_000;

/** Parsed documents in the internal store. They only save time, so no failure here fails a query. */
export class Snapshots {
  readonly #store: FileStore;
  readonly #log: Log;

  constructor(store: FileStore, log: Log) {
    this.#store = store;
    this.#log = log;
  }

  read(path: string, etag: string, format: number): Promise<Uint8Array | undefined> {
    return this.#attempt(async () => (await this.#store.read(keyOf(path, etag, format)))?.bytes);
  }

  /** Replaces the snapshots of the document's other versions. */
  write(path: string, etag: string, format: number, bytes: Uint8Array): Promise<void> {
    return this.#attempt(async () => {
      const key = keyOf(path, etag, format);
      await this.#store.write(key, bytes);
      const { files } = await this.#store.list(folderOf(path));
      for (const old of files) if (old.path !== key) await this.#store.delete(old.path);
    });
  }

  /** Frees those of documents that have been deleted, where no lifecycle rule does. */
  removeOld(): Promise<void> {
    return this.#attempt(async () => {
      const limit = Date.now() - LIFETIME_MILLISECONDS;
      for (const { path, modified } of await listAll(this.#store, PREFIX)) {
        if (modified.getTime() < limit) await this.#store.delete(path);
      }
    });
  }

  async #attempt<T>(action: () => Promise<T>): Promise<T | undefined> {
    try {
      return await action();
    } catch (error) {
      this.#log.warn('Snapshots are unavailable', { error });
      return undefined;
    }
  }
}

/** Hashed, because a path may already be as long as a key can be. */
function folderOf(path: string): string {
  return `${PREFIX}${sha256(path)}/`;
}

function keyOf(path: string, etag: string, format: number): string {
  return `${folderOf(path)}${etag}.v${format}`;
}
