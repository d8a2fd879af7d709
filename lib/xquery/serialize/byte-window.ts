const SIZE = 1 << 14;
const BEYOND_LATIN1 = /[^\0-\xff]/;

/**
 * A stretch of a long string as one byte for each character. A tree's text is written from front
 * to back in short pieces, and those are copied much faster from bytes than from a string.
 */
export class ByteWindow {
  readonly #buffer = Buffer.allocUnsafeSlow(SIZE);
  readonly bytes = new DataView(this.#buffer.buffer);
  /** The offset in the string of the first byte. */
  start = 0;
  #end = 0;
  #limit = 0;
  #fitsBytes = false;

  /** Turns to another string, of which nothing from `limit` on is wanted. */
  reset(limit: number): void {
    this.start = this.#end = 0;
    this.#limit = limit;
  }

  /** Whether the bytes hold this range, once the window has moved there. */
  covers(text: string, start: number, end: number): boolean {
    if (start >= this.start && end <= this.#end) return this.#fitsBytes;
    if (end > this.#limit || end - start > SIZE) return false;
    this.start = start;
    this.#end = Math.min(start + SIZE, this.#limit);
    const stretch = text.slice(start, this.#end);
    this.#fitsBytes = !BEYOND_LATIN1.test(stretch);
    if (this.#fitsBytes) this.#buffer.write(stretch, 'latin1');
    return this.#fitsBytes;
  }
}
