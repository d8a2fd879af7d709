import * as z from 'zod';
import { Bindings, Output } from '../api/schemas.ts';
import { JOB_EVENT } from '../contract/jobs.ts';
import type { Log } from '../contract/log.ts';
import { pathFault, resolvePath } from '../contract/paths.ts';
import { ADMIN } from '../contract/permission.ts';
import { Problem } from '../contract/problem.ts';
import { runOptionsSchema } from '../jobs/job-options.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { S3Store } from '../storage/s3-store.ts';
import type { Journal } from '../storage/updates/journal.ts';
import type { DeadLetters } from './dead-letters.ts';
import { fileEventOf, ObjectEvent, readingsOf } from './object-events.ts';
import { writeStands } from './standing-writes.ts';

const JobEnded = z.object({
  source: z.literal(JOB_EVENT.source),
  'detail-type': z.literal(JOB_EVENT.detailType),
  detail: z.object({ depth: z.int().positive() }),
});

/** What a rule's input transformer makes of any event, in order to start a stored module. */
const StartModule = z.strictObject({
  uri: z.string(),
  event: z.looseObject({ id: z.string().optional() }),
  bindings: Bindings.optional(),
  options: runOptionsSchema.optional(),
  target: z.string().optional(),
  output: Output.optional(),
});

export interface TriggerParts {
  jobs: Pick<Jobs, 'triggers' | 'creator'>;
  files: Pick<S3Store, 'bucket' | 'stat'>;
  journal: Pick<Journal, 'fateOfWrite'>;
  /** Tells indexes of files that have changed. */
  markPending?: (paths: string[]) => Promise<void>;
  deadLetters: DeadLetters;
  log: Log;
}

/** Turns EventBridge's events into jobs. It rejects while storage fails, so that Lambda retries. */
export function triggerHandler(parts: TriggerParts): (event: unknown) => Promise<void> {
  const { jobs, files, deadLetters, log } = parts;

  async function onFile(event: ObjectEvent): Promise<string | undefined> {
    const { bucket, object } = event.detail;
    if (bucket.name !== files.bucket) return 'The event is about another bucket.';
    // Neither holds the other up. Removing one version fires no trigger, but can change the file.
    const outcomes = await Promise.allSettled([
      fireTriggers(event),
      parts.markPending?.(readingsOf(object.key)),
    ]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return undefined;
  }

  async function fireTriggers(event: ObjectEvent): Promise<undefined> {
    const { object } = event.detail;
    const change = await fileEventOf(event, files);
    if (!change) return undefined;
    const { path, etag, versionId } = change;
    const fault = pathFault(path);
    if (fault) {
      // S3's console makes a key that ends in "/" for each folder.
      if (!path.endsWith('/'))
        log.warn('An object is no file, so it fires no trigger', { key: object.key, fault });
      return undefined;
    }
    const started = await jobs.triggers.fire(change, () =>
      etag === undefined
        ? jobs.triggers.deletionStands(change)
        : writeStands(parts, { path, etag, versionId }),
    );
    if (started > 0) log.info('A file fired triggers', { triggers: started });
    return undefined;
  }

  /** How many of our jobs in a row led to an event, by ending or by changing a file. */
  async function depthOf(event: unknown): Promise<number> {
    const ofObject = ObjectEvent.safeParse(event).data;
    if (ofObject?.detail.bucket.name !== files.bucket)
      return JobEnded.safeParse(event).data?.detail.depth ?? 0;
    const change = await fileEventOf(ofObject, files);
    return change ? jobs.triggers.depthOf(change) : 0;
  }

  async function onStart(start: z.output<typeof StartModule>): Promise<undefined> {
    const { uri, event, bindings, options, target, output } = start;
    // Jobs without a target keep the ids that they had before there were targets.
    const cause = [event.id, uri, bindings, options, ...(target === undefined ? [] : [target])];
    const job = await jobs.creator.createUnchecked(
      ADMIN,
      {
        source: { uri: resolvePath(uri) },
        bindings: { ...bindings, event: { type: 'json', value: event } },
        options: { permission: 'write', ...options },
        target,
        output,
      },
      event.id === undefined ? undefined : cause,
      { depth: (await depthOf(event)) + 1 },
    );
    log.info('An event started a job', { job });
    return undefined;
  }

  /** Resolves to the reason why the event cannot be understood, if so. */
  async function dispatch(event: unknown): Promise<string | undefined> {
    const isStart = typeof event === 'object' && event !== null && 'uri' in event;
    const parsed = isStart ? StartModule.safeParse(event) : ObjectEvent.safeParse(event);
    if (!parsed.success) {
      const [{ path, message }] = parsed.error.issues;
      const kind = isStart
        ? 'a request to start a module'
        : "S3's Object Created or Object Deleted";
      return `The event is not ${kind}. At "${path.join('.')}": ${message}`;
    }
    try {
      return await ('uri' in parsed.data ? onStart(parsed.data) : onFile(parsed.data));
    } catch (error) {
      if (error instanceof Problem && error.details.status < 500) return error.message;
      throw error;
    }
  }

  return async (event) => {
    const reason = await dispatch(event);
    if (reason !== undefined) await deadLetters(JSON.stringify(event ?? null), reason);
  };
}
