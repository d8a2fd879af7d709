import { collapseWhitespace, trimWhitespace } from '../base/characters.ts';
import { type AtomicType, XS } from './atomic-type.ts';
import { type Atomic, stringOf, TypedString, typeOf, Untyped } from './atomic.ts';
import { Binary } from './binary.ts';
import { DateTime, isCalendarType } from './date-time.ts';
import { Decimal } from './decimal.ts';
import { describeValue, quote } from './describe.ts';
import { Double, Float, tryParseDouble } from './double.ts';
import { Duration } from './duration.ts';
import { xqError, XQueryError } from './errors.ts';
import { fromWholeDouble, tryParseInteger } from './integer.ts';
import { readLexical, restrictInteger } from './lexical.ts';
import type { Namespaces } from './namespaces.ts';
import { asNumeric, decimalOf, isFloating, numberOf, type Numeric } from './numeric.ts';

export { isNumeric } from './numeric.ts';

function invalid(text: string, target: AtomicType): XQueryError {
  return xqError('FORG0001', `${quote(text)} is not a valid ${target.name}.`);
}

function impossible(value: Atomic, target: string): XQueryError {
  return xqError('XPTY0004', `Cannot cast ${describeValue(value)} to ${target}.`);
}

/** The text of a value that casts read as a lexical form: a string or an untyped value. */
function lexicalForm(value: Atomic): string | undefined {
  if (typeof value === 'string') return value;
  if (value instanceof Untyped) return value.value;
  return value instanceof TypedString && value.type !== XS.anyURI ? value.value : undefined;
}

function castToExact(value: Numeric, target: AtomicType): Atomic | undefined {
  if (!isFloating(value)) {
    if (target === XS.decimal) return decimalOf(value);
    return restrictInteger(typeof value === 'object' ? value.toInteger() : value, target);
  }
  if (!Number.isFinite(value.value)) {
    throw xqError('FOCA0002', `Cannot cast ${describeValue(value)} to ${target.name}.`);
  }
  if (target === XS.decimal) return Decimal.fromDouble(value.value);
  return restrictInteger(fromWholeDouble(Math.trunc(value.value)), target);
}

function canCastCalendar(source: AtomicType, target: AtomicType): boolean {
  if (source.primitive === XS.dateTime) return isCalendarType(target);
  return source === XS.date && target !== XS.time && isCalendarType(target);
}

/** Undefined if the types allow the cast but the value does not. */
function tryCast(value: Atomic, target: AtomicType, namespaces?: Namespaces): Atomic | undefined {
  const text = lexicalForm(value);
  if (text !== undefined) return readLexical(text, target, namespaces);
  const source = typeOf(value);
  if (source === target) return value;
  const { primitive } = target;
  if (primitive === XS.string || target === XS.untypedAtomic) {
    return readLexical(stringOf(value), target);
  }
  if (target === XS.error) return undefined;
  const number = typeof value === 'boolean' ? Number(value) : asNumeric(value);
  if (number !== undefined) {
    if (primitive === XS.decimal) return castToExact(number, target);
    if (target === XS.numeric && source !== XS.boolean) return value;
    if (target === XS.double || target === XS.numeric) return new Double(numberOf(number));
    if (target === XS.float) return new Float(numberOf(number));
    if (target === XS.boolean) {
      return number instanceof Decimal ? !number.isZero() : Boolean(numberOf(number));
    }
  } else if (value instanceof DateTime && canCastCalendar(source, target)) {
    return target === XS.dateTimeStamp && value.timezone === null ? undefined : value.as(target);
  } else if (value instanceof Duration && primitive === XS.duration) {
    return value.as(target);
  } else if (value instanceof Binary && (target === XS.hexBinary || target === XS.base64Binary)) {
    return new Binary(value.bytes, target);
  }
  throw impossible(value, target.name);
}

/** The commonest casts, in a function that is small enough for V8 to inline and drop the box. */
function quickCast(value: Atomic, target: AtomicType): Atomic | undefined {
  if (value instanceof Untyped) {
    if (target === XS.decimal) return Decimal.tryParse(value.value);
    if (target === XS.integer) return tryParseInteger(value.value);
  } else if (value instanceof Double && target === XS.integer && Number.isFinite(value.value)) {
    return fromWholeDouble(Math.trunc(value.value));
  }
  return undefined;
}

/** `cast as`. Only a cast to `xs:QName` needs the namespaces. */
export function cast(value: Atomic, target: AtomicType, namespaces?: Namespaces): Atomic {
  const result = quickCast(value, target) ?? tryCast(value, target, namespaces);
  if (result === undefined) throw invalid(stringOf(value), target);
  return result;
}

export function castable(value: Atomic, target: AtomicType, namespaces?: Namespaces): boolean {
  try {
    return tryCast(value, target, namespaces) !== undefined;
  } catch (error) {
    if (error instanceof XQueryError) return false;
    throw error;
  }
}

/** A cast to `xs:NMTOKENS`, `xs:IDREFS` or `xs:ENTITIES`, none of which may be empty. */
export function castToList(value: Atomic, memberType: AtomicType): Atomic[] {
  const text = lexicalForm(value);
  if (text === undefined) throw impossible(value, `a list of ${memberType.name}`);
  return collapseWhitespace(text)
    .split(' ')
    .map((token) => cast(token, memberType));
}

/** A text cast to `xs:double`. */
export function parseDouble(text: string): number {
  const value = tryParseDouble(text) ?? tryParseDouble(trimWhitespace(text));
  if (value === undefined) throw invalid(text, XS.double);
  return value;
}

/** The value cast to `xs:double`. */
export function toDouble(value: Atomic): number {
  if (typeof value === 'number') return value;
  if (value instanceof Double) return value.value;
  const text = lexicalForm(value);
  if (text !== undefined) return parseDouble(text);
  const number = typeof value === 'boolean' ? Number(value) : asNumeric(value);
  if (number === undefined) throw impossible(value, XS.double.name);
  return numberOf(number);
}

/** `fn:number`: NaN where the cast to `xs:double` fails. */
export function toDoubleOrNaN(value: Atomic | null): number {
  if (value === null) return NaN;
  const text = lexicalForm(value);
  if (text !== undefined) return tryParseDouble(trimWhitespace(text)) ?? NaN;
  const number = typeof value === 'boolean' ? Number(value) : asNumeric(value);
  return number === undefined ? NaN : numberOf(number);
}
