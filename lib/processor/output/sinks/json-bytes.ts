import type { Integer } from '../../../xquery/values.ts';

const SLAB_BYTES = 64 * 1024;
/** From here on, Node's own encoder is quicker than a loop. */
const LONG_TEXT = 256;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const ZERO = 0x30;
const LARGEST_INT = 2 ** 31 - 1;

/**
 * Writes lines of JSON as UTF-8. Joining strings and encoding them afterwards took a third of an
 * export's time. A line that has been taken is never written over.
 */
export class JsonBytes {
  #buffer = Buffer.alloc(0);
  #start = 0;
  #at = 0;

  /** Drops what an error has left of a line. */
  begin(): void {
    this.#at = this.#start;
  }

  take(): Uint8Array {
    const { buffer, byteOffset } = this.#buffer;
    const line = new Uint8Array(buffer, byteOffset + this.#start, this.#at - this.#start);
    this.#start = this.#at;
    return line;
  }

  byte(byte: number): void {
    this.#reserve(1);
    this.#buffer[this.#at++] = byte;
  }

  bytes(bytes: Uint8Array): void {
    const buffer = this.#reserve(bytes.length);
    let at = this.#at;
    for (let index = 0; index < bytes.length; index++) buffer[at++] = bytes[index];
    this.#at = at;
  }

  /** Text that is JSON already. */
  raw(json: string): void {
    this.#reserve(Buffer.byteLength(json));
    this.#at += this.#buffer.write(json, this.#at);
  }

  string(text: string): void {
    if (text.length >= LONG_TEXT) return this.raw(JSON.stringify(text));
    const buffer = this.#reserve(2 * text.length + 2);
    let at = this.#at;
    buffer[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit < 0x20 || unit === QUOTE || unit === BACKSLASH || unit >= 0x800)
        return this.raw(JSON.stringify(text));
      if (unit < 0x80) buffer[at++] = unit;
      else {
        buffer[at++] = 0xc0 | (unit >> 6);
        buffer[at++] = 0x80 | (unit & 0x3f);
      }
    }
    buffer[at++] = QUOTE;
    this.#at = at;
  }

  /** `coefficient` divided by ten to the power of `scale`, in canonical form. False if it is too large. */
  smallNumber(coefficient: Integer, scale: number): boolean {
    if (typeof coefficient !== 'number' || Math.abs(coefficient) > LARGEST_INT) return false;
    let rest = Math.abs(coefficient) | 0;
    let places = scale;
    for (; places > 0 && rest % 10 === 0; places--) rest = (rest / 10) | 0;
    let digits = 1;
    for (let left = rest; left >= 10; left = (left / 10) | 0) digits++;
    digits = Math.max(digits, places + 1);
    const buffer = this.#reserve(digits + 2);
    if (coefficient < 0) buffer[this.#at++] = 0x2d;
    let at = (this.#at += digits + Number(places > 0));
    for (let digit = 1; digit <= digits; digit++, rest = (rest / 10) | 0) {
      buffer[--at] = ZERO + (rest % 10);
      if (digit === places) buffer[--at] = 0x2e;
    }
    return true;
  }

  #reserve(bytes: number): Buffer {
    if (this.#at + bytes <= this.#buffer.length) return this.#buffer;
    const begun = this.#buffer.subarray(this.#start, this.#at);
    this.#buffer = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * begun.length + bytes));
    this.#buffer.set(begun);
    [this.#start, this.#at] = [0, begun.length];
    return this.#buffer;
  }
}
