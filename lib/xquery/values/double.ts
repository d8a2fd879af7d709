import { unitAt } from '../base/units.ts';
import { type AtomicType, XS } from './atomic-type.ts';
import { BoxedAtomic } from './atomic.ts';
import { POWERS_OF_TEN, SAFE_DIGITS } from './integer.ts';

/** The canonical form: plain from a millionth up to a million, otherwise as `1.0E6`. */
export function formatDouble(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-6 && magnitude < 1e6) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  if (Number.isNaN(value)) return 'NaN';
  if (magnitude === Infinity) return value > 0 ? 'INF' : '-INF';
  const [mantissa, exponent] = value.toExponential().split('e');
  return `${mantissa}${mantissa.includes('.') ? '' : '.0'}E${Number(exponent)}`;
}

const LEXICAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

function parseUnusual(text: string): number | undefined {
  if (LEXICAL.test(text)) return Number(text);
  if (text === 'INF' || text === '+INF') return Infinity;
  if (text === '-INF') return -Infinity;
  return text === 'NaN' ? NaN : undefined;
}

/** Undefined unless the text is a double without whitespace. */
export function tryParseDouble(text: string): number | undefined {
  const { length } = text;
  if (length === 0 || length > SAFE_DIGITS) return parseUnusual(text);
  // Short plain numbers: the digits and the power of ten are exact, so one division is too.
  const start = unitAt(text, 0) === 45 ? 1 : 0;
  let digits = 0;
  let point = -1;
  for (let index = start; index < length; index++) {
    const code = unitAt(text, index);
    if (code >= 48 && code <= 57) digits = digits * 10 + (code - 48);
    else if (code === 46 && point < 0) point = index;
    else return parseUnusual(text);
  }
  if (length - start === (point < 0 ? 0 : 1)) return undefined;
  const value = point < 0 ? digits : digits / POWERS_OF_TEN[length - point - 1];
  return start === 1 ? -value : value;
}

export class Double extends BoxedAtomic {
  declare readonly value: number;

  constructor(value: number) {
    super();
    this.value = value;
  }

  get type(): AtomicType {
    return XS.double;
  }

  toString(): string {
    return formatDouble(this.value);
  }
}

const FLOAT_DIGITS = 9;

export class Float extends BoxedAtomic {
  declare readonly value: number;

  /** Rounds to single precision. */
  constructor(value: number) {
    super();
    this.value = Math.fround(value);
  }

  get type(): AtomicType {
    return XS.float;
  }

  /** The number with the fewest digits that rounds to this float: 0.1, not 0.10000000149. */
  shortest(): number {
    const { value } = this;
    if (value === 0 || !Number.isFinite(value)) return value;
    for (let digits = 1; digits < FLOAT_DIGITS; digits++) {
      const candidate = Number(value.toPrecision(digits));
      if (Math.fround(candidate) === value) return candidate;
    }
    return Number(value.toPrecision(FLOAT_DIGITS));
  }

  toString(): string {
    return formatDouble(this.shortest());
  }
}
