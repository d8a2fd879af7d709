import type { Readable } from 'node:stream';
import { MEGABYTE } from '../contract/settings.ts';

/** A reader asks again for a range that was fetched ahead, or that begins within its last one. */
const KEPT_BEHIND_BYTES = 16 * MEGABYTE;

/** What can be read only once, read by range. It keeps all that it has read until `stopKeeping`. */
export class PipedInput {
  readonly #source: AsyncIterator<Uint8Array, undefined>;
  readonly #stream: Readable;
  #pieces: Uint8Array[] = [];
  #start = 0;
  #end = 0;
  #isKeeping = true;
  #reading: Promise<unknown> = Promise.resolve();

  constructor(stream: Readable) {
    this.#stream = stream;
    this.#source = stream[Symbol.asyncIterator]();
  }

  /** Fewer bytes at the end. */
  range(start: number, length: number): Promise<Uint8Array> {
    const bytes = this.#reading.then(() => this.#read(start, start + length));
    this.#reading = bytes;
    return bytes;
  }

  async isLongerThan(length: number): Promise<boolean> {
    return (await this.range(length, 1)).length > 0;
  }

  /** From now on it is read once more, from start to end. */
  stopKeeping(): void {
    this.#isKeeping = false;
  }

  /** An open pipe would keep the command from ending. */
  close(): void {
    this.#stream.destroy();
  }

  async #read(start: number, end: number): Promise<Uint8Array> {
    if (start < this.#start) throw new Error('A pipe cannot be read twice. Name a file with -i.');
    if (!this.#isKeeping) this.#dropBefore(start - KEPT_BEHIND_BYTES);
    while (this.#end < end) {
      const { value: piece } = await this.#source.next();
      if (!piece) break;
      this.#pieces.push(piece);
      this.#end += piece.length;
    }
    const parts: Uint8Array[] = [];
    let at = this.#start;
    for (const piece of this.#pieces) {
      if (at < end && at + piece.length > start)
        parts.push(piece.subarray(Math.max(start - at, 0), end - at));
      at += piece.length;
    }
    return Buffer.concat(parts);
  }

  #dropBefore(offset: number): void {
    let count = 0;
    while (count < this.#pieces.length && this.#start + this.#pieces[count].length <= offset)
      this.#start += this.#pieces[count++].length;
    this.#pieces = this.#pieces.slice(count);
  }
}
