import {
  describeCodepoint,
  isControlOfXml11,
  isNameChar,
  isWhitespace,
  isXmlChar,
} from '../base/characters.ts';
import { budget } from '../values/budget.ts';
import type { ExternalText } from './external-files.ts';
import { InputError, type Origin, OverLimitError, type Place, placeInUtf8 } from './input-error.ts';
import { describeBytes, type DocumentLimits } from './limits.ts';
import { stopsAt, type TextSink, wordsOf } from './text-sink.ts';
import { type WrittenName, writtenName } from './written-names.ts';

export const END = -1;
export const LINE_FEED = 0xa;
export const RETURN = 0xd;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const PERCENT = 0x25;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const SLASH = 0x2f;
const SEMICOLON = 0x3b;
export const LESS = 0x3c;
export const EQUALS = 0x3d;
export const GREATER = 0x3e;

/** Bytes beyond ASCII pass here; each distinct name is checked in full, once. */
const NAME_BYTES = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte >= 0x80 || isNameChar(byte)),
);
const COMMENT_STOPS = stopsAt('-');
const INSTRUCTION_STOPS = stopsAt('?');
const CDATA_STOPS = stopsAt(']');
const DEEPEST_ENTITIES = 100;

export function isNameByte(byte: number): boolean {
  return NAME_BYTES[byte] === 1;
}

/** Shows a scanner a long text piece by piece. No piece ends within a tag, a reference or a delimiter. */
export interface Feed {
  /** Whether `<` follows the piece. */
  readonly endsBeforeTag: boolean;
  /** At the end of a piece, puts the next one in its place. False at the end of the text. */
  advance(isInSection: boolean): boolean;
  errorAt(at: number, reason: string, kind: typeof InputError): InputError;
}

/** Reads the tokens of XML from valid UTF-8: the document's, or an entity's within it. */
export class Scanner {
  bytes: Buffer;
  words: DataView;
  at = 0;
  readonly limits: DocumentLimits;
  /** Gives the document anew. With it, the part that has been read may be overwritten. */
  reread: (() => Uint8Array) | undefined = undefined;
  /** XML 1.1 allows references to control characters. */
  isXml11 = false;
  /** Of the document, or of the external file that is being read. */
  baseUri: string | undefined = undefined;
  /** If it is set, it gets the offset of each element, by row. */
  elementOffsets: number[] | undefined = undefined;
  feed: Feed | undefined = undefined;
  readonly #document: Buffer;
  readonly #origin: Origin;
  /** The references being expanded, outermost first. */
  readonly #openEntities: string[] = [];
  /** Where the document goes on after the outermost of them. */
  #resumeAt = 0;
  #entityBytes = 0;
  /** The innermost external file, and where it goes on after the entity that is open in it. */
  #file: (ExternalText & { resumeAt: number }) | undefined = undefined;

  constructor(document: Buffer, origin: Origin, limits: DocumentLimits) {
    this.bytes = this.#document = document;
    this.words = wordsOf(document);
    this.#origin = origin;
    this.limits = limits;
  }

  get isInEntity(): boolean {
    return this.#openEntities.length > 0;
  }

  /** Whether `bytes` are a piece of a longer text, which goes on with `<`. */
  get endsBeforeTag(): boolean {
    return !this.isInEntity && this.feed?.endsBeforeTag === true;
  }

  get isInFile(): boolean {
    return this.#file !== undefined;
  }

  /** Another scanner of the same document, which starts at `at`. */
  from(at: number): Scanner {
    const { isXml11, baseUri } = this;
    const scanner = new Scanner(this.#document, this.#origin, this.limits);
    return Object.assign(scanner, { at, isXml11, baseUri });
  }

  /** An offset in the document for one in the text that is being read. */
  inDocument(at: number): number {
    return this.isInEntity ? this.#resumeAt : at;
  }

  /** The share of the document that has been read. */
  get progress(): number {
    return this.inDocument(this.at) / this.#document.length;
  }

  fail(reason: string, at = this.at): never {
    throw this.#error(InputError, reason, at);
  }

  failOverLimit(reason: string, at = this.at): never {
    throw this.#error(OverLimitError, reason, at);
  }

  #error(kind: typeof InputError, reason: string, at: number): InputError {
    const whole = reason + this.#whereInEntities(at);
    if (this.feed) return this.feed.errorAt(this.inDocument(at), whole, kind);
    return new kind(this.#origin, whole, this.#placeOf(at));
  }

  /** At the end of `bytes`: whether the text goes on. A section is a comment, CDATA or an instruction. */
  advance(isInSection: boolean): boolean {
    return this.feed !== undefined && !this.isInEntity && this.feed.advance(isInSection);
  }

  /** Lets the limit on entities count from here. */
  forgetExpansions(): void {
    this.#entityBytes = 0;
  }

  #placeOf(at: number): Place {
    const entity = this.#openEntities.at(-1);
    return placeInUtf8(this.reread?.() ?? this.#document, entity ? this.#resumeAt : at);
  }

  #whereInEntities(at: number): string {
    const file = this.#file;
    if (!file) return this.isInEntity ? ` This is in the text of ${this.#openEntities.at(-1)}` : '';
    const { line } = placeInUtf8(file.text, this.bytes === file.text ? at : file.resumeAt);
    return ` This is in ${file.uri} at line ${line}.`;
  }

