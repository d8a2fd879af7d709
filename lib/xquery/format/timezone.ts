import { XS } from '../values/atomic-type.ts';
import type { DateTime } from '../values/date-time.ts';
import type { Marker } from './date-picture.ts';
import { type DigitPattern, parseDigitPattern, translateDigits } from './digits.ts';
import { memoize } from './memoize.ts';

/** Where to look for the name of an offset when no timezone is given, in order of preference. */
const WELL_KNOWN_ZONES = [
  'America/New_York',
  'America/Chicago',
  'America/Denver',
  'America/Los_Angeles',
  'America/Anchorage',
  'Pacific/Honolulu',
  'Europe/Paris',
  'Europe/Athens',
  'Europe/London',
  'Asia/Kolkata',
  'Australia/Sydney',
];
/** Each kind of English abbreviates only the timezones near its speakers. */
const NAMING_LOCALES = ['en-US', 'en-GB', 'en-IN', 'en-AU'];
const LATEST_JAVASCRIPT_DATE = 8.64e15;

/** By `locale style zone`; null for a zone that does not exist. */
const zoneFormat = memoize((key): Intl.DateTimeFormat | null => {
  const [locale, style, timeZone] = key.split(' ');
  const timeZoneName = style === 'short' ? 'short' : 'longOffset';
  try {
    return new Intl.DateTimeFormat(locale, { timeZone, timeZoneName });
  } catch {
    return null;
  }
});

function describeZone(key: string, value: DateTime): string | undefined {
  // A time has no date, so it takes the standard time of today's rules.
  const moment =
    value.type === XS.time ? Date.UTC(new Date().getUTCFullYear(), 0) : value.toMilliseconds();
  if (Math.abs(moment) > LATEST_JAVASCRIPT_DATE) return undefined;
  const parts = zoneFormat(key)?.formatToParts(moment);
  return parts?.find((part) => part.type === 'timeZoneName')?.value;
}

/** Minutes east of UTC in an IANA timezone at that instant; undefined for any other place. */
export function offsetIn(place: string, value: DateTime): number | undefined {
  if (!place.includes('/') && place !== 'UTC') return undefined;
  const text = describeZone(`en-US offset ${place}`, value);
  if (text === undefined) return undefined;
  const [, sign, hours = '0', minutes = '0'] = /([+-])(\d\d):(\d\d)/.exec(text) ?? [];
  return (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -1 : 1);
}

/** Such as `CEST`. */
export function timezoneName(value: DateTime, place: string | null): string | undefined {
  const isZone = place !== null && offsetIn(place, value) !== undefined;
  if (!isZone && value.timezone === 0) return 'GMT';
  const zone = isZone
    ? place
    : WELL_KNOWN_ZONES.find((each) => offsetIn(each, value) === value.timezone);
  if (zone === undefined) return undefined;
  for (const locale of NAMING_LOCALES) {
    const name = describeZone(`${locale} short ${zone}`, value);
    if (name !== undefined && /^[A-Z]+$/.test(name)) return name;
  }
  return undefined;
}

/** From twelve hours west to twelve hours east. */
const MILITARY_LETTERS = 'YXWVUTSRQPONZABCDEFGHIKLM';

/** A pattern of one or two digits shows minutes only if there are any. */
function joinOffset(hours: string, minutes: string, pattern: DigitPattern): string {
  const { mandatory, optional, grouping } = pattern;
  for (const [minuteDigits, separator] of grouping.separators) {
    return hours.padStart(mandatory - minuteDigits, '0') + separator + minutes;
  }
  if (mandatory + optional > 2) return hours.padStart(mandatory - 2, '0') + minutes;
  return hours.padStart(mandatory, '0') + (minutes === '00' ? '' : `:${minutes}`);
}

/** Writes a timezone in digits or as a military letter. */
export function writeOffset(timezone: number | null, marker: Marker): string {
  const { token, isDigits, digits } = marker.format;
  if (timezone === null) return token === 'Z' ? 'J' : '';
  if (timezone === 0 && marker.isTraditional) return 'Z';
  const letter: string | undefined = MILITARY_LETTERS[timezone / 60 + 12];
  if (token === 'Z' && letter !== undefined) return letter;

  const pattern = isDigits ? digits : parseDigitPattern('00:00', 'FOFD1340');
  const hours = String(Math.floor(Math.abs(timezone) / 60));
  const minutes = String(Math.abs(timezone) % 60).padStart(2, '0');
  const prefix = (marker.component === 'z' ? 'GMT' : '') + (timezone < 0 ? '-' : '+');
  return prefix + translateDigits(joinOffset(hours, minutes, pattern), pattern.zero);
}
