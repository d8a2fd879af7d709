import { SendMessageBatchCommand, type SQSClient } from '@aws-sdk/client-sqs';
import * as z from 'zod';
import { unavailable } from '../contract/problem.ts';
import { SECOND } from '../jobs/clock.ts';
import type { WakeUp, WakeUpQueue } from '../jobs/dependencies.ts';
import { groupsOf } from '../jobs/groups.ts';
import { concurrently } from '../storage/concurrently.ts';

const BATCH_SIZE = 10;
const BATCHES_AT_ONCE = 16;
const MAX_DELAY_SECONDS = 900;
const TRIES = 3;

export const wakeUpMessage = z.object({
  format: z.literal(1),
  job: z.string().min(1),
  at: z.number(),
});

export class SqsQueue implements WakeUpQueue {
  readonly #client: SQSClient;
  readonly #url: string;

  constructor(client: SQSClient, url: string) {
    this.#client = client;
    this.#url = url;
  }

  /** Sends all that it can before it reports those that failed. */
  async send(wakeUps: WakeUp[]): Promise<void> {
    const causes = await concurrently(groupsOf(wakeUps, BATCH_SIZE), BATCHES_AT_ONCE, (batch) =>
      this.#sendBatch(batch).catch((error: unknown) => error),
    );
    const cause = causes.find((each) => each !== undefined);
    if (cause) throw unavailable('The queue is unavailable.', cause);
  }

  /** Entries can fail one by one within a successful answer. */
  async #sendBatch(batch: WakeUp[], tries = TRIES): Promise<void> {
    const entries = batch.map(({ job, at }, index) => ({
      Id: String(index),
      MessageBody: JSON.stringify({ format: 1, job, at }),
      // Rounded down: the runner waits out the last fraction of a second.
      DelaySeconds: Math.max(
        0,
        Math.min(Math.floor((at - Date.now()) / SECOND), MAX_DELAY_SECONDS),
      ),
    }));
    const { Failed: failed = [] } = await this.#client.send(
      new SendMessageBatchCommand({ QueueUrl: this.#url, Entries: entries }),
    );
    if (failed.length === 0) return;
    if (tries === 1) throw new Error(`SQS refused ${failed.length} messages: ${failed[0].Code}`);
    await this.#sendBatch(
      failed.map(({ Id }) => batch[Number(Id)]),
      tries - 1,
    );
  }
}
