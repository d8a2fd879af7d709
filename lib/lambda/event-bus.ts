import { PutEventsCommand, type EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { JOB_EVENT, type JobEvent } from '../contract/jobs.ts';
import type { EventPublisher } from '../jobs/dependencies.ts';
import { groupsOf } from '../jobs/groups.ts';

const BATCH_SIZE = 10;

/** Publishes to the account's default bus. `deployment` tells several stacks' events apart. */
export class EventBus implements EventPublisher {
  readonly #client: EventBridgeClient;
  readonly #deployment: string;

  constructor(client: EventBridgeClient, deployment: string) {
    this.#client = client;
    this.#deployment = deployment;
  }

  async publish(events: JobEvent[]): Promise<void> {
    for (const batch of groupsOf(events, BATCH_SIZE)) {
      const entries = batch.map((event) => ({
        Source: JOB_EVENT.source,
        DetailType: JOB_EVENT.detailType,
        Detail: JSON.stringify({ format: 1, deployment: this.#deployment, ...event }),
      }));
      const answer = await this.#client.send(new PutEventsCommand({ Entries: entries }));
      if (answer.FailedEntryCount) {
        throw new Error(`EventBridge refused ${answer.FailedEntryCount} events.`);
      }
    }
  }
}
