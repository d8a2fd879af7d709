import { SendMessageCommand } from '@aws-sdk/client-sqs';
import type { Log } from '../contract/log.ts';
import { RESOURCE_VARIABLES, requiredVariable } from '../contract/settings.ts';
import { createSqsClient } from './jobs.ts';

/** Sets aside what cannot be understood. Trying it again would only delay the alarm. */
export type DeadLetters = (body: string, reason: string) => Promise<void>;

export function openDeadLetters(log: Log): DeadLetters {
  const client = createSqsClient();
  const url = requiredVariable(RESOURCE_VARIABLES.deadLetters);
  return async (body, reason) => {
    log.error('An event goes to the dead-letter queue', { reason });
    await client.send(
      new SendMessageCommand({
        QueueUrl: url,
        MessageBody: body,
        MessageAttributes: { reason: { DataType: 'String', StringValue: reason } },
      }),
    );
  };
}
