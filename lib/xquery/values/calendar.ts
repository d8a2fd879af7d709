// The proleptic Gregorian calendar with a year 0, as XML Schema 1.1 has it.

export const SECONDS_PER_DAY = 86_400;
export const NANOSECONDS_PER_SECOND = 1_000_000_000;
/** Decimal places of a second that dates, times and durations keep. */
export const SECOND_PLACES = 9;

const DAYS_PER_400_YEARS = 146_097;
/** From 1 March of the year 0 to 1 January 1970. */
const DAYS_BEFORE_EPOCH = 719_468;
const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export interface CalendarDate {
  year: number;
  month: number;
  day: number;
}

export function daysInMonth(year: number, month: number): number {
  const isLeapFebruary = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return isLeapFebruary ? 29 : MONTH_LENGTHS[month - 1];
}

// Both conversions count years from March, which puts the leap day at the end of a year.

function daysBeforeYear(year: number): number {
  return year * 365 + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
}

function daysBeforeMonth(monthsSinceMarch: number): number {
  return Math.floor((153 * monthsSinceMarch + 2) / 5);
}

/** Days since 1 January 1970. */
export function epochDayOf(year: number, month: number, day: number): number {
  const before =
    month > 2
      ? daysBeforeYear(year) + daysBeforeMonth(month - 3)
      : daysBeforeYear(year - 1) + daysBeforeMonth(month + 9);
  return before + day - 1 - DAYS_BEFORE_EPOCH;
}

export function dateOfEpochDay(epochDay: number): CalendarDate {
  const days = epochDay + DAYS_BEFORE_EPOCH;
  let year = Math.floor((days * 400) / DAYS_PER_400_YEARS);
  if (daysBeforeYear(year + 1) <= days) year++;
  const dayOfYear = days - daysBeforeYear(year);
  const months = Math.floor((5 * dayOfYear + 2) / 153);
  const day = dayOfYear - daysBeforeMonth(months) + 1;
  return months < 10
    ? { year, month: months + 3, day }
    : { year: year + 1, month: months - 9, day };
}

/** Monday is 1. */
export function dayOfWeek(epochDay: number): number {
  return ((((epochDay + 3) % 7) + 7) % 7) + 1;
}

/** `.25` for a quarter of a second, and nothing for none. */
export function formatFraction(nanoseconds: number): string {
  if (nanoseconds === 0) return '';
  return `.${String(nanoseconds).padStart(SECOND_PLACES, '0').replace(/0+$/, '')}`;
}

/** The nanoseconds that the digits after a point stand for. Further digits are dropped. */
export function parseFraction(digits: string): number {
  return Number(digits.slice(0, SECOND_PLACES).padEnd(SECOND_PLACES, '0'));
}
