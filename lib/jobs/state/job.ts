import type { QuerySource } from '../../contract/evaluation.ts';
import type { InputFile } from '../../contract/input-file.ts';
import type { Items } from '../../contract/item-json.ts';
import type { InputValue, JsonItem } from '../../contract/items.ts';
import type {
  FailedFile,
  FileSelection,
  JobEvent,
  JobOptions,
  JobState,
  JobTarget,
  RunInfo,
  RunOutcome,
} from '../../contract/jobs.ts';
import type { Permission } from '../../contract/permission.ts';
import type { ProblemDetails } from '../../contract/problem.ts';
import type { Placeholders } from '../../contract/targets.ts';
import type { Version } from '../../contract/updates.ts';
import type { Warning } from '../../contract/warnings.ts';
import type { ExportLane, ExportState } from '../exports/export-state.ts';
import type { Schedule } from '../schedule/schedule.ts';
import type { Payload } from './payloads.ts';

// These are stored formats: a later release may add optional fields, and must keep reading these.

export interface Definition extends JobTarget {
  source: QuerySource;
  bindings: Record<string, InputValue>;
  combine?: string;
  /** Of a triggered job. Earlier releases bound its file as the context. */
  file?: InputFile;
  /** With it, the query is the path of the records. Without `columns`, they are inferred. */
  rows?: { columns?: [name: string, expression: string][] };
  /** Of a triggered job. A batch has it in `each`. */
  split?: string;
  namespaces?: Record<string, string>;
  partition?: string[];
}

export interface Run {
  /** The same for every attempt. */
  id: string;
  due: number;
  /** Of the latest attempt. */
  started: number;
  attempt: number;
  /** Set while no runner works on the run: when to take it up again. */
  resumeAt?: number;
  /** The run let go of its runner by choice, and any wake-up may resume it. */
  paused?: boolean;
  /** It has been paused before. */
  resumed?: boolean;
  /** Set on an extra run, which takes the place of no due time. */
  requested?: RunInfo['requested'];
  /** The due time that its targets are named after, if that is an earlier run's. */
  asOf?: number;
  /** Set once the job has been changed: what it was when this run began. */
  terms?: Terms;
  /** Set once the run has failed with its own error and is tried again. */
  retry?: {
    number: number;
    error: ProblemDetails;
    /** Of the earlier tries. */
    attempts: number;
    /** When the first try started. */
    since: number;
  };
}

/** What a change can alter of the way a job runs. */
export type Terms = Pick<
  Job,
  'definition' | 'options' | 'each' | 'permission' | 'cache' | 'isExport'
>;

export interface RunRecord {
  due: number;
  started: number;
  finished: number;
  outcome: RunOutcome;
  attempts: number;
  /** Due times that passed while it ran. */
  skipped: number;
  failedFiles?: number;
  requested?: RunInfo['requested'];
  error?: ProblemDetails;
  warnings?: Warning[];
  /** Of a run that succeeded. That of a failure is in its error. */
  trace?: string[];
}

/** The right to evaluate. It outlasts a stopped run until the runner has really let go. */
export interface Lease {
  /** The process that holds it. */
  holder: string;
  token: string;
  until: number;
}

/** Inside a row or a batch's part, the items are always a list. */
export interface Success<Form extends Items = JsonItem[]> {
  items: Form;
  trace?: string[];
  warnings?: Warning[];
}

export type Result<Form extends Items = JsonItem[]> = Success<Form> | { error: ProblemDetails };

/** A batch's latest run. Nothing here grows with the number of files. */
export interface Batch {
  run: string;
  /** The due time that its targets are named after. Version 0.1.0 did not note it. */
  due?: number;
  /** Which retry of the run this is. Each has chunks and lanes of its own. */
  round?: number;
  total: number;
  unchanged?: number;
  chunks: number;
  /** Where listing goes on. */
  cursor?: string;
  /** The first few of the listing. */
  warnings?: Warning[];
  /** Set once all files are listed. */
  lanes?: number;
  /** While the run lasts, the lanes hold these counts. */
  done: number;
  failed: number;
  /** Set once the outcomes of all files have been gathered. */
  failures?: Payload<FailedFile[]>;
  /** Kept if files have failed, unless nothing uses the results. */
  rest?: Payload<Rest>;
  /** Set if only files that failed before are being worked on. */
  redo?: Redo;
}

/** The results of a batch's files that succeeded. */
export interface Rest extends Success {
  /** For each failed file, how many items come before the place of its own. */
  gaps: number[];
}

/** What it takes to run a batch's failed files again. */
export interface Redo {
  /** The run that listed the files. It names their receipts, so no later run updates one twice. */
  run: string;
  due: number;
  /** When work on these failures first began. */
  since: number;
  /** How many files had succeeded. */
  done: number;
  failures: Payload<FailedFile[]>;
  rest?: Payload<Rest>;
}