  failExpecting(expected: string): never {
    const shown = this.bytes.toString('utf8', this.at, this.at + 4).codePointAt(0);
    const codepoint = shown ?? (this.endsBeforeTag ? LESS : undefined);
    if (codepoint === undefined) this.fail(`Expected ${expected}, found the end of the text.`);
    if (!isXmlChar(codepoint)) {
      this.fail(`XML does not allow the character ${describeCodepoint(codepoint)}.`);
    }
    this.fail(`Expected ${expected}, found ${JSON.stringify(String.fromCodePoint(codepoint))}.`);
  }

  peek(ahead = 0): number {
    const at = this.at + ahead;
    return at < this.bytes.length ? this.bytes[at] : END;
  }

  startsWith(ascii: string): boolean {
    for (let index = 0; index < ascii.length; index++) {
      if (this.peek(index) !== ascii.charCodeAt(index)) return false;
    }
    return true;
  }

  accept(ascii: string): boolean {
    const isThere = this.startsWith(ascii);
    if (isThere) this.at += ascii.length;
    return isThere;
  }

  expect(ascii: string): void {
    if (!this.accept(ascii)) this.failExpecting(`"${ascii}"`);
  }

  /** Whether there was any. */
  skipSpace(): boolean {
    const start = this.at;
    while (isWhitespace(this.peek())) this.at++;
    return this.at > start;
  }

  expectSpace(): void {
    if (!this.skipSpace()) this.failExpecting('a space');
  }

  /** Returns the quotation mark that it passed. */
  openQuote(): number {
    const quote = this.peek();
    if (quote !== QUOTE && quote !== APOSTROPHE) this.failExpecting('a value in quotes');
    this.at++;
    return quote;
  }

  /** A quoted string in which nothing is special. */
  literal(): string {
    const quote = this.openQuote();
    const start = this.at;
    const end = this.bytes.indexOf(quote, start);
    if (end < 0) this.fail('This quotation mark is never closed.', start - 1);
    this.at = end + 1;
    return this.bytes.toString('utf8', start, end);
  }

  /** A run of name characters, not yet checked, and perhaps empty. */
  token(): WrittenName {
    const { bytes, at: start } = this;
    const { length } = bytes;
    let at = start;
    let hash = 0;
    for (let byte = 0; at < length && NAME_BYTES[(byte = bytes[at])] === 1; at++) {
      hash = (Math.imul(hash, 31) + byte) | 0;
    }
    this.at = at;
    return writtenName(bytes, start, at, hash);
  }

  /** `expected` words the error if there is none. */
  qualifiedName(expected: string): WrittenName {
    const name = this.token();
    if (!name.isQName) this.#failOnName(name, expected);
    return name;
  }

  nameWithoutColon(expected: string): WrittenName {
    const name = this.token();
    if (!name.isQName || name.prefix !== '') this.#failOnName(name, expected);
    return name;
  }

