import type { CallHost, FileContent } from '../../contract/host-calls.ts';
import { hasStatus } from '../../contract/problem.ts';
import { type Limits, MEGABYTE } from '../../contract/settings.ts';
import { BoundedCache } from '../../xquery/running.ts';
import { readFile } from './read-files.ts';

export interface Versioned<Value> {
  etag: string;
  value: Value;
}

export interface Loader<Value> {
  /** Turns a file's bytes into a value. It may ruin them if `reread` can give them anew. */
  parse(bytes: Uint8Array, path: string, etag: string, reread?: () => Uint8Array): Value;
  /** Roughly how many bytes a value holds. */
  weigh(value: Value, fileBytes: number): number;
  /** Whether all else that a value was made from is unchanged. */
  isCurrent?(value: Value): boolean;
  /** Keeps its values apart from those that other loaders put in the same cache. */
  keyPrefix?: string;
  /** `decode` gives undefined for a damaged snapshot. */
  snapshots?: { format: number; decode(bytes: Uint8Array, path: string): Value | undefined };
}

export type Room<Value> = Pick<
  BoundedCache<Versioned<Value>>,
  'get' | 'set' | 'delete' | 'makeRoom'
>;

interface Fetched extends FileContent {
  isSnapshot?: boolean;
}

/** What was made of stored files. Every use asks the host, which checks permission and version. */
export class FileCache<Value> {
  readonly #cache: Room<Value>;
  readonly #loader: Loader<Value>;
  readonly #limits: Limits;

  /** `room` is a size in megabytes, or a cache that is shared. */
  constructor(limits: Limits, room: number | Room<Value>, loader: Loader<Value>) {
    this.#limits = limits;
    this.#cache = typeof room === 'number' ? new BoundedCache(room * MEGABYTE) : room;
    this.#loader = loader;
  }

  /** `listedEtag` comes from a listing that the same `host` has just given, and saves asking. */
  get(path: string, host: CallHost, listedEtag?: string): Versioned<Value> | undefined {
    const cached = this.#cached(path);
    if (cached && cached.etag === listedEtag) return cached;
    const etag = cached && host('statFiles', { paths: [path] })[0]?.etag;
    if (cached && cached.etag === etag) return cached;
    const file = this.#fetch(path, host, etag);
    const read = (): FileContent | null => readFile(path, host, this.#limits);
    const reread = (): Uint8Array => read()?.bytes ?? new Uint8Array();
    return (
      this.take(path, file, reread) ??
      (file?.isSnapshot ? this.take(path, read(), reread) : undefined)
    );
  }

  /** The cached value, if it is of this version. */
  current(path: string, etag: string): Versioned<Value> | undefined {
    const cached = this.#cached(path);
    return cached?.etag === etag ? cached : undefined;
  }

  /** Caches what the host has sent. */
  take(
    path: string,
    file: Fetched | null,
    reread?: () => Uint8Array,
  ): Versioned<Value> | undefined {
    this.#cache.delete(this.#keyOf(path));
    if (!file) return undefined;
    const { etag, bytes, isSnapshot } = file;
    this.#cache.makeRoom(bytes.length);
    const value = isSnapshot
      ? this.#loader.snapshots?.decode(bytes, path)
      : this.#loader.parse(bytes, path, etag, reread);
    if (value === undefined || this.#loader.isCurrent?.(value) === false) return undefined;
    const entry = { etag, value };
    this.#cache.set(this.#keyOf(path), entry, this.#loader.weigh(value, bytes.length));
    return entry;
  }

  /** A large file comes as its snapshot, if it has one. */
  #fetch(path: string, host: CallHost, knownEtag?: string): Fetched | null {
    const { snapshotMegabytes, documentMegabytes } = this.#limits;
    const format = this.#loader.snapshots?.format;
    if (format === undefined || snapshotMegabytes >= documentMegabytes)
      return readFile(path, host, this.#limits);
    try {
      // Trying for a small file first spares most documents a second request.
      return host('readFiles', { paths: [path], maxBytes: snapshotMegabytes * MEGABYTE })[0];
    } catch (error) {
      if (!hasStatus(error, 413)) throw error;
    }
    const etag = knownEtag ?? host('statFiles', { paths: [path] })[0]?.etag;
    if (etag === undefined) return null;
    const bytes = host('readSnapshot', { path, etag, format });
    return bytes ? { etag, bytes, isSnapshot: true } : readFile(path, host, this.#limits);
  }

  #cached(path: string): Versioned<Value> | undefined {
    const cached = this.#cache.get(this.#keyOf(path));
    return cached && this.#loader.isCurrent?.(cached.value) !== false ? cached : undefined;
  }

  #keyOf(path: string): string {
    return (this.#loader.keyPrefix ?? '') + path;
  }
}
