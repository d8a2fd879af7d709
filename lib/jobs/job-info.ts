import type { BatchProgress, ExportFields, JobInfo, RunInfo } from '../contract/jobs.ts';
import { mergeWarnings } from '../contract/warnings.ts';
import { isoTime } from './clock.ts';
import { shownFields } from './exports/export-fields.ts';
import { scheduleWarnings } from './schedule/resolve-schedule.ts';
import {
  type Definition,
  hasResult,
  isRegisteredService,
  type Job,
  latestOutcome,
  type RunRecord,
  stateOf,
} from './state/job.ts';
import { dueAfterRun, skippedSoFar } from './state/transitions.ts';

/** Whoever waits for a job asks for it again and again. */
const MAX_BINDINGS_LENGTH = 256 * 1024;

const REVOKED = {
  status: 401,
  code: 'xqless:unauthorized',
  detail: "The job was stopped because its owner's token has been revoked.",
};

/** With `whole`, it has all of the definition, which a list does without. */
export function describeJob(
  job: Job,
  now: number,
  progress?: BatchProgress,
  whole?: Definition,
): JobInfo {
  const { run } = job;
  const latest = job.recentRuns.at(-1);
  const skipping = job.lease ? skippedSoFar(job, now) : 0;
  return {
    id: job.id,
    state: stateOf(job, now),
    owner: job.owner,
    permission: job.permission,
    created: isoTime(job.created),
    ...('inline' in job.definition ? describeDefinition(job.definition.inline) : job.excerpt),
    ...(whole && { ...describeDefinition(whole), ...describeInputs(whole) }),
    options: job.options,
    service: isRegisteredService(job, now),
    nextRun: optionalTime(run ? dueAfterRun(job, run, now) : job.nextRun),
    started: optionalTime((run ?? latest)?.started),
    finished: optionalTime(run ? undefined : latest?.finished),
    runs: job.runs,
    skipped: job.skipped + skipping,
    ...latestOutcome(job),
    error: job.revoked ? REVOKED : latest?.error,
    retry: run?.retry && {
      number: run.retry.number,
      error: run.retry.error,
      at: optionalTime(run.attempt === 0 ? run.resumeAt : undefined),
    },
    warnings: mergeWarnings(scheduleWarnings(job.options), latest?.warnings),
    resultExpires: optionalTime(hasResult(job, now) ? job.result?.expires : undefined),
    each: job.each,
    progress,
    trigger: job.origin?.trigger,
    file: job.origin?.path,
  };
}

export function describeRun({ due, started, finished, ...rest }: RunRecord): RunInfo {
  return {
    due: isoTime(due),
    started: isoTime(started),
    finished: isoTime(finished),
    ...rest,
    trace: traceOf(rest),
    stack: rest.error?.stack,
  };
}

export function traceOf(run?: Pick<RunRecord, 'trace' | 'error'>): string[] | undefined {
  return run?.trace ?? run?.error?.trace;
}

function describeDefinition(
  definition: Definition,
): Pick<JobInfo, 'query' | 'uri' | 'target' | 'output' | keyof ExportFields> {
  const { target, output } = definition;
  return { ...shownFields(definition), target, output };
}

function describeInputs({
  bindings: all,
  combine,
}: Definition): Pick<JobInfo, 'bindings' | 'context' | 'combine' | 'bindingsOmitted'> {
  if (JSON.stringify(all).length > MAX_BINDINGS_LENGTH) return { combine, bindingsOmitted: true };
  const { '': context, ...bindings } = all;
  return { bindings: Object.keys(bindings).length > 0 ? bindings : undefined, context, combine };
}

function optionalTime(time: number | undefined): string | undefined {
  return time === undefined ? undefined : isoTime(time);
}
