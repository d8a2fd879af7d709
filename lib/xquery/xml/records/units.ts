import { simpleName } from '../encodings.ts';
import { LESS } from '../scanner.ts';

/** In these, what a byte means depends on the shifts before it. */
export function hasShifts(encoding: string): boolean {
  return /^(iso2022jp|utf7|utf7imap|unicode11utf7)$/.test(simpleName(encoding));
}

/** The code units of an encoding without shifts, in which a unit of 0x3C is always `<`. */
export class Units {
  readonly width: number;
  readonly #isUtf8: boolean;
  readonly #isBigEndian: boolean;

  constructor(encoding: string) {
    const name = simpleName(encoding);
    this.width = name.startsWith('utf16') ? 2 : name.startsWith('utf32') ? 4 : 1;
    this.#isUtf8 = name === 'utf8';
    this.#isBigEndian = name.endsWith('be');
  }

  at(bytes: Buffer, offset: number): number {
    const { width } = this;
    if (width === 1) return bytes[offset];
    return this.#isBigEndian ? bytes.readUIntBE(offset, width) : bytes.readUIntLE(offset, width);
  }

  /** The length of a start of `bytes` that surely ends with a whole character. */
  wholeLength(bytes: Buffer): number {
    let end = bytes.length - (bytes.length % this.width);
    if (this.width === 4 || end === 0) return end;
    if (this.width === 2) return this.at(bytes, end - 2) >> 10 === 0xd800 >> 10 ? end - 2 : end;
    if (this.#isUtf8) {
      for (let at = end - 1; at >= Math.max(0, end - 3) && bytes[at] >= 0x80; at--) {
        if (bytes[at] >= 0xc0) return at;
      }
      return end;
    }
    // A byte below 0x80 ends a character, unless it is a digit within four bytes of GB 18030.
    const mayGoOn = (at: number): boolean =>
      bytes[at] >= 0x80 || (bytes[at] >= 0x30 && bytes[at] <= 0x39 && bytes[at - 1] >= 0x80);
    while (end > 0 && mayGoOn(end - 1)) end--;
    return end;
  }

  /** Adds the offset of each `<` to `marks`. */
  mark(bytes: Buffer, base: number, marks: number[]): void {
    const { width } = this;
    const low = this.#isBigEndian ? width - 1 : 0;
    for (let at = 0, last = bytes.length - width; at <= last; at += width) {
      if (bytes[at + low] === LESS && this.at(bytes, at) === LESS) marks.push(base + at);
    }
  }

  /** One character for each unit, which is right for ASCII and beyond ASCII for all others. */
  sketch(bytes: Buffer): string {
    const { width } = this;
    if (width === 1) return bytes.toString('latin1');
    const narrow = Buffer.allocUnsafe(Math.floor(bytes.length / width));
    for (let index = 0; index < narrow.length; index++) {
      const unit = this.at(bytes, index * width);
      narrow[index] = unit < 0x80 ? unit : unit | 0x80;
    }
    return narrow.toString('latin1');
  }
}
