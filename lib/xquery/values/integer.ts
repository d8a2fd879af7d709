import { unitAt } from '../base/units.ts';
import type { Integer } from './atomic.ts';
import { budget } from './budget.ts';
import { xqError } from './errors.ts';

const LARGEST_SMALL = BigInt(Number.MAX_SAFE_INTEGER);
/** Any number of this many digits is a safe integer. */
export const SAFE_DIGITS = 15;
/** What one operation on big integers counts against the query's budget. */
const BIG_STEPS = 50;
const PLUS = 43;
const MINUS = 45;

/** The powers of ten that a double holds exactly. */
export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, exponent) =>
  Number(`1e${exponent}`),
);

const KEPT_BIG_POWERS = 128;
const bigPowers: bigint[] = [];

function bigPowerOfTen(exponent: number): bigint {
  if (exponent >= KEPT_BIG_POWERS) return 10n ** BigInt(exponent);
  return (bigPowers[exponent] ??= 10n ** BigInt(exponent));
}

export function fromBigInt(value: bigint): Integer {
  return value >= -LARGEST_SMALL && value <= LARGEST_SMALL ? Number(value) : value;
}

/** The integer that a finite double without a fraction stands for. */
export function fromWholeDouble(value: number): Integer {
  // Here and below, adding zero turns -0 into 0.
  return Number.isSafeInteger(value) ? value + 0 : BigInt(value);
}

/** Undefined unless the text is digits after an optional sign. */
export function tryParseInteger(text: string): Integer | undefined {
  const { length } = text;
  if (length === 0) return undefined;
  const sign = unitAt(text, 0);
  const start = sign === MINUS || sign === PLUS ? 1 : 0;
  if (start === length) return undefined;
  let value = 0;
  for (let index = start; index < length; index++) {
    const digit = unitAt(text, index) - 48;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  if (length - start > SAFE_DIGITS) return fromBigInt(BigInt(text));
  return sign === MINUS ? 0 - value : value;
}

export function addIntegers(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number') {
    const sum = left + right;
    if (Math.abs(sum) <= Number.MAX_SAFE_INTEGER) return sum;
  }
  return fromBigInt(BigInt(left) + BigInt(right));
}

export function negateInteger(value: Integer): Integer {
  return typeof value === 'number' ? 0 - value : -value;
}

export function multiplyIntegers(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number') {
    const product = left * right;
    if (Math.abs(product) <= Number.MAX_SAFE_INTEGER) return product + 0;
  }
  budget.spend(BIG_STEPS);
  try {
    return fromBigInt(BigInt(left) * BigInt(right));
  } catch {
    throw xqError('FOAR0002', 'The product has too many digits to be stored.');
  }
}

/** Rounds towards zero. The divisor is not zero. */
export function divideIntegers(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number') return Math.trunc(left / right) + 0;
  return fromBigInt(BigInt(left) / BigInt(right));
}

/** Has the sign of the dividend. The divisor is not zero. */
export function integerRemainder(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number') return (left % right) + 0;
  return fromBigInt(BigInt(left) % BigInt(right));
}

/** `value` times ten to the power of `places`, which is not negative. */
export function shiftLeft(value: Integer, places: number): Integer {
  if (places === 0 || value === 0) return value;
  return multiplyIntegers(value, powerOfTen(places));
}

export function powerOfTen(exponent: number): Integer {
  return exponent <= SAFE_DIGITS ? POWERS_OF_TEN[exponent] : bigPowerOfTen(exponent);
}

export function absoluteInteger(value: Integer): Integer {
  return value < 0 ? negateInteger(value) : value;
}

/** `half-up` sends a tie towards positive infinity, as `fn:round` does. */
export type Rounding = 'floor' | 'ceiling' | 'truncate' | 'half-up' | 'half-even';

/** `excess` has the sign of the remainder's size less half the divisor. */
function isAwayFromZero(
  rounding: Rounding,
  isPositive: boolean,
  excess: number,
  isOdd: boolean,
): boolean {
  if (rounding === 'truncate') return false;
  if (rounding === 'floor' || rounding === 'ceiling')
    return isPositive === (rounding === 'ceiling');
  if (excess !== 0) return excess > 0;
  return rounding === 'half-up' ? isPositive : isOdd;
}

/** The rounded quotient. The divisor is positive. */
export function divideRounding(dividend: Integer, divisor: Integer, rounding: Rounding): Integer {
  const isPositive = dividend > 0;
  let quotient: Integer;
  let excess: number;
  if (typeof dividend === 'number' && typeof divisor === 'number') {
    quotient = Math.trunc(dividend / divisor) + 0;
    const remainder = Math.abs(dividend - quotient * divisor);
    if (remainder === 0) return quotient;
    excess = 2 * remainder - divisor;
  } else {
    const [big, bigDivisor] = [BigInt(dividend), BigInt(divisor)];
    const remainder = big % bigDivisor;
    quotient = fromBigInt(big / bigDivisor);
    if (remainder === 0n) return quotient;
    excess = Number(remainder * (isPositive ? 2n : -2n) - bigDivisor);
  }
  const isOdd = excess === 0 && integerRemainder(quotient, 2) !== 0;
  if (!isAwayFromZero(rounding, isPositive, excess, isOdd)) return quotient;
  return addIntegers(quotient, isPositive ? 1 : -1);
}
