import { memoize } from './memoize.ts';

/** Each name comes in full and then abbreviated. */
export interface DateNames {
  months: readonly (readonly string[])[];
  /** From Monday. */
  days: readonly (readonly string[])[];
}

function abbreviated(names: string): string[][] {
  return names.split(' ').map((name) => [name, name.slice(0, 3)]);
}

/** Spelt out here because starting `Intl` takes tens of milliseconds. */
const ENGLISH_NAMES: DateNames = {
  months: abbreviated(
    'January February March April May June July August September October November December',
  ),
  days: abbreviated('Monday Tuesday Wednesday Thursday Friday Saturday Sunday'),
};

function isKnownLanguage(language: string): boolean {
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(language).length > 0;
  } catch {
    return false;
  }
}

function namesOf(language: string, part: 'month' | 'weekday', dates: number[]): string[][] {
  const formats = ['long', 'short'].map(
    (style) =>
      new Intl.DateTimeFormat(language, { [part]: style, calendar: 'gregory', timeZone: 'UTC' }),
  );
  return dates.map((date) => formats.map((format) => format.format(date).replace(/\.$/, '')));
}

/** Null for a language that `Intl` does not know. */
export const dateNamesIn = memoize((language): DateNames | null => {
  if (/^(?:en(?:-|$)|$)/i.test(language)) return ENGLISH_NAMES;
  if (!isKnownLanguage(language)) return null;
  // The year 2001 began on a Monday.
  const months = Array.from({ length: 12 }, (_, month) => Date.UTC(2001, month));
  const days = Array.from({ length: 7 }, (_, day) => Date.UTC(2001, 0, day + 1));
  return { months: namesOf(language, 'month', months), days: namesOf(language, 'weekday', days) };
});
