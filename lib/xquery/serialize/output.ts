import { describeCodepoint } from '../base/characters.ts';
import { unitAt } from '../base/units.ts';
import { budget } from '../values/budget.ts';
import { limitError, xqError } from '../values/errors.ts';
import { encode, isUnicode, repertoireOf, simpleName } from '../xml/encodings.ts';
import type { ByteWindow } from './byte-window.ts';
import { type Escapes, TABLE_SIZE } from './escapes.ts';
import type { Settings } from './parameters.ts';

const FIRST_CAPACITY = 1 << 16;
/** Just below the longest string that V8 can make. */
const MOST_BYTES = 511 * 1024 * 1024;
/** Text is written in blocks, so that room is checked once for each. */
const BLOCK = 4096;
const LARGEST_SPARE = 1 << 22;
const DEEPEST_INDENT = 100;

/** The buffer of a finished output, for the next. Fresh memory costs a page fault every 4 KB. */
let spare: Buffer | undefined;

/** A few bytes of UTF-8 that are written often, such as a name, four at a time. */
export interface Markup {
  words: Int32Array;
  length: number;
}

export function markupOf(text: string): Markup {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.alloc(length + 3);
  bytes.write(text);
  const words = new Int32Array((length + 3) >> 2).map((_, index) => bytes.readInt32LE(4 * index));
  return { words, length };
}

/** Serialized text, collected as UTF-8, with the character-level steps of serialization. */
export class Output {
  /** Whether the encoding has a character. Undefined if it has all. */
  readonly fits: ((character: string) => boolean) | undefined;
  readonly #settings: Settings;
  readonly #mapsCharacters: boolean;
  #buffer = spare ?? Buffer.allocUnsafeSlow(FIRST_CAPACITY);
  #words = new DataView(this.#buffer.buffer);
  #used = 0;

  constructor(settings: Settings) {
    const { encoding } = settings;
    spare = undefined;
    this.#settings = settings;
    this.#mapsCharacters = settings.characterMap.size > 0 || settings.normalization !== undefined;
    this.fits = encoding === 'UTF-8' || isUnicode(encoding) ? undefined : repertoireOf(encoding);
  }

