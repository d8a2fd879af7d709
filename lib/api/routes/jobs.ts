import * as z from 'zod';
import { insertItems } from '../../contract/item-json.ts';
import { JOB_STATES, RUN_OUTCOMES } from '../../contract/jobs.ts';
import { Flag } from '../../contract/option-schemas.ts';
import { badRequest } from '../../contract/problem.ts';
import type { KeptResult } from '../../contract/scheduler.ts';
import type { Limits } from '../../contract/settings.ts';
import { storedFields } from '../../jobs/exports/export-fields.ts';
import { jobOptionsSchema, scheduleOptionsSchema } from '../../jobs/job-options.ts';
import type { Jobs } from '../../jobs/jobs.ts';
import type { JobRequest } from '../../jobs/new-job.ts';
import { previewSchedule, scheduleWarnings } from '../../jobs/schedule/resolve-schedule.ts';
import { toBindings, toSource } from '../evaluation-request.ts';
import { exportFields, toJobSource } from '../export-fields.ts';
import { ChangeBody, toRequestChange } from '../job-change.ts';
import { JobAnswer, ResultAnswer, RunAnswer, Selection } from '../job-schemas.ts';
import type { ApiRequest } from '../request.ts';
import { type Answer, json, NO_CONTENT, type Route } from '../route.ts';
import { Bindings, Input, Output, WarningList } from '../schemas.ts';
import { parseJson, validate } from '../validation.ts';
import { readQueryBody } from './queries.ts';

export interface JobServices {
  jobs: Jobs;
}

export const JobBody = z.strictObject({
  query: z.string().optional(),
  uri: z.string().optional(),
  ...exportFields,
  bindings: Bindings.optional(),
  context: Input.optional(),
  options: jobOptionsSchema.optional(),
  each: Selection.optional().meta({ description: 'Runs the query once for each of these files' }),
  combine: z.string().optional().meta({ description: "A query over a batch's $results" }),
  target: z.string().optional().meta({
    description:
      "Where to store each run's result, in the format of its ending; takes {date}, {time} and, in an export, {part}",
  }),
  output: Output.optional(),
});
const RunBody = z.strictObject({
  failedOnly: z.boolean().optional().meta({
    description: "Runs only a batch's failed files, and merges their results with the rest",
  }),
});
const PreviewBody = scheduleOptionsSchema.extend({ count: z.int().min(1).max(100).optional() });
const PageParameters = z.strictObject({
  cursor: z.string().optional(),
  limit: z.coerce.number('expected a number').int().min(1).max(1000).optional(),
});
const ListParameters = PageParameters.extend({
  state: z.enum(JOB_STATES).optional(),
  outcome: z.enum(RUN_OUTCOMES).optional().meta({
    description: 'Of the latest run; one with failed files counts as failed',
  }),
  trigger: z.string().optional().meta({ description: 'The trigger that started the job' }),
  prefix: z.string().optional().meta({ description: "The start of the job's id" }),
});
const ResultParameters = z.strictObject({
  wait: z.coerce.number('expected a number of seconds').min(0).optional(),
});
const StopParameters = z.strictObject({ service: Flag.optional() });

