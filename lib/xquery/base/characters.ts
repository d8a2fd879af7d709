/** The character classes of XML 1.0, fifth edition. */
import { unitAt, unitsBetween } from './units.ts';

export function isXmlChar(codepoint: number): boolean {
  if (codepoint < 0x20) return codepoint === 0x9 || codepoint === 0xa || codepoint === 0xd;
  if (codepoint < 0xd800) return true;
  return (
    codepoint >= 0xe000 && codepoint <= 0x10ffff && codepoint !== 0xfffe && codepoint !== 0xffff
  );
}

/** Whether it is a control character that only XML 1.1 can hold, and only as a reference. */
export function isControlOfXml11(codepoint: number): boolean {
  return codepoint > 0 && codepoint < 0x20 && !isXmlChar(codepoint);
}

export function isWhitespace(codepoint: number): boolean {
  return codepoint === 0x20 || codepoint === 0xa || codepoint === 0x9 || codepoint === 0xd;
}

/** The colon counts, as in XML's own grammar. */
export function isNameStart(codepoint: number): boolean {
  if (codepoint < 0x80) {
    const lowerCase = codepoint | 0x20;
    return (lowerCase >= 0x61 && lowerCase <= 0x7a) || codepoint === 0x5f || codepoint === 0x3a;
  }
  if (codepoint < 0x300) return codepoint >= 0xc0 && codepoint !== 0xd7 && codepoint !== 0xf7;
  if (codepoint < 0x2000) return codepoint >= 0x370 && codepoint !== 0x37e;
  return (
    codepoint === 0x200c ||
    codepoint === 0x200d ||
    (codepoint >= 0x2070 && codepoint <= 0x218f) ||
    (codepoint >= 0x2c00 && codepoint <= 0x2fef) ||
    (codepoint >= 0x3001 && codepoint <= 0xd7ff) ||
    (codepoint >= 0xf900 && codepoint <= 0xfdcf) ||
    (codepoint >= 0xfdf0 && codepoint <= 0xfffd) ||
    (codepoint >= 0x10000 && codepoint <= 0xeffff)
  );
}

/** The colon counts, as in XML's own grammar. */
export function isNameChar(codepoint: number): boolean {
  return (
    isNameStart(codepoint) ||
    (codepoint >= 0x30 && codepoint <= 0x39) ||
    codepoint === 0x2d ||
    codepoint === 0x2e ||
    codepoint === 0xb7 ||
    (codepoint >= 0x300 && codepoint <= 0x36f) ||
    codepoint === 0x203f ||
    codepoint === 0x2040
  );
}

export function isNmtoken(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const codepoint = text.codePointAt(index) ?? 0;
    if (!isNameChar(codepoint)) return false;
    if (codepoint > 0xffff) index++;
  }
  return text !== '';
}

export function isName(text: string): boolean {
  return isNameStart(text.codePointAt(0) ?? 0) && isNmtoken(text);
}

export function isNCName(text: string): boolean {
  return isName(text) && !text.includes(':');
}

/** The index of the first character that XML does not allow, or -1. */
export function indexOfNonXmlChar(text: string): number {
  return text.search(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u);
}

/** `U+00E9`, for messages. */
export function describeCodepoint(codepoint: number): string {
  return `U+${codepoint.toString(16).toUpperCase().padStart(4, '0')}`;
}

export function trimWhitespace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isWhitespace(unitAt(text, start))) start++;
  while (end > start && isWhitespace(unitAt(text, end - 1))) end--;
  return unitsBetween(text, start, end);
}

/** `fn:normalize-space`. */
export function collapseWhitespace(text: string): string {
  return trimWhitespace(text).replace(/[\t\n\r][ \t\n\r]*| [ \t\n\r]+/g, ' ');
}
