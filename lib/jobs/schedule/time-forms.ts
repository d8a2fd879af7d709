import { DAY, HOUR, MINUTE, SECOND } from '../clock.ts';
import { toInstant, toWallTime } from './time-zone.ts';

export interface Moment {
  instant: number;
  /** The clock reading that was meant. It differs from the instant's if the clocks skip it. */
  wallTime: number;
  form: 'duration' | 'time' | 'dateTime' | 'minute';
}

const DURATION = /^(-)?P(?=.)(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;
const TIME = /^(?:(\d{4}-\d\d-\d\d)T)?(\d\d):([0-5]\d):([0-5]\d)(?:\.(\d+))?(Z|[+-]\d\d:[0-5]\d)?$/;

/** An xs:dayTimeDuration in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const match = DURATION.exec(text);
  if (!match) return undefined;
  const [, minus, days = '0', hours = '0', minutes = '0', seconds = '0', fraction] = match;
  const size = Number(days) * DAY + milliseconds(hours, minutes, seconds, fraction);
  return minus ? -size : size;
}

/** The moment that a `start` or `end` option means, or undefined if it has none of the forms. */
export function parseMoment(text: string, zone: string, now: number): Moment | undefined {
  const duration = parseDuration(text);
  if (duration !== undefined) return atInstant(now + duration, zone, 'duration');
  if (/^\+?\d+$/.test(text)) return nextMinute(Number(text), zone, now);

  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, date, hours, minutes, seconds, fraction, offsetText] = match;
  const time = milliseconds(hours, minutes, seconds, fraction);
  const offset = offsetText === undefined ? undefined : parseOffset(offsetText);
  if (time > DAY || Math.abs(offset ?? 0) > 14 * HOUR) return undefined;

  const at = (wallTime: number, form: Moment['form']): Moment | undefined =>
    offset === undefined
      ? { instant: toInstant(wallTime, zone), wallTime, form }
      : atInstant(wallTime - offset, zone, form);
  if (date !== undefined) {
    const midnight = parseDate(date);
    return midnight === undefined ? undefined : at(midnight + time, 'dateTime');
  }
  const wallNow = offset === undefined ? toWallTime(now, zone) : now + offset;
  const today = wallNow - (wallNow % DAY) + time;
  const moment = at(today, 'time');
  return moment && moment.instant < now ? at(today + DAY, 'time') : moment;
}

function atInstant(instant: number, zone: string, form: Moment['form']): Moment | undefined {
  if (Number.isNaN(new Date(instant).getTime())) return undefined;
  return { instant, wallTime: toWallTime(instant, zone), form };
}

function nextMinute(minute: number, zone: string, now: number): Moment | undefined {
  if (minute > 59) return undefined;
  const wait = (minute * MINUTE - (toWallTime(now, zone) % HOUR) + HOUR) % HOUR;
  return atInstant(now + wait, zone, 'minute');
}

/** Parts of a millisecond round up, so that nothing starts early. */
function milliseconds(hours: string, minutes: string, seconds: string, fraction = ''): number {
  const whole = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND;
  const remainder = /[1-9]/.test(fraction.slice(3)) ? 1 : 0;
  return whole + Number(fraction.slice(0, 3).padEnd(3, '0')) + remainder;
}

function parseOffset(text: string): number {
  if (text === 'Z') return 0;
  const size = milliseconds(text.slice(1, 3), text.slice(4), '0');
  return text.startsWith('-') ? -size : size;
}

function parseDate(text: string): number | undefined {
  const date = new Date(`${text}T00:00:00Z`);
  // Date takes 30 February for a day in March.
  const exists = !Number.isNaN(date.getTime()) && date.toISOString().startsWith(text);
  return exists ? date.getTime() : undefined;
}
