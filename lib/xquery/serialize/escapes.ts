import { describeCodepoint, isControlOfXml11, isXmlChar } from '../base/characters.ts';
import { xqError } from '../values/errors.ts';

/** Characters below this are looked up in `Escapes.special`. */
export const TABLE_SIZE = 0xa0;

/** How text is written in one place of one output method. */
export interface Escapes {
  /** For each character up to U+00FF, 1 unless it is written as the byte of its own code. */
  special: Uint8Array;
  /**
   * What stands for a special character, for one that the encoding lacks, for U+2028, or for a
   * code that is no character.
   */
  replace(codepoint: number, isXml11: boolean): string;
}

function escapes(named: Readonly<Record<string, string>>, other: Escapes['replace']): Escapes {
  const special = new Uint8Array(0x100).fill(1).fill(0, 0x20, 0x7f).fill(0, 0x9, 0xb);
  const replacements = Array.from<string | undefined>({ length: 0x80 });
  for (const [character, replacement] of Object.entries(named)) {
    special[character.charCodeAt(0)] = 1;
    replacements[character.charCodeAt(0)] = replacement;
  }
  const replace: Escapes['replace'] = (codepoint, isXml11) =>
    (codepoint < 0x80 ? replacements[codepoint] : undefined) ?? other(codepoint, isXml11);
  return { special, replace };
}

function checked(codepoint: number): number {
  if (isXmlChar(codepoint)) return codepoint;
  throw xqError('SERE0006', `XML does not allow the character ${describeCodepoint(codepoint)}.`);
}

function reference(codepoint: number, isXml11 = false): string {
  if (!isControlOfXml11(codepoint)) checked(codepoint);
  else if (!isXml11) {
    const character = describeCodepoint(codepoint);
    throw xqError(
      'SERE0006',
      `Only XML 1.1 can hold the character ${character}. To write that, set the output parameter "version" to 1.1.`,
    );
  }
  return `&#x${codepoint.toString(16).toUpperCase()};`;
}

function html4Reference(codepoint: number): string {
  if (codepoint < 0x7f || codepoint > 0x9f) return reference(codepoint);
  throw xqError('SERE0014', `HTML 4 does not allow the character ${describeCodepoint(codepoint)}.`);
}

function jsonEscape(codepoint: number): string {
  return String.fromCodePoint(codepoint)
    .split('')
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`)
    .join('');
}

const IN_TEXT = { '<': '&lt;', '>': '&gt;', '&': '&amp;' };
const IN_ATTRIBUTE = { '&': '&amp;', '"': '&quot;', '\t': '&#x9;', '\n': '&#xA;' };

export const XML_TEXT = escapes(IN_TEXT, reference);
export const XML_ATTRIBUTE = escapes({ ...IN_TEXT, ...IN_ATTRIBUTE }, reference);
export const HTML4_TEXT = escapes(IN_TEXT, html4Reference);
export const HTML4_ATTRIBUTE = escapes(IN_ATTRIBUTE, html4Reference);
export const HTML5_ATTRIBUTE = escapes(IN_ATTRIBUTE, reference);
/** For comments and processing instructions, where XML has no way to escape. */
export const XML_VERBATIM = escapes({}, (codepoint) => String.fromCodePoint(checked(codepoint)));
/** For `disable-output-escaping`, which cannot apply to what only a reference can express. */
export const UNESCAPED = escapes({ '\r': '\r' }, reference);
export const PLAIN = escapes({}, (codepoint) => String.fromCodePoint(codepoint));
export const JSON_STRING = escapes(
  {
    '"': '\\"',
    '\\': '\\\\',
    '/': '\\/',
    '\b': '\\b',
    '\f': '\\f',
    '\n': '\\n',
    '\r': '\\r',
    '\t': '\\t',
  },
  jsonEscape,
);
