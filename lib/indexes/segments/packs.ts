import { crc32 } from 'node:zlib';
import type { CallHost } from '../../contract/host-calls.ts';
import type { StoredObject } from '../../contract/indexes.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { Copy } from './layout.ts';

/** A larger file is worth a request of its own. */
export const LARGEST_COPY_BYTES = MEGABYTE;
/** One deleted file makes us write this much again. */
const PACK_BYTES = 16 * MEGABYTE;

/** Writes files' bytes end to end, so that a scan reads hundreds of them with one request. */
export class PackWriter {
  readonly #segment: string;
  readonly #host: CallHost;
  readonly #packs: StoredObject[];
  #parts: Uint8Array[] = [];
  #length = 0;

  /** New packs are numbered after those that are `kept`. */
  constructor(segment: string, host: CallHost, kept: readonly StoredObject[] = []) {
    this.#segment = segment;
    this.#host = host;
    this.#packs = [...kept];
  }

  add(bytes: Uint8Array): Copy {
    if (this.#length + bytes.length > PACK_BYTES) this.#flush();
    const copy: Copy = [this.#packs.length, this.#length, crc32(bytes)];
    this.#parts.push(bytes);
    this.#length += bytes.length;
    return copy;
  }

  finish(): StoredObject[] {
    this.#flush();
    return this.#packs;
  }

  #flush(): void {
    if (this.#parts.length === 0) return;
    const name = `${this.#segment}.${this.#packs.length}.pack`;
    this.#host('writeIndex', { name, bytes: Buffer.concat(this.#parts) });
    this.#packs.push({ name, bytes: this.#length });
    this.#parts = [];
    this.#length = 0;
  }
}
