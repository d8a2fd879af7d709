import { collapseWhitespace, isXmlChar, trimWhitespace } from '../base/characters.ts';
import { unitAt } from '../base/units.ts';
import { type Builtin, define, PURE } from '../calls/builtin.ts';
import { type Atomic, type Integer, stringOf } from '../values/atomic.ts';
import { budget } from '../values/budget.ts';
import { codepointLength, hasSurrogates, sliceCodepoints } from '../values/codepoints.ts';
import { quote } from '../values/describe.ts';
import { partOf } from '../values/detached.ts';
import { xqError } from '../values/errors.ts';

/** How many arguments one call of `String.fromCodePoint` gets. */
const CHUNK = 8192;
/** Up to this many strings, `+` is quicker than `join`. */
const MOST_CONCATENATED = 8;

function checkedCodepoint(codepoint: Integer): number {
  if (typeof codepoint === 'number' && isXmlChar(codepoint)) return codepoint;
  throw xqError('FOCH0001', `The codepoint ${codepoint} is not a character that XML allows.`);
}

function codepointsToString(codepoints: readonly Integer[]): string {
  if (codepoints.length === 1) return String.fromCodePoint(checkedCodepoint(codepoints[0]));
  budget.spend(codepoints.length);
  let text = '';
  for (let start = 0; start < codepoints.length; start += CHUNK) {
    text += String.fromCodePoint(...codepoints.slice(start, start + CHUNK).map(checkedCodepoint));
  }
  return text;
}

function stringToCodepoints(text: string | null): number[] {
  const codepoints: number[] = [];
  if (text === null) return codepoints;
  budget.spend(text.length);
  for (let index = 0; index < text.length; index++) {
    const codepoint = text.codePointAt(index) ?? 0;
    codepoints.push(codepoint);
    if (codepoint > 0xffff) index++;
  }
  return codepoints;
}

function concat(...values: (Atomic | null)[]): string {
  let text = '';
  for (const value of values) if (value !== null) text += stringOf(value);
  return text;
}

function stringJoin(values: readonly Atomic[], separator = ''): string {
  budget.spend(values.length);
  if (values.length > MOST_CONCATENATED) return values.map(stringOf).join(separator);
  let text = values.length === 0 ? '' : stringOf(values[0]);
  for (let index = 1; index < values.length; index++) text += separator + stringOf(values[index]);
  return text;
}

function substring(text: string | null, start: number, length?: number): string {
  const first = Math.round(start) - 1;
  const end = length === undefined ? Infinity : first + Math.round(length);
  const from = Math.max(first, 0);
  return text !== null && from < end ? partOf(text, sliceCodepoints(text, from, end)) : '';
}

function normalizeUnicode(text: string | null, form = 'NFC'): string {
  const name = trimWhitespace(form).toUpperCase();
  if (text === null || name === '') return text ?? '';
  if (/^NFK?[CD]$/.test(name)) return text.normalize(name);
  throw xqError(
    'FOCH0003',
    `The normalization form ${quote(form)} is not one of NFC, NFD, NFKC and NFKD.`,
  );
}

/** The last two arguments of `fn:translate`. */
class Translation {
  readonly from: string;
  readonly to: string;
  readonly #replacements = new Map<number, string>();
  readonly #ascii: (string | undefined)[];

  constructor(from: string, to: string) {
    this.from = from;
    this.to = to;
    const replacements = hasSurrogates(to) ? Array.from(to) : to;
    for (const [index, codepoint] of stringToCodepoints(from).entries()) {
      if (!this.#replacements.has(codepoint))
        this.#replacements.set(codepoint, replacements[index] ?? '');
    }
    this.#ascii = [];
    for (let codepoint = 0; codepoint < 128; codepoint++)
      this.#ascii.push(this.#replacements.get(codepoint));
  }

  apply(text: string): string {
    budget.spend(text.length);
    let result = '';
    let copied = 0;
    for (let index = 0, { length } = text; index < length;) {
      const unit = unitAt(text, index);
      const codepoint = unit < 0xd800 ? unit : (text.codePointAt(index) ?? 0);
      const replacement =
        codepoint < 128 ? this.#ascii[codepoint] : this.#replacements.get(codepoint);
      const next = index + (codepoint > 0xffff ? 2 : 1);
      if (replacement !== undefined) {
        result += copied === index ? replacement : text.slice(copied, index) + replacement;
        copied = next;
      }
      index = next;
    }
    return result + text.slice(copied);
  }
}

const MOST_TRANSLATIONS = 8;
/** The latest first. */
let translations: Translation[] = [];

function translate(text: string | null, from: string, to: string): string {
  let translation = translations.find((each) => each.from === from && each.to === to);
  if (!translation) {
    translation = new Translation(from, to);
    translations = [translation, ...translations.slice(0, MOST_TRANSLATIONS - 1)];
  }
  return translation.apply(text ?? '');
}

export const stringFunctions: Builtin[] = [
  define('fn:codepoints-to-string($values as xs:integer*) as xs:string', codepointsToString, PURE),
  define('fn:string-to-codepoints($value as xs:string?) as xs:integer*', stringToCodepoints, PURE),
  define(
    'fn:concat($value1 as xs:anyAtomicType?, $value2 as xs:anyAtomicType?, ...) as xs:string',
    concat,
    PURE,
  ),
  define(
    'fn:string-join($values as xs:anyAtomicType*, $separator? as xs:string) as xs:string',
    stringJoin,
    PURE,
  ),
  define(
    'fn:substring($value as xs:string?, $start as xs:double, $length? as xs:double) as xs:string',
    substring,
    PURE,
  ),
  define(
    'fn:string-length($value as xs:string? := string(.)) as xs:integer',
    (text: string | null) => codepointLength(text ?? ''),
    PURE,
  ),
  define(
    'fn:normalize-space($value as xs:string? := string(.)) as xs:string',
    (text: string | null) => collapseWhitespace(text ?? ''),
    PURE,
  ),
  define(
    'fn:normalize-unicode($value as xs:string?, $form? as xs:string) as xs:string',
    normalizeUnicode,
    PURE,
  ),
  define(
    'fn:upper-case($value as xs:string?) as xs:string',
    (text: string | null) => (text ?? '').toUpperCase(),
    PURE,
  ),
  define(
    'fn:lower-case($value as xs:string?) as xs:string',
    (text: string | null) => (text ?? '').toLowerCase(),
    PURE,
  ),
  define(
    'fn:translate($value as xs:string?, $replace as xs:string, $with as xs:string) as xs:string',
    translate,
    PURE,
  ),
];
