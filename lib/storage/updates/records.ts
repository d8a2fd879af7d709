import type { FileStore } from '../file-store.ts';
import { decodeRecord, encodeRecord } from '../stored-format.ts';
import { conditionOn, unlessOvertaken, type Version } from './changes.ts';

export interface Stored<Value> {
  value: Value;
  etag: string;
}

/** Small JSON objects under one prefix of the internal store, written conditionally. */
export class Records<Value extends object> {
  readonly #store: FileStore;
  readonly prefix: string;

  constructor(store: FileStore, prefix: string) {
    this.#store = store;
    this.prefix = prefix;
  }

  async get(name: string): Promise<Stored<Value> | undefined> {
    const file = await this.#store.read(this.prefix + name);
    return file && { value: decodeRecord<{ value: Value }>(file).value, etag: file.etag };
  }

  /** Undefined if the record is not of the expected version. */
  async put(name: string, value: Value, expected: Version): Promise<Stored<Value> | undefined> {
    const path = this.prefix + name;
    const bytes = encodeRecord({ value });
    const written = await unlessOvertaken(this.#store.write(path, bytes, conditionOn(expected)));
    if (written) return { value, etag: written.etag };
    // Records name their writer, so the same bytes mean that only the answer was lost.
    const found = await this.#store.read(path);
    return found && bytes.equals(found.bytes) ? { value, etag: found.etag } : undefined;
  }

  /** Does nothing if the record is of another version. */
  async delete(name: string, etag: string): Promise<void> {
    await unlessOvertaken(this.#store.delete(this.prefix + name, { ifMatch: etag }));
  }
}
