import { isXmlChar } from '../base/characters.ts';
import { unitAt, unitsBetween } from '../base/units.ts';
import { budget } from '../values/budget.ts';
import { quote } from '../values/describe.ts';
import { xqError, type XQueryError } from '../values/errors.ts';
import { escapeCharacter, UNESCAPED } from './escapes.ts';
import type { Value } from '../values/sequence.ts';

export interface JsonOptions {
  /** Accepts keys without quotes, a comma after the last entry, and control characters. */
  liberal: boolean;
  /** Keeps special characters as escape sequences. */
  escape: boolean;
  /** Gets the escape sequence of a character that XML lacks, and gives its replacement. */
  fallback?: (escaped: string) => string;
  duplicates: string;
  /** These two apply to maps and arrays alone. */
  numberParser?: (text: string) => Value;
  nullValue?: Value;
}

export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;

const DEEPEST = 500;

const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/** The tokens of a JSON text, read on demand. */
export class JsonScanner {
  readonly #text: string;
  readonly #length: number;
  readonly #options: JsonOptions;
  #at: number;
  #depth = 0;

  constructor(text: string, options: JsonOptions) {
    this.#text = text;
    this.#length = text.length;
    this.#options = options;
    this.#at = unitAt(text, 0) === 0xfeff ? 1 : 0;
  }

  /** The first character of the next token; -1 at the end. */
  peek(): number {
    const text = this.#text;
    for (let at = this.#at; at < this.#length; at++) {
      const code = unitAt(text, at);
      if (code > 0x20 || (code !== 0x20 && code !== 0xa && code !== 0xd && code !== 0x9)) {
        this.#at = at;
        return code;
      }
    }
    this.#at = text.length;
    return -1;
  }