  #failOnName(name: WrittenName, expected: string): never {
    this.at -= name.bytes.length;
    if (name.text === '') this.failExpecting(expected);
    const fault = name.isName ? 'has a misplaced colon' : 'is not a valid name';
    this.fail(`Expected ${expected}, but "${name.text.slice(0, 60)}" ${fault}.`);
  }

  /** At a carriage return. One in an entity's text came from a reference, and stays. */
  lineEnd(): number {
    this.at++;
    if (this.isInEntity) return RETURN;
    if (this.peek() === LINE_FEED) this.at++;
    return LINE_FEED;
  }

  /** After `&#`. */
  characterReference(): number {
    const start = this.at - 2;
    const radix = this.accept('x') ? 16 : 10;
    const firstDigit = this.at;
    let codepoint = 0;
    for (; ; this.at++) {
      const byte = this.peek();
      const letter = (byte | 0x20) - 0x61;
      const digit = byte >= 0x30 && byte <= 0x39 ? byte - 0x30 : letter >= 0 ? letter + 10 : radix;
      if (digit >= radix) break;
      codepoint = Math.min(codepoint * radix + digit, 0x110000);
    }
    if (this.at === firstDigit) this.failExpecting('the number of a character');
    this.expect(';');
    if (isControlOfXml11(codepoint)) {
      if (this.isXml11) return codepoint;
      const advice = 'To allow the reference, begin the document with <?xml version="1.1"?>.';
      this.fail(
        `XML 1.0 does not allow a character ${describeCodepoint(codepoint)}. ${advice}`,
        start,
      );
    }
    if (!isXmlChar(codepoint)) {
      const character = codepoint > 0x10ffff ? 'beyond U+10FFFF' : describeCodepoint(codepoint);
      this.fail(`XML does not allow a character ${character}, even as a reference.`, start);
    }
    return codepoint;
  }

  /** After `&` or `%`. */
  entityName(): string {
    const start = this.at - 1;
    const name = this.token();
    if (!name.isName || this.peek() !== SEMICOLON) {
      this.fail('This begins no reference such as "&name;". Write an ampersand as "&amp;".', start);
    }
    this.at++;
    return name.text;
  }

  /** After `<!--`. */
  comment(sink: TextSink): void {
    this.#copyUntil('--', COMMENT_STOPS, sink);
    if (!this.accept('>')) this.fail('A comment may not contain "--".', this.at - 2);
  }

  /** After `<?`. Returns the target. */
  instruction(sink: TextSink): WrittenName {
    const start = this.at - 2;
    const target = this.nameWithoutColon('the target of a processing instruction');
    if (target.text.toLowerCase() === 'xml') {
      this.fail('An XML declaration must be the very first thing, and in lower case.', start);
    }
    if (!this.startsWith('?>')) this.expectSpace();
    this.#copyUntil('?>', INSTRUCTION_STOPS, sink);
    return target;
  }

  /** After `<![CDATA[`. */
  cdata(sink: TextSink): void {
    this.#copyUntil(']]>', CDATA_STOPS, sink);
  }

  #copyUntil(terminator: string, stops: Uint8Array, sink: TextSink): void {
    for (;;) {
      this.at = sink.copy(this, this.bytes.length, stops);
      if (this.accept(terminator)) return;
      const byte = this.peek();
      if (byte === RETURN) sink.writeAscii(this.lineEnd());
      else if (byte === terminator.charCodeAt(0)) sink.writeAscii(this.bytes[this.at++]);
      else if (byte !== END || !this.advance(true)) {
        this.failExpecting(`"${terminator === '--' ? '-->' : terminator}"`);
      }
    }
  }

  /** Lets `read` scan an external file. */
  withinFile(file: ExternalText, read: () => void): void {
    this.withinEntity(file.uri, file.text, () => {
      const outer = [this.#file, this.baseUri] as const;
      [this.#file, this.baseUri] = [{ ...file, resumeAt: 0 }, file.uri];
      read();
      [this.#file, this.baseUri] = outer;
    });
  }

  /** Lets `read` scan an entity's text in place of its `reference`. */
  withinEntity(reference: string, text: Buffer, read: () => void): void {
    const open = this.#openEntities;
    if (open.includes(reference)) this.fail(`The entity ${reference} refers to itself.`);
    if (open.length >= DEEPEST_ENTITIES) {
      this.fail(`Entities are nested more than ${DEEPEST_ENTITIES} deep.`);
    }
    this.#entityBytes += text.length;
    if (this.#entityBytes > this.limits.maxEntityBytes) {
      const limit = describeBytes(this.limits.maxEntityBytes);
      this.failOverLimit(`Entities expand to more than the limit of ${limit}.`);
    }
    budget.spend(1);
    const { bytes, words, at } = this;
    if (open.length === 0) this.#resumeAt = at;
    if (bytes === this.#file?.text) this.#file.resumeAt = at;
    open.push(reference);
    this.bytes = text;
    this.words = wordsOf(text);
    this.at = 0;
    read();
    open.pop();
    this.bytes = bytes;
    this.words = words;
    this.at = at;
  }
}
