/** What a column of each type holds exactly. A conversion gives undefined for anything else. */
import type { ColumnType } from '../../../contract/exports.ts';
import { XNode } from '../../../xquery/trees.ts';
import {
  asNumeric,
  Binary,
  DateTime,
  Decimal,
  describeValue,
  Float,
  type Integer,
  isAtomic,
  isFloating,
  Untyped,
  type Value,
  XMap,
  XS,
} from '../../../xquery/values.ts';
import { cellText } from '../table.ts';
import { membersOf } from './fields.ts';

export type DecimalType = Extract<ColumnType, { kind: 'decimal' }>;

const POWERS = Array.from({ length: 39 }, (_, exponent) => 10n ** BigInt(exponent));
/** Microseconds in 64 bits last for 292,000 years, and days in 32 bits for longer. */
const LAST_YEAR = 290_000;

export function asText(value: Value): string | undefined {
  if (typeof value === 'string') return value;
  if (value instanceof XNode) return value.stringValue();
  if (value instanceof Untyped) return value.value;
  return isAtomic(value) ? cellText(value) : undefined;
}

/** A floating-point number counts as the digits that it is written with. */
function exactly(value: Value): Decimal | undefined {
  if (value instanceof Decimal) return value;
  const number = isAtomic(value) ? asNumeric(value) : undefined;
  if (number === undefined || number instanceof Decimal) return number;
  if (!isFloating(number)) return new Decimal(number, 0);
  if (!Number.isFinite(number.value)) return undefined;
  return Decimal.fromNumberText(String(number instanceof Float ? number.shortest() : number.value));
}

export function asInteger(value: Value): Integer | undefined {
  if (typeof value === 'number') return value;
  const number = exactly(value)?.normalized();
  if (number?.scale !== 0) return undefined;
  const whole = number.coefficient;
  return typeof whole === 'number' || BigInt.asIntN(64, whole) === whole ? whole : undefined;
}

/** The number times ten to the power of the column's scale. */
export function asUnscaled(value: Value, { precision, scale }: DecimalType): bigint | undefined {
  const given = exactly(value);
  const number = given && given.scale > scale ? given.normalized() : given;
  if (!number || number.scale > scale) return undefined;
  const unscaled = BigInt(number.coefficient) * POWERS[scale - number.scale];
  return (unscaled < 0n ? -unscaled : unscaled) < POWERS[precision] ? unscaled : undefined;
}

export function asDouble(value: Value): number | undefined {
  if (typeof value === 'number') return value;
  if (isAtomic(value) && isFloating(value))
    return value instanceof Float ? value.shortest() : value.value;
  const number = exactly(value);
  const nearest = number?.toNumber() ?? NaN;
  if (!number || !Number.isFinite(nearest)) return undefined;
  return Decimal.fromNumberText(String(nearest)).compare(number) === 0 ? nearest : undefined;
}

export function asFloat(value: Value): number | undefined {
  if (value instanceof Float) return value.value;
  const number = asDouble(value);
  return number !== undefined && Object.is(new Float(number).shortest(), number)
    ? number
    : undefined;
}

export function isDate(value: Value): value is DateTime {
  return value instanceof DateTime && value.type === XS.date && Math.abs(value.year) <= LAST_YEAR;
}

export function isTimestamp(value: Value): value is DateTime {
  return (
    value instanceof DateTime &&
    value.type.primitive === XS.dateTime &&
    value.nanosecond % 1000 === 0 &&
    Math.abs(value.year) <= LAST_YEAR
  );
}

/** For one item and a type that is neither a list nor a struct. */
export function fitsScalar(value: Value, type: ColumnType): boolean {
  switch (type.kind) {
    case 'string':
      return value instanceof XNode || isAtomic(value);
    case 'boolean':
      return typeof value === 'boolean';
    case 'integer':
      return asInteger(value) !== undefined;
    case 'decimal':
      return isModest(value, type) || asUnscaled(value, type) !== undefined;
    case 'float':
      return asFloat(value) !== undefined;
    case 'double':
      return asDouble(value) !== undefined;
    case 'date':
      return isDate(value);
    case 'timestamp':
      return isTimestamp(value);
    case 'binary':
      return value instanceof Binary;
    default:
      return false;
  }
}

/** Saves the arithmetic for a coefficient that is a safe integer, and so has 16 digits at most. */
function isModest(value: Value, { precision, scale }: DecimalType): boolean {
  if (!(value instanceof Decimal) || typeof value.coefficient !== 'number') return false;
  return value.scale <= scale && precision - scale >= 16;
}

function adviceFor(value: Value, type: ColumnType): string {
  if (membersOf(value))
    return 'Write array { … } for a list in every row, or choose one item with [1].';
  if (value instanceof XMap || type.kind === 'struct')
    return 'Give the column a map with the same entries in every row, or make it text with serialize().';
  const isNumber = exactly(value) !== undefined;
  if (type.kind === 'decimal' && isNumber)
    return `Write round(…, ${type.scale}) if it has too many places, or else xs:double(…) or string(…).`;
  if (type.kind === 'timestamp' && value instanceof DateTime && value.nanosecond % 1000 !== 0)
    return 'A timestamp holds microseconds. Write string(…) to keep every digit.';
  const casts = isNumber ? 'xs:decimal(…), xs:double(…) or string(…)' : 'a cast or string(…)';
  return `Give every row the same type, with ${casts}.`;
}

export function misfitText(column: string, value: Value, type: ColumnType): string {
  const name = type.kind === 'decimal' ? `decimal(${type.precision}, ${type.scale})` : type.kind;
  return `The column ${JSON.stringify(column)} has the type ${name}, which cannot hold ${describeValue(value)}. ${adviceFor(value, type)}`;
}

export function unknownFieldText(column: string): string {
  return `The field ${JSON.stringify(column)} is not among the columns, which come from the first records. Return it for every record, with () where it has no value.`;
}
