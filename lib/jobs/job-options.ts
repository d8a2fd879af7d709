import * as z from 'zod';
import { ENGINE_NAMES } from '../contract/evaluation.ts';
import type { JobOptions } from '../contract/jobs.ts';
import { Flag, PositiveNumber, stylesheetStart } from '../contract/option-schemas.ts';
import { PERMISSIONS } from '../contract/permission.ts';
import { badRequest } from '../contract/problem.ts';
import type { Limits } from '../contract/settings.ts';
import { DAY, SECOND } from './clock.ts';
import { quoted } from './errors.ts';
import { parseDuration } from './schedule/time-forms.ts';

const MAX_RETRIES = 100;

/** The store removes results after 30 days. */
const LONGEST_KEEP = 29 * DAY;

// A service's options must be writable as jobs.xml.
const xmlText = z
  .string()
  .refine(
    (text) => !/[\0-\x08\v\f\x0E-\x1F\p{Cs}\uFFFE\uFFFF]/u.test(text),
    'expected text without control characters',
  );
const time = z.union([z.string().max(100), z.number()], 'expected a string or an integer');

const RETRIES = `expected a whole number from 0 to ${MAX_RETRIES}`;
const retryCount = z.int(RETRIES).min(0, RETRIES).max(MAX_RETRIES, RETRIES);
const retries = z.union(
  [retryCount, z.string().regex(/^\d+$/, RETRIES).transform(Number).pipe(retryCount)],
  RETRIES,
);
const COUNT = 'expected a whole number from 0';
const count = z.int(COUNT).min(0, COUNT);
const tolerate = z.union(
  [count, z.string().regex(/^\d+$/, COUNT).transform(Number).pipe(count)],
  COUNT,
);
const keep = z
  .string()
  .max(100)
  .refine((text) => {
    const duration = parseDuration(text) ?? 0;
    return duration > 0 && duration <= LONGEST_KEEP;
  }, 'expected a positive dayTimeDuration of up to 29 days, such as PT12H or P7D');

export const scheduleOptionsSchema = z.strictObject({
  start: time.optional().describe('A dayTimeDuration, time, dateTime, or minute of the hour'),
  end: time.optional().describe('When to stop scheduling, in the forms of `start`'),
  interval: time.optional().describe('A dayTimeDuration of at least PT1S, or rate(…)'),
  cron: z
    .string()
    .max(500)
    .optional()
    .describe("Five fields, six with the second first, or EventBridge's cron(…) or rate(…)"),
  timezone: z.string().max(100).optional().describe('An IANA zone; default UTC'),
});

export const runOptionsSchema = z.strictObject({
  'base-uri': xmlText.max(2000).optional(),
  permission: z.enum(PERMISSIONS).optional().describe("Can only narrow the owner's"),
  timeout: PositiveNumber.optional().describe('Seconds for each evaluation'),
  memory: PositiveNumber.optional().describe('Megabytes for each evaluation'),
  engine: z.enum(ENGINE_NAMES).optional(),
  autodeclare: Flag.optional(),
  strict: Flag.optional().describe(
    'Allows XQuery 3.1 alone, without the syntax of XQuery 4.0 and BaseX',
  ),
  repair: Flag.optional().describe(
    'Drops forbidden control characters and leading blank lines from XML, with a warning',
  ),
  ...stylesheetStart,
  retries: retries
    .optional()
    .describe("How often to try a failed run, or a batch's failed files, again; default 0"),
  keep: keep.optional().describe('How long the result lasts: a dayTimeDuration of up to 29 days'),
  tolerate: tolerate
    .optional()
    .describe('How many records may fail before the run does; default 0'),
  'part-size': PositiveNumber.optional().describe(
    'Megabytes of a file for each {part} of an export; default 64',
  ),
});

export const jobOptionsSchema = z.strictObject({
  id: z.string().optional().describe('An unused id that does not start with "job"'),
  ...scheduleOptionsSchema.shape,
  cache: Flag.optional().describe('Keep the result; by default for a single run only'),
  service: Flag.optional().describe('List the job as a service, replacing one of the same id'),
  log: xmlText.max(1000).optional().describe('Logged before and after each run'),
  ...runOptionsSchema.shape,
});

/** For how many milliseconds a result lasts. */
export function keptFor(options: JobOptions, { resultSeconds }: Limits): number {
  return parseDuration(options.keep ?? '') ?? resultSeconds * SECOND;
}

/** Reads options that did not come through a validated route. A bad one is refused by name. */
export function parseJobOptions(input: Record<string, unknown>): JobOptions {
  const parsed = jobOptionsSchema.safeParse(input);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue.code === 'unrecognized_keys') {
    const known = Object.keys(jobOptionsSchema.shape).join(', ');
    throw badRequest(`Unknown option ${quoted(issue.keys[0])}. The options are ${known}.`);
  }
  const name = String(issue.path[0]);
  throw badRequest(`Option "${name}": ${quoted(input[name])} is not valid: ${issue.message}.`);
}
