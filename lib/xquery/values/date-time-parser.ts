import { unitAt } from '../base/units.ts';
import { type AtomicType, XS } from './atomic-type.ts';
import { daysInMonth, parseFraction, SECONDS_PER_DAY } from './calendar.ts';
import { DateTime, REFERENCE_YEAR, shapeOf, WIDEST_TIMEZONE } from './date-time.ts';

const HYPHEN = 45;
const COLON = 58;

// A part that is malformed reads as NaN, which fails every range check further on.

/** Two digits at `index`. */
function pairAt(text: string, index: number): number {
  const tens = unitAt(text, index) - 48;
  const units = unitAt(text, index + 1) - 48;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? tens * 10 + units : NaN;
}

/** The character `mark` at `index`, then two digits. */
function markedPairAt(text: string, index: number, mark: number): number {
  return unitAt(text, index) === mark ? pairAt(text, index + 1) : NaN;
}

function endOfDigits(text: string, start: number): number {
  let end = start;
  const { length } = text;
  while (end < length && unitAt(text, end) >= 48 && unitAt(text, end) <= 57) end++;
  return end;
}

function yearBetween(text: string, start: number, end: number): number {
  if (end - start === 4) return pairAt(text, start) * 100 + pairAt(text, start + 2);
  return end - start > 4 && text[start] !== '0' ? Number(text.slice(start, end)) : NaN;
}

/** All that is left of the text, in minutes. */
function timezoneAt(text: string, index: number): number | null {
  const left = text.length - index;
  if (left === 0) return null;
  const sign = text[index];
  if (left === 1 && sign === 'Z') return 0;
  if (left !== 6 || (sign !== '+' && sign !== '-')) return NaN;
  const minutes = markedPairAt(text, index + 3, COLON);
  const total = pairAt(text, index + 1) * 60 + minutes;
  if (!(minutes < 60 && total <= WIDEST_TIMEZONE)) return NaN;
  return sign === '-' ? -total : total;
}

/** Undefined unless the text is of that calendar type, without whitespace. */
export function tryParseDateTime(text: string, type: AtomicType): DateTime | undefined {
  const { hasYear, hasMonth, hasDay, hasTime } = shapeOf(type);
  let index = 0;
  let year = REFERENCE_YEAR;
  if (hasYear) {
    const start = text.startsWith('-') ? 1 : 0;
    index = endOfDigits(text, start);
    year = yearBetween(text, start, index) * (start === 1 ? -1 : 1);
  } else if (!hasTime) {
    const lead = hasMonth ? '-' : '--';
    if (!text.startsWith(lead)) return undefined;
    index = lead.length;
  }
  const month = hasMonth ? markedPairAt(text, index, HYPHEN) : 1;
  if (hasMonth) index += 3;
  const day = hasDay ? markedPairAt(text, index, HYPHEN) : 1;
  if (hasDay) index += 3;
  if (Number.isNaN(year) || !(month >= 1 && month <= 12)) return undefined;
  if (!(day >= 1 && day <= daysInMonth(year, month))) return undefined;

  let secondOfDay = 0;
  let nanosecond = 0;
  if (hasTime) {
    if (hasDay && text[index++] !== 'T') return undefined;
    const minute = markedPairAt(text, index + 2, COLON);
    const second = markedPairAt(text, index + 5, COLON);
    secondOfDay = pairAt(text, index) * 3600 + minute * 60 + second;
    if (!(minute < 60 && second < 60 && secondOfDay <= SECONDS_PER_DAY)) return undefined;
    index += 8;
    if (index < text.length && text[index] === '.') {
      const start = index + 1;
      index = endOfDigits(text, start);
      if (index === start) return undefined;
      nanosecond = parseFraction(text.slice(start, index));
    }
  }
  const timezone = timezoneAt(text, index);
  if (Number.isNaN(timezone) || (timezone === null && type === XS.dateTimeStamp)) return undefined;
  if (secondOfDay < SECONDS_PER_DAY) {
    return new DateTime(type, year, month, day, secondOfDay, nanosecond, timezone);
  }
  // 24:00:00 is the start of the next day.
  if (nanosecond > 0) return undefined;
  return new DateTime(type, year, month, day, 0, 0, timezone).addSeconds(secondOfDay, 0).as(type);
}
