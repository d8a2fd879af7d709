import type { DecimalFormat, Site } from '../context/static-context.ts';
import { parseString } from './literals.ts';
import type { Reader } from './reader.ts';

/** The characters that have a meaning in a picture, which must all differ, with their defaults. */
const PICTURE_SIGNS: DecimalFormat = {
  'decimal-separator': '.',
  'exponent-separator': 'e',
  'grouping-separator': ',',
  percent: '%',
  'per-mille': '‰',
  digit: '#',
  'pattern-separator': ';',
};
const TEXT_PROPERTIES = ['infinity', 'NaN'];
const PROPERTIES = [...Object.keys(PICTURE_SIGNS), ...TEXT_PROPERTIES, 'zero-digit', 'minus-sign'];

/** Unicode keeps each family of ten digits together, and adjacent families follow without a gap. */
function isZeroDigit(character: string): boolean {
  let run = 0;
  const codepoint = character.codePointAt(0) ?? 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(codepoint - run))) run++;
  return run % 10 === 1;
}

function checkValue(reader: Reader, property: string, value: string, at: Site): void {
  if (TEXT_PROPERTIES.includes(property)) return;
  if (!/^.$/su.test(value)) {
    reader.report('XQST0097', `The ${property} must be a single character.`, at);
  } else if (property === 'zero-digit' && !isZeroDigit(value)) {
    reader.report('XQST0097', 'The zero-digit must be a digit with the value zero.', at);
  }
}

function checkDistinct(reader: Reader, format: DecimalFormat, at: Site): void {
  const zero = format['zero-digit']?.codePointAt(0) ?? 0x30;
  const seen = new Set<number>();
  for (const [property, fallback] of Object.entries(PICTURE_SIGNS)) {
    const sign = (format[property] ?? fallback).codePointAt(0) ?? 0;
    if (seen.has(sign) || (sign >= zero && sign <= zero + 9)) {
      reader.report('XQST0098', `The ${property} already has another meaning in this format.`, at);
    }
    seen.add(sign);
  }
}

/** The properties in a `declare decimal-format`. */
export function parseDecimalFormat(reader: Reader, at: Site): DecimalFormat {
  const format: Record<string, string> = {};
  while (!reader.sees(';')) {
    const propertyAt = reader.site();
    const property = reader.expectOneOf(...PROPERTIES);
    if (property in format) reader.report('XQST0114', `The ${property} is set twice.`, propertyAt);
    reader.expect('=');
    format[property] = parseString(reader);
    checkValue(reader, property, format[property], propertyAt);
  }
  checkDistinct(reader, format, at);
  return format;
}