/** A hidden job that works through every `stride`th chunk of a batch. */
export interface Lane {
  job: string;
  /** As `roundOf` names it. */
  run: string;
  index: number;
  stride: number;
  chunks: number;
  /** The chunk at hand, and the counts of those before it. */
  chunk: number;
  done: number;
  failed: number;
  /** The counts within the chunk at hand. */
  partial?: { done: number; failed: number };
  turns: number;
  export?: ExportLane;
}

/** What the job of an index and its lanes work on. */
export interface IndexTask {
  database: string;
  /** The build whose parts the lanes have. */
  build?: string;
}

/** The file that made a trigger start the job. */
export interface Origin {
  trigger: string;
  path: string;
  /** The target is the job's only while the file is so. By default, as it is when the job starts. */
  version?: Version;
  /** No later job of the trigger writes the target instead. */
  keepsTarget?: boolean;
  target?: string;
  /** The target before its placeholders were filled. */
  template?: string;
  /** Of an export, which fills the template itself. */
  placeholders?: Placeholders;
  output?: Record<string, string>;
}

export interface Job {
  id: string;
  /** Tells this job from earlier ones with the same id. */
  uid: string;
  owner: string;
  permission: Permission;
  created: number;
  definition: Payload<Definition>;
  /** The start of a definition that is too large to keep in the row. */
  excerpt?: QuerySource | { rows: string };
  /** As they were given. */
  options: JobOptions;
  schedule: Schedule;
  cache: boolean;
  service: boolean;
  each?: FileSelection;
  /** Its records stream to its target. */
  isExport?: boolean;
  origin?: Origin;
  /** An event started it, so it does not count towards its owner's limit. */
  fromEvent?: boolean;
  /** How many jobs in a row, itself included, triggers or events started. Absent if none. */
  depth?: number;
  /** Digests of the `Idempotency-Key` and of the request that came with it. */
  request?: { key: string; body: string };
  /** The digest of the `Idempotency-Key` that the latest extra run was asked for with. */
  runKey?: string;
  /** When a change gave these options their values. Otherwise they count from `created`. */
  givenAt?: { start?: number; end?: number };
  /** It had `each.changed` before a change, so there may be records of processed files. */
  trackedFiles?: boolean;

  nextRun?: number;
  run?: Run;
  lease?: Lease;
  stopped?: boolean;
  /** Stopped because its owner's token was revoked. */
  revoked?: boolean;
  /** When the last run ended or the job was stopped. */
  ended?: number;
  runs: number;
  skipped: number;
  /** The latest runs, oldest first. Older ones are in rows of their own. */
  recentRuns: RunRecord[];
  result?: { payload: Payload<Result>; expires: number; read?: boolean };
  /** Events still to be published. */
  outbox?: JobEvent[];
  batch?: Batch;
  lane?: Lane;
  index?: IndexTask;
  export?: ExportState;
}

export function stateOf(job: Job, now: number): JobState {
  if (job.run) return job.run.resumeAt === undefined || job.run.paused ? 'running' : 'queued';
  if (job.stopped) return 'stopped';
  if (job.nextRun !== undefined) return job.nextRun > now ? 'scheduled' : 'queued';
  return job.recentRuns.at(-1)?.outcome ?? 'stopped';
}

/** The job as its current run knows it: without the changes that came since the run began. */
export function asBegun(job: Job): Job {
  const terms = job.run?.terms;
  // A stored row has no key for what was undefined.
  return terms ? { ...job, ...terms, each: terms.each, isExport: terms.isExport } : job;
}

/** How many files of the batch's latest run have yet to succeed, as far as is known. */
export function failedFilesOf({ total, failed, failures, redo }: Batch): number {
  return redo && !failures ? total - redo.done : failed;
}

/** The latest run that has ended. One with failed files counts as failed. */
export function latestOutcome(job: Job): { outcome?: RunOutcome; failedFiles?: number } {
  const latest = job.recentRuns.at(-1);
  // Version 0.1.0 did not note the number in the run's record.
  const ofBatch = job.batch?.run === `${job.uid}.${job.runs - 1}` ? job.batch.failed : 0;
  const failedFiles = (latest?.failedFiles ?? ofBatch) || undefined;
  return { outcome: failedFiles ? 'failed' : latest?.outcome, failedFiles };
}

/** It is running, or will. */
export function isActive(job: Job): boolean {
  return job.run !== undefined || job.nextRun !== undefined;
}

export function hasResult(job: Job, now: number): boolean {
  return job.result !== undefined && job.result.expires > now;
}

/** Known to the `jobs:` functions. After that only its history remains, and its id is free. */
export function isLive(job: Job, now: number): boolean {
  return isActive(job) || hasResult(job, now);
}

export function isRegisteredService(job: Job, now: number): boolean {
  if (!job.service) return false;
  const { end } = job.schedule;
  return end === undefined || now < end;
}
