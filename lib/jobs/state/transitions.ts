import type { RunOutcome } from '../../contract/jobs.ts';
import type { ProblemDetails } from '../../contract/problem.ts';
import type { Limits } from '../../contract/settings.ts';
import { abridgeTrace } from '../../contract/trace.ts';
import { abridgeWarnings, type Warning } from '../../contract/warnings.ts';
import { isoTime, MINUTE, SECOND } from '../clock.ts';
import { abridged, jobProblem, KEPT_BYTES } from '../errors.ts';
import { keptFor } from '../job-options.ts';
import { dueAfter, dueTimes } from '../schedule/schedule.ts';
import { asBegun, failedFilesOf, isActive, type Job, type Lease, type Run } from './job.ts';

// Every change in a job's life, as a pure function. The store applies one by a conditional write.

export const MAX_ATTEMPTS = 3;

const FIRST_RETRY_PAUSE = SECOND;
const LONGEST_RETRY_PAUSE = 10 * MINUTE;

/** Events beyond these are dropped, oldest first, while the event bus is unreachable. */
const OUTBOX_SIZE = 100;

export interface Ending {
  outcome: RunOutcome;
  error?: ProblemDetails;
  warnings?: Warning[];
  trace?: string[];
  result?: Job['result'];
}

/** Starts the run that is due, or takes up one that no runner works on. */
export function claim(job: Job, lease: Lease, now: number): Job | undefined {
  if (job.lease) return undefined;
  const { run, nextRun } = job;
  if (run?.paused) {
    return { ...job, lease, run: { ...run, resumeAt: undefined, paused: false, resumed: true } };
  }
  if (run) {
    if (now < (run.resumeAt ?? now)) return undefined;
    const attempt = run.attempt + 1;
    return { ...job, lease, run: { ...run, attempt, started: now, resumeAt: undefined } };
  }
  if (nextRun === undefined || now < nextRun) return undefined;
  const first: Run = { id: `${job.uid}.${job.runs}`, due: nextRun, started: now, attempt: 1 };
  return { ...job, lease, run: first, nextRun: undefined };
}

/** Lets the run be tried again from `resumeAt`, or fails it if that was its last attempt. */
export function abandon(
  job: Job,
  { resumeAt, cause }: { resumeAt: number; cause: string },
  limits: Limits,
  now: number,
): Job {
  const { run } = job;
  if (!run) return job;
  if (run.attempt < MAX_ATTEMPTS) return { ...job, run: { ...run, resumeAt } };
  const detail = `The run was given up after ${MAX_ATTEMPTS} attempts. ${cause}`;
  const error = jobProblem('crashed', detail).details;
  const { options, cache } = asBegun(job);
  const expires = now + keptFor(options, limits);
  const result = cache ? { payload: { inline: { error } }, expires } : undefined;
  return finish(job, { outcome: 'failed', error, result }, now);
}

/** Adds a run outside the schedule, to a job that has none under way. */
export function requestRun(job: Job, extra: Pick<Run, 'requested' | 'asOf'>, now: number): Job {
  const id = `${job.uid}.${job.runs}`;
  return {
    ...job,
    run: { id, due: now, started: now, attempt: 0, resumeAt: now, ...extra },
    // A stopped schedule stays stopped.
    stopped: job.schedule.repetition && job.stopped,
    // Whoever waits for the result next means this run's.
    result: undefined,
  };
}

/** Lets the run under way end as it began, whatever is changed next. */
export function keepTerms(job: Job): Job {
  const { run, definition, options, each, permission, cache, isExport } = job;
  if (!run || run.terms) return job;
  return {
    ...job,
    run: { ...run, terms: { definition, options, each, permission, cache, isExport } },
  };
}

export function hasRetriesLeft({ options }: Job, run: Run): boolean {
  return (run.retry?.number ?? 0) < (options.retries ?? 0);
}

/** Has a run that failed with its own error start afresh, after twice the pause of last time. */
export function retryLater(job: Job, error: ProblemDetails, now: number): Job {
  const { run } = job;
  if (!run) return job;
  const { number = 0, attempts = 0, since = run.started } = run.retry ?? {};
  const retry = {
    number: number + 1,
    error: abridged(error),
    attempts: attempts + run.attempt,
    since,
  };
  const resumeAt = now + Math.min(FIRST_RETRY_PAUSE * 2 ** number, LONGEST_RETRY_PAUSE);
  return { ...job, run: { ...run, attempt: 0, resumeAt, retry } };
}