  byte(byte: number): void {
    if (this.#used === this.#buffer.length) this.#grow(1);
    this.#buffer[this.#used++] = byte;
  }

  /** Writes markup, unchanged. */
  raw(text: string): void {
    const { length } = text;
    if (this.#used + length * 3 > this.#buffer.length) this.#grow(Buffer.byteLength(text));
    const buffer = this.#buffer;
    let used = this.#used;
    for (let index = 0; index < length; index++) {
      const code = unitAt(text, index);
      if (code >= 0x80) {
        this.#used += buffer.write(text, this.#used);
        return;
      }
      buffer[used++] = code;
    }
    this.#used = used;
  }

  markup({ words, length }: Markup): void {
    const used = this.#used;
    if (used + length + 3 > this.#buffer.length) this.#grow(length + 3);
    const target = this.#words;
    for (let index = 0; index < words.length; index++)
      target.setInt32(used + 4 * index, words[index], true);
    this.#used = used + length;
  }

  newLine(depth: number): void {
    this.byte(0xa);
    const { indentation } = this.#settings;
    const byte = unitAt(indentation, 0);
    for (let left = Math.min(depth, DEEPEST_INDENT) * indentation.length; left > 0; left--)
      this.byte(byte);
  }

  normalized(text: string): string {
    const form = this.#settings.normalization;
    return form ? text.normalize(form) : text;
  }

  /** Writes text or an attribute's value: through the character map, normalized and escaped. */
  content(text: string, escapes: Escapes, start = 0, end = text.length): void {
    if (!this.#mapsCharacters) return this.escaped(text, escapes, start, end);
    let unmapped = '';
    for (const character of text.slice(start, end)) {
      const mapped = this.#settings.characterMap.get(character);
      if (mapped === undefined) unmapped += character;
      else {
        this.escaped(this.normalized(unmapped), escapes);
        this.raw(mapped);
        unmapped = '';
      }
    }
    this.escaped(this.normalized(unmapped), escapes);
  }

  /** As `content`, through a window on the text. Most of a large output passes through this loop. */
  windowed(window: ByteWindow, text: string, escapes: Escapes, start: number, end: number): void {
    if (this.#mapsCharacters || !window.covers(text, start, end))
      return this.content(text, escapes, start, end);
    const { special } = escapes;
    const { bytes } = window;
    const last = end - window.start;
    for (let at = start - window.start; at < last;) {
      if (this.#used + last - at > this.#buffer.length) this.#grow(last - at);
      const target = this.#words;
      let used = this.#used;
      for (; at + 4 <= last; at += 4, used += 4) {
        const word = bytes.getInt32(at, true);
        const low = special[word & 0xff] | special[(word >> 8) & 0xff];
        if ((low | special[(word >> 16) & 0xff] | special[word >>> 24]) !== 0) break;
        target.setInt32(used, word, true);
      }
      for (; at < last && special[bytes.getUint8(at)] === 0; at++)
        target.setUint8(used++, bytes.getUint8(at));
      this.#used = used;
      if (at < last) at += this.#unusual(bytes.getUint8(at), escapes);
    }
  }

  escaped(text: string, escapes: Escapes, start = 0, end = text.length): void {
    const { special } = escapes;
    let index = start;
    while (index < end) {
      const limit = Math.min(end, index + BLOCK);
      if (this.#used + limit - index > this.#buffer.length) this.#grow(BLOCK);
      const buffer = this.#buffer;
      let used = this.#used;
      for (; index < limit; index++) {
        const code = unitAt(text, index);
        if (code >= TABLE_SIZE || special[code] === 1) break;
        buffer[used++] = code;
      }
      this.#used = used;
      if (index < limit) index += this.#unusual(text.codePointAt(index) ?? 0, escapes);
    }
  }

  /** Returns the character's length in UTF-16 units. */
  #unusual(codepoint: number, escapes: Escapes): number {
    const needsEscape =
      codepoint < TABLE_SIZE ||
      codepoint === 0x2028 ||
      (codepoint >= 0xd800 && codepoint < 0xe000) ||
      (codepoint | 1) === 0xffff ||
      this.fits?.(String.fromCodePoint(codepoint)) === false;
    if (needsEscape) this.raw(escapes.replace(codepoint, this.#settings.version === '1.1'));
    else {
      const following = codepoint < 0x800 ? 1 : codepoint < 0x10000 ? 2 : 3;
      this.byte((0xff80 >> following) | (codepoint >> (6 * following)));
      for (let shift = 6 * (following - 1); shift >= 0; shift -= 6) {
        this.byte(0x80 | ((codepoint >> shift) & 0x3f));
      }
    }
    return codepoint > 0xffff ? 2 : 1;
  }

  #grow(room: number): void {
    const needed = this.#used + room;
    if (needed <= this.#buffer.length) return;
    if (needed > MOST_BYTES)
      throw limitError('memory', 'A serialized result cannot exceed 511 MB.');
    const grown = Buffer.allocUnsafeSlow(Math.min(Math.max(needed, this.#used * 2), MOST_BYTES));
    this.#buffer.copy(grown, 0, 0, this.#used);
    this.#buffer = grown;
    this.#words = new DataView(grown.buffer);
    budget.check();
  }

  /** Changes the line ends, and then cuts the text at the last whole character within the limit. */
  #finish(): void {
    const { newline, limit } = this.#settings;
    if (newline !== '\n') {
      const text = this.#buffer.toString('utf8', 0, this.#used).replace(/\r?\n/g, newline);
      this.#used = 0;
      this.raw(text);
    }
    if (this.#used <= limit) return;
    this.#used = limit;
    while ((this.#buffer[this.#used] & 0xc0) === 0x80) this.#used--;
  }

  #release(): void {
    if (this.#buffer.length <= LARGEST_SPARE) spare = this.#buffer;
  }

  finishAsString(): string {
    this.#finish();
    const text = this.#buffer.toString('utf8', 0, this.#used);
    this.#release();
    if (!this.fits) return text;
    for (const [character] of text.matchAll(/[^\0-\x7f]/gu)) {
      if (this.fits(character)) continue;
      const what = `the character ${describeCodepoint(character.codePointAt(0) ?? 0)}`;
      throw xqError(
        'SERE0008',
        `${this.#settings.encoding} lacks ${what}, which cannot be escaped where it stands.`,
      );
    }
    return text;
  }

  /** The bytes own their buffer, so they can be transferred to another thread. */
  finishAsBytes(): Uint8Array {
    const { encoding, byteOrderMark } = this.#settings;
    if (!byteOrderMark && simpleName(encoding) === 'utf8') {
      this.#finish();
      this.#release();
      return new Uint8Array(this.#buffer.subarray(0, this.#used));
    }
    const mark = byteOrderMark && !this.fits ? '\ufeff' : '';
    return new Uint8Array(encode(mark + this.finishAsString(), encoding));
  }
}
