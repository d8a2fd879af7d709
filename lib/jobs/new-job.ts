import type { StylesheetStart } from '../contract/evaluation.ts';
import type { FileSelection, JobOptions, JobTarget, RunOptions } from '../contract/jobs.ts';
import { pathFault } from '../contract/paths.ts';
import { type Caller, demand, narrow, type Permission } from '../contract/permission.ts';
import { badRequest } from '../contract/problem.ts';
import { checkLimit, type Limits } from '../contract/settings.ts';
import { checkTarget, timePlaceholders, wrongTarget } from '../contract/targets.ts';
import { checkNotFed } from './batch/file-targets.ts';
import type { JobDependencies } from './dependencies.ts';
import { jobProblem, located, quoted } from './errors.ts';
import {
  checkRecordFields,
  contextFileOf,
  isExport,
  readsRecords,
} from './exports/export-checks.ts';
import { AS_ITEMS, checkRecordWork, evaluationFor, recordWorkOf } from './exports/record-tasks.ts';
import { demandToStore } from './run/targets.ts';
import { evaluationOf, OF_COMBINING } from './run/work.ts';
import { resolveSchedule } from './schedule/resolve-schedule.ts';
import type { Schedule } from './schedule/schedule.ts';
import type { Definition, Job } from './state/job.ts';

export const ID_PREFIX = 'job';

const MAX_ID_LENGTH = 200;
const EXCERPT_LENGTH = 1000;

export interface JobRequest extends Definition {
  options: JobOptions;
  each?: FileSelection;
}

export type CheckDependencies = Pick<JobDependencies, 'evaluator' | 'limits' | 'clock'> &
  Partial<Pick<JobDependencies, 'files'>>;

/** Refuses what can be seen to be wrong without storing or running anything. */
export async function checkRequest(
  { evaluator, limits, clock, files }: CheckDependencies,
  caller: Caller,
  request: JobRequest,
  { ofTrigger, schedule }: { ofTrigger?: JobTarget; schedule?: Schedule } = {},
): Promise<void> {
  const { options, bindings, each, combine } = request;
  demand(caller.permission, 'read', 'Starting a job');
  if (options.service) {
    demand(caller.permission, 'admin', 'Registering a service');
    if (Object.keys(bindings).length > 0) {
      throw jobProblem('service', 'A service can have neither bindings nor a context.');
    }
  }
  checkLimits(options, limits);
  if (options.keep !== undefined && options.cache === false) {
    throw badRequest('The option "keep" needs a result to keep, but "cache" is false.');
  }
  const { repetition } = schedule ?? resolveSchedule(options, clock.now());
  if (each?.changed && !repetition) {
    throw badRequest('"each.changed" needs a batch that repeats. Give "interval" or "cron".');
  }
  const job = { ...caller, permission: narrow(caller.permission, options.permission), options };
  if (each) {
    demand(job.permission, 'read', 'Listing the files of a batch');
    checkBatch(request, limits);
  } else if (combine !== undefined) {
    throw badRequest('"combine" needs "each", which selects the files of a batch.');
  }
  checkRecordFields({ ...request, ...ofTrigger }, { isOfTrigger: ofTrigger !== undefined });
  if (readsRecords(request)) demand(job.permission, 'read', 'Reading records');
  checkTargets(request, job.permission, clock.now());
  const { target = each?.target, output } = ofTrigger ?? request;
  const check = (definition: Definition, start?: StylesheetStart): Promise<void> =>
    evaluator.check({
      // A run's identity marks the evaluation as a job's, which may be updating.
      ...evaluationOf(job, definition, limits, { id: '', run: '' }),
      ...start,
      output,
      target: target === undefined ? undefined : { path: target },
      timeoutSeconds: limits.requestSeconds,
      memoryMegabytes: limits.memoryMegabytes,
    });
  const work = recordWorkOf(request, each);
  if (!request.rows) await check(request);
  if (work) {
    const path = each || ofTrigger ? undefined : contextFileOf(request);
    const size = (path === undefined ? undefined : await files?.stat(path))?.size ?? 0;
    const file = { path: path ?? 'records.xml', etag: '', size };
    const evaluation = {
      ...evaluationFor({ limits }, { ...job, id: '' }, request, file.path),
      timeoutSeconds: limits.requestSeconds,
    };
    const format = isExport({ ...request, ...ofTrigger })
      ? { name: target ?? '', output, partition: request.partition }
      : AS_ITEMS;
    await checkRecordWork({ evaluator }, { evaluation, file, work, format });
  }
  if (combine === undefined) return;
  await check(combineDefinition(combine, bindings, []), OF_COMBINING).catch((error: unknown) =>
    Promise.reject(located('In "combine"', error)),
  );
}

