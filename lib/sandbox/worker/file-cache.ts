import { gunzipSync } from 'node:zlib';
import type { Permission } from '../../contract/permission.ts';
import { badRequest, tooLarge } from '../../contract/problem.ts';
import { MEGABYTE, describeLimit } from '../../contract/settings.ts';
import type { Limits } from '../../contract/settings.ts';
import { BoundedCache } from './bounded-cache.ts';
import { callHost } from './host.ts';

export interface Versioned<Value> {
  etag: string;
  value: Value;
}

/** Turns a file's bytes into a value, and says how many bytes that holds. */
export type Loader<Value> = (bytes: Uint8Array, path: string) => [value: Value, weight: number];

/** What was made of stored files. Every use asks the host, which checks permission and version. */
export class FileCache<Value> {
  private readonly cache: BoundedCache<Versioned<Value>>;
  private readonly load: Loader<Value>;

  constructor(megabytes: number, load: Loader<Value>) {
    this.cache = new BoundedCache(megabytes * MEGABYTE);
    this.load = load;
  }

  get(path: string, permission?: Permission): Versioned<Value> | undefined {
    const cached = this.cache.get(path);
    const file = callHost('readFile', { path, knownEtag: cached?.etag }, permission);
    if (file && !file.bytes) return cached;
    this.cache.delete(path);
    if (!file?.bytes) return undefined;
    const [value, weight] = this.load(file.bytes, path);
    const entry = { etag: file.etag, value };
    this.cache.set(path, entry, weight);
    return entry;
  }
}

/** A gzipped document's content; any other bytes as they are. */
export function unpack(bytes: Uint8Array, name: string, limits: Limits): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: Math.ceil(limits.documentMegabytes * MEGABYTE) });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      throw tooLarge(`${name} unpacks to more than ${describeLimit(limits, 'documentMegabytes')}.`);
    }
    throw badRequest(`${name} is damaged gzip data: ${(error as Error).message}.`);
  }
}
