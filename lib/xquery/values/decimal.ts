import { unitAt } from '../base/units.ts';
import { type AtomicType, XS } from './atomic-type.ts';
import { BoxedAtomic, type Integer } from './atomic.ts';
import { xqError } from './errors.ts';
import {
  absoluteInteger,
  addIntegers,
  divideIntegers,
  divideRounding,
  fromBigInt,
  fromWholeDouble,
  integerRemainder,
  multiplyIntegers,
  negateInteger,
  powerOfTen,
  POWERS_OF_TEN,
  type Rounding,
  SAFE_DIGITS,
  shiftLeft,
} from './integer.ts';

/** A quotient that does not end is rounded to this many decimal places. */
const QUOTIENT_PLACES = 18;
/** Squaring a fraction doubles its places without taking memory, until it is written. */
const MOST_PLACES = 10_000_000;
const ZERO_DIGIT = 48;
const POINT = 46;
const PLUS = 43;
const MINUS = 45;

/** The length of `digits` without the zeros at its end, but not less than `shortest`. */
function significantLength(digits: string, shortest: number): number {
  let end = digits.length;
  while (end > shortest && unitAt(digits, end - 1) === ZERO_DIGIT) end--;
  return end;
}

/** By scale and then by value, the point and the digits after it, once they have been written. */
const FRACTIONS = [0, 1, 2, 3].map((): (string | undefined)[] => []);

/** For the few places that amounts of money and measures have. */
function shortText(coefficient: number, scale: number): string {
  const unit = POWERS_OF_TEN[scale];
  const size = Math.abs(coefficient);
  const whole = Math.floor(size / unit);
  const fraction = size - whole * unit;
  const known = FRACTIONS[scale];
  while (known.length <= fraction) known.push(undefined);
  const tail = (known[fraction] ??= `.${String(unit + fraction).slice(1)}`.replace(/\.?0*$/, ''));
  return (coefficient < 0 ? '-' : '') + String(whole) + tail;
}

/**
 * An `xs:decimal` of any size: `coefficient` divided by ten to the power of `scale`. Zeros at the
 * end are kept while they do no harm, so that amounts of money add without being rescaled.
 */
export class Decimal extends BoxedAtomic {
  declare readonly coefficient: Integer;
  /** Never negative. */
  declare readonly scale: number;

  constructor(coefficient: Integer, scale: number) {
    super();
    this.coefficient = coefficient;
    this.scale = scale;
  }

  /** Undefined unless the text is a decimal without whitespace. */
  static tryParse(text: string): Decimal | undefined {
    const { length } = text;
    if (length === 0) return undefined;
    const isNegative = unitAt(text, 0) === MINUS;
    const start = isNegative || unitAt(text, 0) === PLUS ? 1 : 0;
    let coefficient = 0;
    let point = -1;
    for (let index = start; index < length; index++) {
      const code = unitAt(text, index);
      if (code >= ZERO_DIGIT && code <= ZERO_DIGIT + 9) {
        coefficient = coefficient * 10 + (code - ZERO_DIGIT);
      } else if (code === POINT && point < 0) point = index;
      else return undefined;
    }
    const digits = length - start - (point < 0 ? 0 : 1);
    if (digits === 0) return undefined;
    const scale = point < 0 ? 0 : length - point - 1;
    if (digits <= SAFE_DIGITS)
      return new Decimal(isNegative ? 0 - coefficient : coefficient, scale);
    return new Decimal(fromBigInt(BigInt(text.replace('.', ''))), scale).normalized();
  }

  static parse(text: string): Decimal {
    const value = Decimal.tryParse(text);
    if (value) return value;
    throw xqError('FORG0001', `"${text}" is not a valid xs:decimal.`);
  }

  /** The exact value of a finite double: 0.1e0 has 55 decimal places. */
  static fromDouble(value: number): Decimal {
    let whole = value;
    let doublings = 0;
    for (; !Number.isInteger(whole); doublings++) whole *= 2;
    if (doublings === 0) return new Decimal(fromWholeDouble(whole), 0);
    return new Decimal(fromBigInt(BigInt(whole) * 5n ** BigInt(doublings)), doublings);
  }

  /** Reads what JavaScript writes for a finite number, such as `1.5e+21`. */
  static fromNumberText(text: string): Decimal {
    const mark = text.indexOf('e');
    if (mark < 0) return Decimal.parse(text);
    return Decimal.parse(text.slice(0, mark)).movePoint(Number(text.slice(mark + 1)));
  }

  get type(): AtomicType {
    return XS.decimal;
  }

  isZero(): boolean {
    return this.coefficient === 0;
  }

  isNegative(): boolean {
    return this.coefficient < 0;
  }

  negate(): Decimal {
    return new Decimal(negateInteger(this.coefficient), this.scale);
  }

  abs(): Decimal {
    return this.isNegative() ? this.negate() : this;
  }

  /** Multiplies by ten to the power of `places`. */
  movePoint(places: number): Decimal {
    const scale = this.scale - places;
    if (scale >= 0) return new Decimal(this.coefficient, scale);
    return new Decimal(shiftLeft(this.coefficient, -scale), 0);
  }

  /** The coefficient at a scale that is not less than this one's. */
  coefficientAt(scale: number): Integer {
    return scale === this.scale
      ? this.coefficient
      : shiftLeft(this.coefficient, scale - this.scale);
  }

  add(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(addIntegers(this.coefficientAt(scale), other.coefficientAt(scale)), scale);
  }

