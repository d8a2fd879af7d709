import { budget } from '../../values/budget.ts';
import { encode } from '../encodings.ts';
import { InputError, type Origin } from '../input-error.ts';
import { describeBytes } from '../limits.ts';
import { type Feed, isNameByte, LESS, type Scanner, SLASH } from '../scanner.ts';
import { wordsOf } from '../text-sink.ts';
import { cutInText, endOfTag } from './cuts.ts';
import { CHUNK_BYTES, type Decoder } from './decoder.ts';
import { countLineEnds } from './lines.ts';

/** Where a window's text begins. */
export interface Start {
  offset: number;
  /** The line ends before it, if they are known. */
  lines: number | undefined;
}

/**
 * Slides over a file's text, and shows it to a scanner. What it shows ends before a `<`, or else
 * in the middle of a long text, so the parser never meets half of a token and never goes back.
 */
export class Window implements Feed {
  /** The bytes of UTF-8 before those that are shown. */
  passed = 0;
  /** Called while the bytes that the scanner has finished with can still be asked about. */
  beforeSliding: () => void = () => {};
  /** Words the error for a tag that outgrows the limit. */
  describeTag: () => string = () => 'This tag';
  readonly #scanner: Scanner;
  readonly #decoder: Decoder;
  readonly #origin: Origin;
  readonly #start: Start;
  #buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES * 4);
  #filled = 0;
  #shown = 0;
  /** Of the last `<` in the buffer. Not positive if there is none. */
  #lastTag = 0;
  /** Of the buffer's start. */
  #offset: number;
  #lines = 0;
  /** How far each kind of counting has come in the buffer. */
  #lineCursor = { at: 0, lines: 0 };
  #markCursor = { at: 0, marks: 0 };

  constructor(scanner: Scanner, decoder: Decoder, origin: Origin, start: Start) {
    this.#scanner = scanner;
    this.#decoder = decoder;
    this.#origin = origin;
    this.#start = start;
    this.#offset = start.offset;
  }

  get endsBeforeTag(): boolean {
    return this.#shown < this.#filled && this.#buffer[this.#shown] === LESS;
  }

