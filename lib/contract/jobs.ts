/** Jobs, runs and triggers as callers see them. Times are ISO 8601, in UTC. */
import type { EngineName, StylesheetStart } from './evaluation.ts';
import type { FailedRecord } from './exports.ts';
import type { FileEventKind, InputKind } from './input-file.ts';
import type { InputValue, JsonItem } from './items.ts';
import type { Permission } from './permission.ts';
import type { ProblemDetails } from './problem.ts';
import type { StackFrame } from './stack.ts';
import type { Warning } from './warnings.ts';

export const JOB_STATES = [
  'scheduled',
  'queued',
  'running',
  'succeeded',
  'failed',
  'stopped',
] as const;

export type JobState = (typeof JOB_STATES)[number];
/** The job is running, or will. */
export function isActiveState(state: JobState): boolean {
  return state === 'scheduled' || state === 'queued' || state === 'running';
}

export const RUN_OUTCOMES = ['succeeded', 'failed', 'stopped'] as const;

export type RunOutcome = (typeof RUN_OUTCOMES)[number];

export interface ScheduleOptions {
  start?: string | number;
  end?: string | number;
  interval?: string | number;
  cron?: string;
  timezone?: string;
}

/** The options that govern each run. Triggers have them too. */
export interface RunOptions extends StylesheetStart {
  'base-uri'?: string;
  permission?: Permission;
  /** Seconds. */
  timeout?: number;
  /** Megabytes. */
  memory?: number;
  engine?: EngineName;
  autodeclare?: boolean;
  /** Allows XQuery 3.1 alone, without the syntax of XQuery 4.0 and BaseX. */
  strict?: boolean;
  /** Drops forbidden control characters and leading blank lines from XML, with a warning. */
  repair?: boolean;
  /** How often a run that fails with its own error is tried again. Of a batch, its failed files. */
  retries?: number;
  /** How long the result lasts, as a dayTimeDuration of up to 29 days. */
  keep?: string;
  /** How many records of an export may fail before the run does. The default is 0. */
  tolerate?: number;
  /** How many megabytes of a file go into each `{part}` of an export. It may be a fraction. */
  'part-size'?: number;
}

export interface JobOptions extends ScheduleOptions, RunOptions {
  id?: string;
  cache?: boolean;
  service?: boolean;
  log?: string;
}

/** The files of a batch. */
export interface FileSelection {
  prefix?: string;
  suffix?: string;
  /** How many to work on at a time. */
  concurrency?: number;
  /** How each file becomes the context item. The default is `xml`. */
  input?: InputKind;
  /** Only the files that are new or changed since the job last processed them successfully. */
  changed?: boolean;
  /** Where to store each file's result. `{name}` is the path between prefix and suffix. */
  target?: string;
  /** A path such as `/export/record`. The query then runs for each record of each file. */
  split?: string;
}

/** What makes a job or a trigger read files record by record, so that they can be of any size. */
export interface ExportFields {
  /** In place of a query: the path of the records, each of which becomes a row. */
  rows?: string;
  /** An expression for each column, by its name. Without them, columns are inferred. */
  columns?: Record<string, string> | [name: string, expression: string][];
  /** The prefixes in `rows`, `columns` and `each.split`. */
  namespaces?: Record<string, string>;
  /** The columns whose values choose folders, such as `year=2026/`, before the file's name. */
  partition?: string[];
}

/** What makes a job store each run's result, which is then the path. */
export interface JobTarget {
  /** Its ending chooses the format. `{date}` and `{time}` are of the due time, in the job's zone. */
  target?: string;
  /** Serialization parameters for `target`, or without one for `each.target`. */
  output?: Record<string, string>;
}

/** The body of `POST /v1/jobs`. */
export interface JobBody extends JobTarget, ExportFields {
  query?: string;
  uri?: string;
  bindings?: Record<string, InputValue>;
  context?: InputValue;
  options?: JobOptions;
  each?: FileSelection;
  combine?: string;
}

type Changes<Fields> = { [Name in keyof Fields]?: Fields[Name] | null };

/**
 * The body of `PATCH /v1/jobs/{id}`. What it does not name stays, and `null` removes. That also
 * holds inside `options`, `each`, `bindings` and `output`. `query`, `uri` and `rows` replace
 * each other.
 */
export interface JobChange extends Changes<Omit<JobBody, 'options' | 'each' | 'output'>> {
  options?: Changes<JobOptions> | null;
  each?: Changes<FileSelection> | null;
  output?: Record<string, string | null> | null;
  /** Lets a stopped job go on with its schedule. */
  resume?: boolean;
}

/** The filters of `GET /v1/jobs`. A job must pass all that are given. */
export interface JobFilter {
  state?: JobState;
  /** Of the latest run that has ended. One with failed files counts as `failed`. */
  outcome?: RunOutcome;
  /** The id of the trigger that started the job. */
  trigger?: string;
  /** The start of the job's id. */
  prefix?: string;
}

export interface BatchProgress {
  /** Grows while the files are being listed. */
  total: number;
  /** Files whose query succeeded. The batch is through when `done + failed` is `total`. */
  done: number;
  failed: number;
  /** Files that `each.changed` passed over. They are not part of `total`. */
  unchanged?: number;
}

export interface FailedFile {
  path: string;
  error: ProblemDetails;
}