  /** Passes an opening bracket, and tells whether an entry follows. */
  open(closing: number): boolean {
    if (++this.#depth > DEEPEST) throw this.error(`it is nested more than ${DEEPEST} levels deep`);
    this.#at++;
    return !this.#closes(closing);
  }

  /** Passes what follows an entry, and tells whether there is another. */
  more(closing: number): boolean {
    budget.spend(1);
    if (this.peek() === COMMA) {
      this.#at++;
      return !(this.#options.liberal && this.#closes(closing));
    }
    if (this.#closes(closing)) return false;
    throw this.#unexpected(`"," or "${String.fromCharCode(closing)}"`);
  }

  /** Reads a key and its colon. */
  key(): string {
    const key = this.peek() === QUOTE ? this.string() : this.#bareKey();
    this.#colon();
    return key;
  }

  /** Passes the next key if it is `key`, which has no special character. Allocates nothing. */
  skipsKey(key: string): boolean {
    const text = this.#text;
    if (this.peek() !== QUOTE) return false;
    const start = this.#at + 1;
    const { length } = key;
    for (let index = 0; index < length; index++) {
      if (unitAt(text, start + index) !== unitAt(key, index)) return false;
    }
    if (unitAt(text, start + length) !== QUOTE) return false;
    this.#at = start + length + 1;
    this.#colon();
    return true;
  }

  string(): string {
    const text = this.#text;
    let result = '';
    let start = this.#at + 1;
    for (let at = start; at < this.#length; at++) {
      const code = unitAt(text, at);
      if (code === QUOTE) {
        this.#at = at + 1;
        return result + unitsBetween(text, start, at);
      }
      const isPlain =
        code < 0x7f ? code >= 0x20 && code !== BACKSLASH : code > 0x9f && code < 0xd800;
      if (isPlain) continue;
      this.#at = at;
      result += text.slice(start, at) + this.#specialCharacter();
      start = this.#at;
      at = start - 1;
    }
    this.#at = text.length;
    throw this.#unexpected('the quote that ends a string');
  }

  /** Reads `true`, `false` or `null`, if one comes next. */
  keyword(code: number): boolean | null | undefined {
    if (code === 0x74 && this.#skips('true')) return true;
    if (code === 0x66 && this.#skips('false')) return false;
    return code === 0x6e && this.#skips('null') ? null : undefined;
  }

  /** A number, as it is written. */
  number(): string {
    const text = this.#text;
    const start = this.#at;
    if (unitAt(text, start) === 0x2d) this.#at++;
    else if (!isDigit(unitAt(text, start))) throw this.#unexpected('a value');
    if (unitAt(text, this.#at) === 0x30) this.#at++;
    else this.#digits();
    if (unitAt(text, this.#at) === 0x2e) {
      this.#at++;
      this.#digits();
    }
    if ((unitAt(text, this.#at) | 0x20) === 0x65) {
      const sign = text[++this.#at];
      if (sign === '+' || sign === '-') this.#at++;
      this.#digits();
    }
    return unitsBetween(text, start, this.#at);
  }

  skipValue(): void {
    const next = this.peek();
    if (next === OPEN_OBJECT || next === OPEN_ARRAY) {
      const closing = next === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY;
      for (let more = this.open(closing); more; more = this.more(closing)) {
        if (next === OPEN_OBJECT) this.key();
        this.skipValue();
      }
    } else if (next === QUOTE) this.string();
    else if (this.keyword(next) === undefined) this.number();
  }

  finish(): void {
    if (this.peek() >= 0) throw this.#unexpected('the end of the text');
  }

  error(cause: string, code = 'FOJS0001'): XQueryError {
    const text = this.#text;
    let line = 1;
    let lineStart = 0;
    for (
      let end = text.indexOf('\n');
      end >= 0 && end < this.#at;
      end = text.indexOf('\n', end + 1)
    ) {
      line++;
      lineStart = end + 1;
    }
    const place = `line ${line}, column ${this.#at - lineStart + 1}`;
    return xqError(code, `Cannot read the JSON text at ${place}: ${cause}.`);
  }

  duplicate(key: string): XQueryError {
    return this.error(`the key ${quote(key)} occurs twice in one object`, 'FOJS0003');
  }

  #unexpected(expected: string): XQueryError {
    const next = this.#text.slice(this.#at, this.#at + 12).replace(/\p{Cs}/gu, '');
    return this.error(`expected ${expected}, found ${next === '' ? 'the end' : quote(next)}`);
  }

  #closes(closing: number): boolean {
    if (this.peek() !== closing) return false;
    this.#at++;
    this.#depth--;
    return true;
  }

  #colon(): void {
    if (this.peek() !== COLON) throw this.#unexpected('":"');
    this.#at++;
  }

  #skips(word: string): boolean {
    if (!this.#text.startsWith(word, this.#at)) return false;
    this.#at += word.length;
    return true;
  }

  #digits(): void {
    const text = this.#text;
    let at = this.#at;
    while (at < this.#length && isDigit(unitAt(text, at))) at++;
    if (at === this.#at) throw this.#unexpected('a digit');
    this.#at = at;
  }

  #bareKey(): string {
    const pattern = /[\p{L}\p{N}_$]+/uy;
    pattern.lastIndex = this.#at;
    const key = this.#options.liberal ? pattern.exec(this.#text)?.[0] : undefined;
    if (key === undefined) throw this.#unexpected('a key in double quotes');
    this.#at += key.length;
    return key;
  }

  /** Reads one character or escape sequence, and gives what stands for it in the result. */
  #specialCharacter(): string {
    const { escape, fallback, liberal } = this.#options;
    const start = this.#at;
    let codepoint = this.#text.codePointAt(start) ?? 0;
    if (codepoint === BACKSLASH) codepoint = this.#escapeSequence();
    else if (codepoint < 0x20 && !liberal) throw this.#unexpected('an escaped control character');
    else this.#at += codepoint > 0xffff ? 2 : 1;
    const isControl = codepoint < 0x20 || (codepoint >= 0x7f && codepoint <= 0x9f);
    const isAllowed = isXmlChar(codepoint);
    if (escape && (isControl || codepoint === BACKSLASH || !isAllowed)) {
      return escapeCharacter(String.fromCharCode(codepoint));
    }
    if (isAllowed) return String.fromCodePoint(codepoint);
    if (!fallback) return '\ufffd';
    const written = this.#text.slice(start, this.#at);
    return fallback(written.length > 1 ? written : escapeCharacter(written));
  }

  #escapeSequence(): number {
    const short = UNESCAPED.get(this.#text[this.#at + 1]);
    if (short !== undefined) {
      this.#at += 2;
      return unitAt(short, 0);
    }
    const unit = this.#codeUnit();
    if (unit < 0) throw this.#unexpected('an escape sequence');
    this.#at += 6;
    const low = unit >= 0xd800 && unit < 0xdc00 ? this.#codeUnit() : -1;
    if (low < 0xdc00 || low > 0xdfff) return unit;
    this.#at += 6;
    return 0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00);
  }

  /** The value of the `\uXXXX` that comes next; -1 if none does. */
  #codeUnit(): number {
    const written = this.#text.slice(this.#at, this.#at + 6);
    return /^\\u[\da-fA-F]{4}$/.test(written) ? Number.parseInt(written.slice(2), 16) : -1;
  }
}
