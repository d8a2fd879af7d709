import { type Atomic, type Integer, TypedInteger } from './atomic.ts';
import { Decimal } from './decimal.ts';
import { Double, Float } from './double.ts';

/** A number of one of the four types that arithmetic gives. */
export type Numeric = Integer | Decimal | Float | Double;

/** A number without its derived type, and undefined for anything else. */
export function asNumeric(value: Atomic): Numeric | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (value instanceof Double || value instanceof Decimal || value instanceof Float) return value;
  return value instanceof TypedInteger ? value.value : undefined;
}

export function isNumeric(value: Atomic): boolean {
  return asNumeric(value) !== undefined;
}

export function isFloating(value: Atomic): value is Double | Float {
  return value instanceof Double || value instanceof Float;
}

export function isNotANumber(value: Atomic): boolean {
  return isFloating(value) && Number.isNaN(value.value);
}

/** The nearest double. */
export function numberOf(value: Numeric): number {
  if (typeof value !== 'object') return Number(value);
  return value instanceof Decimal ? value.toNumber() : value.value;
}

export function floatOf(value: Numeric): number {
  return Math.fround(numberOf(value));
}

export function decimalOf(value: Integer | Decimal): Decimal {
  return typeof value === 'object' ? value : new Decimal(value, 0);
}

/** Negative, zero or positive after promotion to a common type; NaN if either is NaN. */
export function compareNumerics(left: Numeric, right: Numeric): number {
  if (!isFloating(left) && !isFloating(right)) return decimalOf(left).compare(decimalOf(right));
  const isDouble = left instanceof Double || right instanceof Double;
  const first = isDouble ? numberOf(left) : floatOf(left);
  const second = isDouble ? numberOf(right) : floatOf(right);
  return first === second ? 0 : first - second;
}