export function combineDefinition(
  query: string,
  bindings: Definition['bindings'],
  results: Definition['bindings'][string],
): Definition {
  return { source: { query }, bindings: { ...bindings, results } };
}

function checkTargets(request: JobRequest, held: Permission, now: number): void {
  const { target, output, each } = request;
  if (output && (target ?? each?.target) === undefined) {
    throw badRequest('"output" needs a "target".');
  }
  const check = (template: string, hasName: boolean): void => {
    checkTarget(template, { hasName, hasPart: isExport(request) });
    demandToStore(held, template);
    if (each) checkNotFed(each, template, timePlaceholders(now));
  };
  if (target !== undefined) check(target, false);
  if (each?.target === undefined) return;
  check(each.target, true);
  if (!each.target.includes('{name}')) {
    throw wrongTarget(
      each.target,
      'without {name}, each file would overwrite the last. For one file, use "target"',
    );
  }
}

function checkLimits({ timeout = 0, memory = 0 }: RunOptions, limits: Limits): void {
  checkLimit('The option "timeout"', timeout, limits, 'jobSeconds');
  checkLimit('The option "memory"', memory, limits, 'memoryMegabytes');
}

/** Why `id` cannot stand in a URL's path as the name of a job or a trigger. */
export function idFault(id: string): string | undefined {
  if (id.length === 0 || id.length > MAX_ID_LENGTH) {
    return `it must have 1 to ${MAX_ID_LENGTH} characters`;
  }
  if (/[\p{Cc}\p{Cs}/\\%?#]|^\.\.?$/u.test(id)) {
    return 'it must not be "." or "..", nor have control characters or any of / \\ % ? #';
  }
  return undefined;
}

export function checkCustomId(id: string): void {
  const fault = id.startsWith(ID_PREFIX) ? `it must not start with "${ID_PREFIX}"` : idFault(id);
  if (fault) throw jobProblem('id', `${quoted(id)} cannot be the id of a job: ${fault}.`);
}

export function definitionOf(request: Definition): Definition {
  const { source, bindings, combine, file, target, output, rows, split, namespaces, partition } =
    request;
  return { source, bindings, combine, file, target, output, rows, split, namespaces, partition };
}

/** What a job's row takes from its request. */
export function fieldsFor(
  request: JobRequest,
  definition: Job['definition'],
  schedule: Schedule,
): Pick<
  Job,
  'definition' | 'excerpt' | 'options' | 'schedule' | 'cache' | 'service' | 'each' | 'isExport'
> {
  const { options, each } = request;
  return {
    definition,
    excerpt: 'inline' in definition ? undefined : excerptOf(request),
    options,
    schedule,
    cache: options.cache ?? (options.keep !== undefined || !schedule.repetition),
    service: options.service ?? false,
    each,
    isExport: isExport(request) || undefined,
  };
}

/** A job before its first run. */
export function newJob(
  identity: Pick<Job, 'id' | 'uid' | 'created' | 'definition'>,
  caller: Caller,
  request: JobRequest,
  schedule: Schedule,
): Job {
  return {
    ...identity,
    owner: caller.owner,
    permission: narrow(caller.permission, request.options.permission),
    ...fieldsFor(request, identity.definition, schedule),
    nextRun: schedule.first,
    runs: 0,
    skipped: 0,
    recentRuns: [],
  };
}

/** A pattern that no path can match, such as the prefix `/in/`, would otherwise fail in silence. */
export function checkPattern({ prefix = '', suffix = '' }: FileSelection): void {
  const fault = pathFault(`${prefix}x${suffix}`);
  if (!fault) return;
  throw badRequest(
    `No path has the prefix ${quoted(prefix)} and the suffix ${quoted(suffix)}: ${fault}.`,
  );
}

function checkBatch({ each = {}, bindings, combine }: JobRequest, limits: Limits): void {
  checkPattern(each);
  checkLimit('"each.concurrency"', each.concurrency ?? 0, limits, 'batchConcurrency');
  if ('' in bindings) throw badRequest('A batch takes no context: each file is the context.');
  if (combine !== undefined && ('results' in bindings || '$results' in bindings)) {
    throw badRequest('The binding "results" is taken: "combine" gets the results in it.');
  }
}

function excerptOf({ source, rows }: Definition): Job['excerpt'] {
  if ('uri' in source) return source;
  const { query: whole } = source;
  const query =
    whole.length <= EXCERPT_LENGTH
      ? whole
      : `${whole.slice(0, EXCERPT_LENGTH).replace(/\p{Cs}$/u, '')}…`;
  return rows ? { rows: query } : { query };
}