  subtract(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    const negated = negateInteger(other.coefficientAt(scale));
    return new Decimal(addIntegers(this.coefficientAt(scale), negated), scale);
  }

  multiply(other: Decimal): Decimal {
    const coefficient = multiplyIntegers(this.coefficient, other.coefficient);
    const product = new Decimal(coefficient, this.scale + other.scale);
    if (product.scale <= SAFE_DIGITS) return product;
    if (product.scale > MOST_PLACES) {
      throw xqError('FOAR0002', `The product has more than ${MOST_PLACES} decimal places.`);
    }
    // Scales add up, so repeated multiplication would pile up zeros.
    return product.normalized();
  }

  /** The divisor is not zero. */
  divide(other: Decimal): Decimal {
    const common = Math.max(this.scale, other.scale);
    const signed = this.coefficientAt(common);
    const dividend = other.isNegative() ? negateInteger(signed) : signed;
    const divisor = absoluteInteger(other.coefficientAt(common));
    if (typeof dividend === 'number' && typeof divisor === 'number' && ends(dividend, divisor)) {
      let shifted = dividend;
      for (let scale = 0; Math.abs(shifted) <= Number.MAX_SAFE_INTEGER; scale++) {
        if (Number.isInteger(shifted / divisor) && shifted % divisor === 0) {
          return new Decimal(shifted / divisor, scale);
        }
        shifted *= 10;
      }
    }
    const quotientAt = (scale: number): Decimal =>
      new Decimal(divideRounding(shiftLeft(dividend, scale), divisor, 'half-even'), scale);
    const longest = common > QUOTIENT_PLACES ? longestScale(this, other) : 0;
    const quotient = quotientAt(Math.max(QUOTIENT_PLACES, longest));
    if (!quotient.isZero()) return quotient.normalized();
    // Rather than vanish, a tiny quotient gets the same number of significant digits.
    const zeros = String(divisor).length - String(absoluteInteger(dividend)).length;
    return quotientAt(QUOTIENT_PLACES + zeros).normalized();
  }

  /** Rounds towards zero. The divisor is not zero. */
  integerDivide(other: Decimal): Integer {
    const scale = Math.max(this.scale, other.scale);
    return divideIntegers(this.coefficientAt(scale), other.coefficientAt(scale));
  }

  /** The divisor is not zero. */
  remainder(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    const remainder = integerRemainder(this.coefficientAt(scale), other.coefficientAt(scale));
    return new Decimal(remainder, scale);
  }

  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale);
    const left = this.coefficientAt(scale);
    const right = other.coefficientAt(scale);
    return left < right ? -1 : left > right ? 1 : 0;
  }

  /** Keeps `places` decimal places; -2 rounds to hundreds. */
  round(places: number, rounding: Rounding): Decimal {
    const { coefficient, scale } = this;
    if (places >= scale) return this;
    // Far to the left of the digits the answer is known, without a huge power of ten.
    const isDirected = rounding === 'floor' || rounding === 'ceiling';
    if (places < 0 && !isDirected && -places > String(coefficient).length) return new Decimal(0, 0);
    const rounded = divideRounding(coefficient, powerOfTen(scale - places), rounding);
    return places >= 0 ? new Decimal(rounded, places) : new Decimal(shiftLeft(rounded, -places), 0);
  }

  /** Rounds towards zero. */
  toInteger(): Integer {
    return this.round(0, 'truncate').coefficient;
  }

  /** The nearest double. */
  toNumber(): number {
    const { coefficient, scale } = this;
    // Both operands are exact, so the division rounds correctly.
    if (typeof coefficient === 'number' && scale < POWERS_OF_TEN.length) {
      return coefficient / POWERS_OF_TEN[scale];
    }
    return Number(`${coefficient}e-${scale}`);
  }

  /** The same value at the least scale. */
  normalized(): Decimal {
    let { coefficient, scale } = this;
    if (coefficient === 0) return new Decimal(0, 0);
    if (scale === 0 || integerRemainder(coefficient, 10) !== 0) return this;
    if (typeof coefficient === 'number') {
      for (; scale > 0 && coefficient % 10 === 0; scale--) coefficient /= 10;
      return new Decimal(coefficient, scale);
    }
    const digits = String(coefficient);
    const zeros = digits.length - significantLength(digits, digits.length - scale);
    return new Decimal(divideIntegers(coefficient, powerOfTen(zeros)), scale - zeros);
  }

  toString(): string {
    const { coefficient, scale } = this;
    if (scale === 0) return String(coefficient);
    if (typeof coefficient === 'number' && scale < FRACTIONS.length)
      return shortText(coefficient, scale);
    const digits = String(absoluteInteger(coefficient)).padStart(scale + 1, '0');
    const point = digits.length - scale;
    const end = significantLength(digits, point);
    const whole = (coefficient < 0 ? '-' : '') + digits.slice(0, point);
    return end === point ? whole : `${whole}.${digits.slice(point, end)}`;
  }
}

/** Whether the quotient has finitely many places. The divisor is positive. */
function ends(dividend: number, divisor: number): boolean {
  let rest = divisor;
  while (Number.isInteger(rest / 2)) rest /= 2;
  while (rest % 5 === 0) rest /= 5;
  return dividend % rest === 0;
}

/** Leaves out zeros at the end, so that equal operands always give equal quotients. */
function longestScale(left: Decimal, right: Decimal): number {
  return Math.max(left.normalized().scale, right.normalized().scale);
}
