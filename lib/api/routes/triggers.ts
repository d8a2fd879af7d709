import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { FILE_EVENTS } from '../../contract/input-file.ts';
import type { TriggerInfo } from '../../contract/jobs.ts';
import { runOptionsSchema } from '../../jobs/job-options.ts';
import { exportFields } from '../export-fields.ts';
import { Input } from '../job-schemas.ts';
import { json, NO_CONTENT, type Route } from '../route.ts';
import { Bindings, Output } from '../schemas.ts';
import type { JobServices } from './jobs.ts';

export const TriggerBody = z.strictObject({
  prefix: z.string().optional(),
  suffix: z.string().optional(),
  on: z.array(z.enum(FILE_EVENTS)).min(1).max(FILE_EVENTS.length).optional().meta({
    description: 'What fires it; default ["created"], which includes changes',
  }),
  input: Input.optional(),
  uri: z
    .string()
    .optional()
    .meta({ description: 'The stored module to run, with the file as context' }),
  ...exportFields,
  split: z
    .string()
    .optional()
    .meta({ description: 'A path such as /export/record; the module runs for each such record' }),
  target: z.string().optional().meta({
    description: 'Where to store the result; {name} is the path between prefix and suffix',
  }),
  output: Output.optional(),
  bindings: Bindings.optional(),
  options: runOptionsSchema.optional(),
});

const TriggerAnswer = z.object({
  id: z.string(),
  ...TriggerBody.shape,
  uri: z.string(),
  prefix: z.string(),
  suffix: z.string(),
  owner: z.string(),
  updated: z.iso.datetime(),
  stopped: z.string().optional().meta({ description: 'Why it starts no more jobs' }),
}) satisfies z.ZodType<TriggerInfo>;

/** So that what a GET gave can be edited and put back. */
const EditedTrigger = TriggerBody.extend({
  id: z.string().optional(),
  owner: z.string().optional(),
  updated: z.string().optional(),
  stopped: z.string().optional(),
}).transform(({ id: _id, owner: _owner, updated: _updated, stopped: _stopped, ...body }) => body);

/** A file system's clock lags, and a file written after a trigger was set must not look older. */
export const FILE_CLOCK_LAG_MILLISECONDS = 20;

export const triggerRoutes: Route<JobServices>[] = [
  {
    method: 'GET',
    path: '/v1/triggers',
    summary: 'Lists the triggers',
    permission: 'admin',
    answer: z.object({ triggers: z.array(TriggerAnswer) }),
    handle: async ({ caller }, { jobs }) => json({ triggers: await jobs.triggers.list(caller) }),
  },
  {
    method: 'GET',
    path: '/v1/triggers/{id}',
    summary: 'Describes a trigger',
    permission: 'admin',
    answer: TriggerAnswer,
    handle: async ({ caller, segments }, { jobs }) =>
      json(await jobs.triggers.get(caller, segments.id)),
  },
  {
    method: 'PUT',
    path: '/v1/triggers/{id}',
    summary: 'Sets a trigger, which starts a job for each matching file that is written or deleted',
    permission: 'admin',
    body: TriggerBody,
    answer: TriggerAnswer,
    async handle(request, { jobs }) {
      const body = await request.json(EditedTrigger);
      const { trigger, created } = await jobs.triggers.put(
        request.caller,
        request.segments.id,
        body,
      );
      await sleep(FILE_CLOCK_LAG_MILLISECONDS);
      return json(trigger, created ? 201 : 200);
    },
  },
  {
    method: 'DELETE',
    path: '/v1/triggers/{id}',
    summary: 'Deletes a trigger. The jobs that it has started go on',
    permission: 'admin',
    status: 204,
    async handle({ caller, segments }, { jobs }) {
      await jobs.triggers.delete(caller, segments.id);
      return NO_CONTENT;
    },
  },
];