export interface FailedExportRecord extends FailedRecord {
  /** The file, from whose start `record` and `offset` count. */
  path: string;
}

/** The current or latest run of an export. Its result is the paths of all that it wrote. */
export interface ExportInfo {
  /** Of the files as they are stored. A compressed file counts once it is through. */
  bytes: { total: number; done: number };
  parts: { total: number; done: number };
  records: number;
  rows: number;
  failedRecords: number;
  /** The columns in use, as a job takes them. This and the rest are not in lists. */
  columns?: Record<string, string>;
  /** The first 100 failed records, once the run has ended. */
  failures?: FailedExportRecord[];
  /** How many files the run has written, and the first 100 of them, once it has succeeded. */
  written?: number;
  paths?: string[];
  /** Athena's `CREATE EXTERNAL TABLE` for those files. */
  athena?: string;
}

export interface JobInfo extends JobTarget, ExportFields {
  id: string;
  state: JobState;
  owner: string;
  permission: Permission;
  created: string;
  /** In a list, a long query is cut short. */
  query?: string;
  uri?: string;
  /** These three are not in lists. */
  bindings?: Record<string, InputValue>;
  context?: InputValue;
  combine?: string;
  /** `bindings` and `context` are left out, because together they are over 256 KB. */
  bindingsOmitted?: boolean;
  options: JobOptions;
  service: boolean;
  nextRun?: string;
  /** Of the current run, or else of the latest. */
  started?: string;
  finished?: string;
  /** Runs that have ended. */
  runs: number;
  /** Due times that passed while a run was under way. */
  skipped: number;
  /** Of the latest run that has ended. One with failed files counts as `failed`. */
  outcome?: RunOutcome;
  /** How many files failed in that run, if any did. */
  failedFiles?: number;
  /** The latest run's, or why the job was stopped if its owner's token was revoked. */
  error?: ProblemDetails;
  /** While the current run is being tried again: which retry it is, its cause, and when it starts. */
  retry?: { number: number; error: ProblemDetails; at?: string };
  /** Those of its schedule, and the first few of the latest run, whose result has them all. */
  warnings?: Warning[];
  /** The end of what `fn:trace` wrote in the latest run. Not in lists. */
  trace?: string[];
  /** Present while there is a result or an error to fetch. */
  resultExpires?: string;
  each?: FileSelection;
  progress?: BatchProgress;
  /** The first 100, once the batch has ended. Not in lists. */
  failures?: FailedFile[];
  /** Of a job with `rows` or `each.split`, once a run has begun. */
  export?: ExportInfo;
  /** The trigger that started the job, and the file that fired it. */
  trigger?: string;
  file?: string;
}

export interface JobPage {
  jobs: JobInfo[];
  cursor?: string;
}

export interface RunInfo {
  due: string;
  started: string;
  finished: string;
  outcome: RunOutcome;
  error?: ProblemDetails;
  /** The first few. */
  warnings?: Warning[];
  /** The end of what `fn:trace` wrote, whatever the outcome. */
  trace?: string[];
  /** That of `error`. */
  stack?: StackFrame[];
  attempts: number;
  /** How many of a batch's files failed, if any did. */
  failedFiles?: number;
  /** The run was asked for, outside the schedule: for everything, or for the failed files. */
  requested?: 'all' | 'failedOnly';
  /** Due times that passed while it ran. */
  skipped: number;
}

export interface RunPage {
  runs: RunInfo[];
  cursor?: string;
}

export interface JobResult {
  items: JsonItem[];
  /** What the run left out or ignored, if anything. */
  warnings?: Warning[];
  /** What `fn:trace` wrote, if anything. */
  trace?: string[];
  /** Of a batch, if any file failed. */
  failures?: FailedFile[];
}

/** The body of `PUT /v1/triggers/{id}`. */
export interface TriggerBody extends ExportFields {
  prefix?: string;
  suffix?: string;
  /** The default is `["created"]`, which includes changes. */
  on?: FileEventKind[];
  /** How the file becomes the context item. The default is `xml`. */
  input?: InputKind;
  /** Needed unless there is `rows`. */
  uri?: string;
  /** A path such as `/export/record`. The module then runs for each record of the file. */
  split?: string;
  /** Where to store the serialized result. `{name}` is the path between prefix and suffix. */
  target?: string;
  /** Serialization parameters for the target. */
  output?: Record<string, string>;
  bindings?: Record<string, InputValue>;
  options?: RunOptions;
}

export interface TriggerInfo extends TriggerBody {
  id: string;
  /** Empty with `rows`. */
  uri: string;
  prefix: string;
  suffix: string;
  owner: string;
  updated: string;
  /** Why it starts no more jobs. Setting it again makes it work. */
  stopped?: string;
}

/** How a `JobEvent` is labelled on EventBridge. */
export const JOB_EVENT = { source: 'xqless', detailType: 'Job Run Ended' } as const;

/** Published when a run ends, and when a job is stopped between runs. */
export interface JobEvent {
  id: string;
  /** Tells a repeated delivery from a new event. */
  run: string;
  outcome: RunOutcome;
  /** No further run is scheduled. */
  final: boolean;
  finished: string;
  errorCode?: string;
  trigger?: string;
  file?: string;
  /** How many jobs in a row, this one included, were started by triggers or events. */
  depth?: number;
}