export const jobRoutes: Route<JobServices>[] = [
  {
    method: 'POST',
    path: '/v1/jobs',
    summary: 'Stores a job, to run now, later or repeatedly. Honours Idempotency-Key',
    permission: 'read',
    body: JobBody,
    rawBody: 'application/xquery',
    status: 202,
    answer: z.object({ id: z.string(), warnings: WarningList }),
    handle: create,
  },
  {
    method: 'GET',
    path: '/v1/jobs',
    summary: 'Lists jobs, newest first',
    permission: 'read',
    parameters: ListParameters,
    answer: z.object({ jobs: z.array(JobAnswer), cursor: z.string().optional() }),
    handle: async (request, { jobs }) =>
      json(await jobs.listing.page(request.caller, request.parameters(ListParameters))),
  },
  {
    method: 'GET',
    path: '/v1/jobs/{id}',
    summary: 'Describes a job',
    permission: 'read',
    answer: JobAnswer,
    handle: async ({ caller, segments }, { jobs }) =>
      json(await jobs.service.details(caller, segments.id)),
  },
  {
    method: 'PATCH',
    path: '/v1/jobs/{id}',
    summary: 'Changes the fields and options that it names; null removes one. Keeps the history',
    permission: 'read',
    body: ChangeBody,
    answer: JobAnswer,
    async handle(request, { jobs }) {
      const { caller, segments, settings } = request;
      const change = toRequestChange(await request.json(ChangeBody), settings);
      await jobs.control.change(caller, segments.id, change);
      return json(await jobs.service.details(caller, segments.id));
    },
  },
  {
    method: 'POST',
    path: '/v1/jobs/{id}/run',
    summary: 'Starts one more run now, also of an ended job. Honours Idempotency-Key',
    permission: 'read',
    body: RunBody,
    status: 202,
    answer: JobAnswer,
    async handle(request, { jobs }) {
      const { caller, segments, settings } = request;
      const text = await request.text();
      const body = validate(RunBody, text.trim() === '' ? {} : parseJson(text, settings));
      const idempotencyKey = idempotencyKeyOf(request);
      await jobs.control.run(caller, segments.id, { ...body, idempotencyKey });
      return json(await jobs.service.details(caller, segments.id), 202);
    },
  },
  {
    method: 'GET',
    path: '/v1/jobs/{id}/result',
    summary:
      "Gives a job's result or its error, waiting for it at most as long as a request may take",
    permission: 'read',
    parameters: ResultParameters,
    answer: ResultAnswer,
    async handle(request, { jobs }) {
      const { caller, segments, settings, hangUp } = request;
      const { wait = 0 } = request.parameters(ResultParameters);
      const options = { waitSeconds: Math.min(wait, settings.requestSeconds), signal: hangUp };
      return resultAnswer(await jobs.service.result(caller, segments.id, options));
    },
  },
  {
    method: 'GET',
    path: '/v1/jobs/{id}/runs',
    summary: "Lists a job's ended runs, newest first",
    permission: 'read',
    parameters: PageParameters,
    answer: z.object({ runs: z.array(RunAnswer), cursor: z.string().optional() }),
    async handle(request, { jobs }) {
      const { cursor, limit } = request.parameters(PageParameters);
      return json(await jobs.service.runs(request.caller, request.segments.id, cursor, limit));
    },
  },
  {
    method: 'DELETE',
    path: '/v1/jobs/{id}',
    summary: 'Stops a job and drops its result. service=true also unregisters a service',
    permission: 'read',
    parameters: StopParameters,
    status: 204,
    async handle(request, { jobs }) {
      const { service } = request.parameters(StopParameters);
      await jobs.service.stop(request.caller, request.segments.id, { unregister: service });
      return NO_CONTENT;
    },
  },
  {
    method: 'POST',
    path: '/v1/schedules/preview',
    summary: 'Says when a job with these options would run',
    permission: 'none',
    body: PreviewBody,
    answer: z.object({ times: z.array(z.iso.datetime()), warnings: WarningList }),
    async handle(request) {
      const { count = 5, ...options } = await request.json(PreviewBody);
      const times = previewSchedule(options, Date.now(), count);
      return json({ times, warnings: scheduleWarnings(options) });
    },
  },
];

function resultAnswer({ items, ...others }: KeptResult): Answer {
  if (Array.isArray(items)) return json({ items, ...others });
  const rest = Buffer.from(JSON.stringify({ items: [], ...others }));
  return { body: insertItems({ rest, items }), mediaType: 'application/json' };
}

function idempotencyKeyOf(request: ApiRequest): string | undefined {
  const key = request.header('idempotency-key');
  if (key === '') throw badRequest('The header Idempotency-Key is empty.');
  return key;
}

async function create(request: ApiRequest, { jobs }: JobServices): Promise<Answer> {
  const { caller, settings } = request;
  const key = idempotencyKeyOf(request);
  const body: z.output<typeof JobBody> = await readQueryBody(request, JobBody);
  const job = toJobRequest(body, settings);
  const id = await jobs.creator.create(caller, job, key);
  const answer = json({ id, warnings: scheduleWarnings(job.options) }, 202);
  return { ...answer, headers: { location: `/v1/jobs/${encodeURIComponent(id)}` } };
}

export function toJobRequest(body: z.output<typeof JobBody>, settings: Limits): JobRequest {
  const { options = {}, each, combine, target } = body;
  // Plain query text comes with empty parameters.
  const output = Object.keys(body.output ?? {}).length > 0 ? body.output : undefined;
  if (combine !== undefined) toSource({ query: combine }, settings);
  return {
    source: toJobSource(body, settings),
    ...storedFields(body),
    bindings: toBindings(body),
    options,
    each,
    combine,
    target,
    output,
  };
}
