/** The answers of the job and trigger routes, for the OpenAPI document. */
import * as z from 'zod';
import { INPUT_KINDS } from '../contract/input-file.ts';
import {
  JOB_STATES,
  type JobInfo,
  type JobResult,
  RUN_OUTCOMES,
  type RunInfo,
} from '../contract/jobs.ts';
import { PERMISSIONS } from '../contract/permission.ts';
import { jobOptionsSchema } from '../jobs/job-options.ts';
import { exportFields } from './export-fields.ts';
import {
  Bindings,
  Input as Value,
  Item,
  ProblemAnswer,
  Stack,
  TraceList,
  WarningList,
} from './schemas.ts';

const Time = z.iso.datetime();
const JobError = z.object(ProblemAnswer.shape).omit({ title: true });
const Failures = z.array(z.object({ path: z.string(), error: JobError }));

export const Input = z
  .enum(INPUT_KINDS)
  .meta({ description: 'How the file becomes the context item; default xml' });

export const Selection = z.strictObject({
  prefix: z.string().max(1024).optional(),
  suffix: z.string().max(1024).optional(),
  concurrency: z.int().positive().optional(),
  target: z.string().optional().meta({
    description: "Where to store each file's result; {name} is the path between prefix and suffix",
  }),
  input: Input.optional(),
  split: z
    .string()
    .optional()
    .meta({ description: 'A path such as /export/record; the query runs for each such record' }),
  changed: z.boolean().optional().meta({
    description: 'Only files that are new or changed since the repeating batch last processed them',
  }),
});

const Share = z.object({ total: z.int(), done: z.int() });

const Export = z.object({
  bytes: Share,
  parts: Share,
  records: z.int(),
  rows: z.int(),
  failedRecords: z.int(),
  columns: z.record(z.string(), z.string()).optional(),
  failures: z
    .array(z.object({ path: z.string(), record: z.int(), offset: z.int(), error: JobError }))
    .optional(),
  written: z.int().optional(),
  paths: z.array(z.string()).optional(),
  athena: z.string().optional().meta({ description: 'CREATE EXTERNAL TABLE for what was written' }),
});

export const JobAnswer = z
  .object({
    id: z.string(),
    state: z.enum(JOB_STATES),
    owner: z.string(),
    permission: z.enum(PERMISSIONS),
    created: Time,
    query: z.string().optional(),
    uri: z.string().optional(),
    ...exportFields,
    bindings: Bindings.optional(),
    context: Value.optional(),
    combine: z.string().optional(),
    bindingsOmitted: z.boolean().optional().meta({
      description: 'bindings and context are left out, because together they are over 256 KB',
    }),
    options: jobOptionsSchema,
    service: z.boolean(),
    nextRun: Time.optional(),
    started: Time.optional(),
    finished: Time.optional(),
    runs: z.int(),
    skipped: z.int(),
    outcome: z.enum(RUN_OUTCOMES).optional().meta({
      description: 'Of the latest run that has ended; failed also if it had failed files',
    }),
    failedFiles: z.int().optional(),
    error: JobError.optional(),
    retry: z.object({ number: z.int(), error: JobError, at: Time.optional() }).optional(),
    warnings: WarningList,
    trace: TraceList,
    resultExpires: Time.optional(),
    each: Selection.optional(),
    target: z.string().optional(),
    output: z.record(z.string(), z.string()).optional(),
    progress: z
      .object({ total: z.int(), done: z.int(), failed: z.int(), unchanged: z.int().optional() })
      .optional(),
    failures: Failures.optional(),
    export: Export.optional(),
    trigger: z.string().optional(),
    file: z.string().optional(),
  })
  .meta({ id: 'Job' }) satisfies z.ZodType<JobInfo>;

export const RunAnswer = z.object({
  due: Time,
  started: Time,
  finished: Time,
  outcome: z.enum(RUN_OUTCOMES),
  error: JobError.optional(),
  warnings: WarningList,
  trace: TraceList,
  stack: Stack,
  attempts: z.int(),
  failedFiles: z.int().optional(),
  requested: z.enum(['all', 'failedOnly']).optional(),
  skipped: z.int(),
}) satisfies z.ZodType<RunInfo>;

export const ResultAnswer = z.object({
  items: z.array(Item),
  warnings: WarningList,
  trace: TraceList,
  failures: Failures.optional(),
}) satisfies z.ZodType<JobResult>;