/** The due times that the current run has made the job pass over. */
export function skippedSoFar({ run, schedule, nextRun }: Job, now: number): number {
  if (!run || run.requested || nextRun !== undefined) return 0;
  return dueTimes(schedule, run.retry?.since ?? run.started, now).length;
}

/** When the run after the current one falls due, if this one ends now. */
export function dueAfterRun({ schedule, nextRun }: Job, run: Run, now: number): number | undefined {
  return nextRun ?? (run.requested ? undefined : dueAfter(schedule, Math.max(now, run.due)));
}

/** Frees the runner without using up an attempt. */
export function pause(job: Job, resumeAt: number): Job {
  return job.run ? { ...job, run: { ...job.run, resumeAt, paused: true } } : job;
}

/**
 * Records the run's outcome. The next run is the first that falls due from now on, which skips
 * those that passed meanwhile and collapses those of an outage.
 */
export function finish(
  job: Job,
  { outcome, error, warnings, trace, result }: Ending,
  now: number,
): Job {
  const { run } = job;
  if (!run) return job;
  const skipped = skippedSoFar(job, now);
  const batch = job.batch?.run === run.id ? job.batch : undefined;
  // A batch that fails still says what its listing left out, which may be the cause.
  const ofListing = batch?.warnings;
  const record = {
    due: run.due,
    started: run.started,
    finished: now,
    outcome,
    attempts: run.attempt + (run.retry?.attempts ?? 0),
    skipped,
    failedFiles: (batch && failedFilesOf(batch)) || undefined,
    requested: run.requested,
    error: error && abridged(error),
    warnings: abridgeWarnings(warnings) ?? ofListing,
    trace: abridgeTrace(trace, KEPT_BYTES),
  };
  const finished: Job = {
    ...job,
    run: undefined,
    nextRun: outcome === 'stopped' ? undefined : dueAfterRun(job, run, now),
    batch: asBegun(job).each && job.batch,
    ended: now,
    runs: job.runs + 1,
    skipped: job.skipped + skipped,
    recentRuns: [...job.recentRuns, record],
    result,
  };
  return announce(finished, run.id, { outcome, error }, now);
}

/** Ends the schedule and the run, and drops the result. The lease stays with its runner. */
export function stop(job: Job, now: number): Job {
  if (!isActive(job)) return { ...job, result: undefined };
  const ending: Ending = { outcome: 'stopped' };
  if (job.run) return { ...finish(job, ending, now), stopped: true };
  const stopped = { ...job, stopped: true, nextRun: undefined, result: undefined, ended: now };
  return announce(stopped, `${job.uid}.stop.${now}`, ending, now);
}

/** Stops a job that may no longer run, and unregisters it if it is a service. */
export function revoke(job: Job, now: number): Job {
  if (!isActive(job) && !job.service) return job;
  return { ...stop(job, now), stopped: true, service: false, revoked: true };
}

/** Puts `next` in the place of `previous`. A service keeps its history. */
export function replace(previous: Job, next: Job, now: number): Job {
  const { lease, outbox, uid, runs, runKey, skipped, recentRuns } = previous.run
    ? stop(previous, now)
    : previous;
  if (!previous.service || !next.service) return { ...next, lease, outbox };
  // A registration that was slow to be stored must not bring back a due time that has had its run.
  const lastDue = recentRuns.findLast(({ requested }) => !requested)?.due ?? -Infinity;
  const nextRun = dueAfter(next.schedule, lastDue) ?? lastDue + 1;
  return { ...next, nextRun, uid, runs, runKey, skipped, recentRuns, lease, outbox };
}

function announce(job: Job, run: string, { outcome, error }: Ending, now: number): Job {
  if (job.lane || job.index) return job;
  const event = {
    id: job.id,
    run,
    outcome,
    final: !isActive(job),
    finished: isoTime(now),
    errorCode: error && abridged(error).code,
    trigger: job.origin?.trigger,
    file: job.origin?.path,
    depth: job.depth,
  };
  return { ...job, outbox: [...(job.outbox ?? []), event].slice(-OUTBOX_SIZE) };
}