  advance(isInSection: boolean): boolean {
    this.beforeSliding();
    this.#slide();
    let isShown = this.#showMore();
    // A text or a section is shown in parts, but a tag must be whole.
    for (let wanted = CHUNK_BYTES; !isShown; wanted *= 2) {
      while (!isShown && this.#filled < wanted) {
        if (!this.#append()) return this.#showRest();
        isShown = this.#showMore();
      }
      isShown ||= this.#showText(isInSection);
    }
    return true;
  }

  /** Shows about twice as much, and drops nothing. False if there is no more. */
  widen(): boolean {
    const wanted = this.#filled * 2;
    do if (!this.#append()) return this.#showRest();
    while (this.#filled < wanted || !this.#showMore());
    return true;
  }

  /** Drops the text before the start, for an encoding that must be decoded from the file's start. */
  discard(bytes: number): void {
    for (let left = bytes; left > 0 && this.#append();) {
      const count = Math.min(left, this.#filled);
      this.#drop(count);
      left -= count;
    }
  }

  /** The offset in the file of a place in the window. */
  offsetOf(at: number): number {
    const { marks, encoding } = this.#decoder;
    if (!marks) return this.#offset + at;
    const buffer = this.#buffer;
    const count = this.#marksBefore(at);
    if (at < this.#filled && buffer[at] === LESS) return marks[count];
    const from = count > 0 ? buffer.lastIndexOf(LESS, at - 1) : 0;
    const { length } = encode(buffer.toString('utf8', from, at), encoding);
    return (count > 0 ? marks[count - 1] : this.#offset) + length;
  }

  /** The line ends from the start up to a place in the window. */
  linesTo(at: number): number {
    const cursor = this.#lineCursor;
    if (at < cursor.at) cursor.at = cursor.lines = 0;
    cursor.lines += countLineEnds(this.#buffer.subarray(cursor.at, at));
    cursor.at = at;
    return this.#lines + cursor.lines;
  }

  errorAt(at: number, reason: string, kind: typeof InputError): InputError {
    const within = Math.max(0, Math.min(at, this.#filled));
    return this.errorAtOffset(this.offsetOf(within), this.linesTo(within), reason, kind);
  }

  errorAtOffset(offset: number, lines: number, reason: string, kind = InputError): InputError {
    const start = this.#start;
    const place =
      start.lines === undefined
        ? `byte offset ${offset}, in line ${lines + 1} counted from byte offset ${start.offset}`
        : `line ${start.lines + lines + 1}, byte offset ${offset}`;
    return new kind({ ...this.#origin, label: `${this.#origin.label} at ${place}` }, reason);
  }

  #marksBefore(at: number): number {
    const cursor = this.#markCursor;
    const buffer = this.#buffer;
    if (at < cursor.at) cursor.at = cursor.marks = 0;
    let { marks } = cursor;
    for (let index = cursor.at; index < at; index++) if (buffer[index] === LESS) marks++;
    cursor.at = at;
    return (cursor.marks = marks);
  }

  #slide(): void {
    const shown = this.#shown;
    this.#lines = this.linesTo(shown);
    this.#offset = this.offsetOf(shown);
    this.#decoder.marks?.splice(0, this.#marksBefore(shown));
    this.#lineCursor = { at: 0, lines: 0 };
    this.#markCursor = { at: 0, marks: 0 };
    this.#drop(shown);
    this.passed += shown;
    this.#scanner.at = 0;
    this.#show(0);
  }

  #drop(bytes: number): void {
    this.#buffer.copyWithin(0, bytes, this.#filled);
    this.#filled -= bytes;
    this.#lastTag = Math.max(0, this.#lastTag - bytes);
  }

  #append(): boolean {
    budget.check();
    const chunk = this.#decoder.read();
    if (!chunk) return false;
    const needed = this.#filled + chunk.length;
    if (needed > this.#buffer.length) {
      const grown = Buffer.allocUnsafeSlow(needed * 2);
      this.#buffer.copy(grown, 0, 0, this.#filled);
      this.#buffer = grown;
    }
    const lastTag = chunk.lastIndexOf(LESS);
    if (lastTag >= 0) this.#lastTag = this.#filled + lastTag;
    this.#filled += chunk.copy(this.#buffer, this.#filled);
    return true;
  }

  #show(length: number): void {
    this.#shown = length;
    this.#scanner.bytes = this.#buffer.subarray(0, length);
    this.#scanner.words = wordsOf(this.#scanner.bytes);
  }

  /** Up to the last `<`, if that is more than is shown. */
  #showMore(): boolean {
    if (this.#lastTag <= this.#shown) return false;
    this.#show(this.#lastTag);
    return true;
  }

  /** For a buffer with no `<` after its first byte. */
  #showText(isInSection: boolean): boolean {
    const scanner = this.#scanner;
    const bytes = this.#buffer.subarray(0, this.#filled);
    const isTag = !isInSection && bytes[0] === LESS && (bytes[1] === SLASH || isNameByte(bytes[1]));
    const least = isTag ? endOfTag(bytes) : 1;
    if (least > 0) this.#show(Math.max(least, cutInText(bytes)));
    else if (bytes.length > scanner.limits.maxBytes) {
      const limit = describeBytes(scanner.limits.maxBytes);
      scanner.failOverLimit(`${this.describeTag()} is larger than the limit of ${limit}.`, 0);
    }
    return least > 0;
  }

  #showRest(): boolean {
    if (this.#showMore()) return true;
    const { fault } = this.#decoder;
    if (fault) throw this.errorAt(this.#filled, fault, InputError);
    const hasMore = this.#filled > this.#shown;
    this.#show(this.#filled);
    return hasMore;
  }
}
