import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  DeleteMessageCommand,
  ReceiveMessageCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import type { SQSClient } from '@aws-sdk/client-sqs';
import type { Invoke } from './lambda.ts';
import type { Resources } from './stack.ts';

/** A minute, shortened. */
const TICK_MILLISECONDS = 2000;
/** Each is a process, so a slow machine must not answer a backlog with more of them. */
const MAX_CONSUMERS = 3;

/** Stands in for EventBridge's rules, and for Lambda's polling of queues. */
export function startEvents(
  resources: Resources,
  invoke: Invoke,
  sqs: SQSClient,
  failures: string[],
) {
  let running = true;
  const rules = resources('Events::Rule');
  const queueUrl = (arn: string) =>
    resources('SQS::Queue').find(({ name }) => arn.endsWith(`:${name}`))?.ref;
  const failed = (error: unknown) => {
    if (running) failures.push(String(error));
  };

  function deliver(rule, event: object) {
    const whole = { id: randomUUID(), time: new Date().toISOString(), resources: [], ...event };
    const deliveries = rule.Targets.map(({ Arn }) => {
      const QueueUrl = queueUrl(Arn);
      const message = new SendMessageCommand({ QueueUrl, MessageBody: JSON.stringify(whole) });
      return QueueUrl ? sqs.send(message) : invoke(Arn, whole);
    });
    return Promise.all(deliveries).catch(failed);
  }

  // One after the other, so that ticks do not pile up on a slow machine.
  async function tick(rule) {
    for (; running; await sleep(TICK_MILLISECONDS)) {
      await deliver(rule, { source: 'aws.events', 'detail-type': 'Scheduled Event', detail: {} });
    }
  }

  async function consume(QueueUrl: string, target: string, message) {
    const { MessageId: messageId, ReceiptHandle, Body: body, Attributes: attributes } = message;
    const Records = [{ messageId, body, attributes, eventSource: 'aws:sqs' }];
    const result = await invoke(target, { Records });
    if (result?.batchItemFailures?.length) throw new Error(`${target} failed on ${body}`);
    await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
  }

  async function poll({ EventSourceArn, FunctionName }) {
    const QueueUrl = queueUrl(EventSourceArn);
    let consuming = 0;
    for (; running; await sleep(50)) {
      if (consuming === MAX_CONSUMERS) continue;
      const receive = new ReceiveMessageCommand({ QueueUrl, MessageSystemAttributeNames: ['All'] });
      const [message] = (await sqs.send(receive)).Messages ?? [];
      if (!message) continue;
      consuming++;
      void consume(QueueUrl, FunctionName, message)
        .catch(failed)
        .then(() => consuming--);
    }
  }

  const polling = resources('Lambda::EventSourceMapping').map((mapping) =>
    poll(mapping).catch(failed),
  );
  for (const rule of rules) if (rule.ScheduleExpression) void tick(rule);

  return {
    publish(event: object) {
      for (const rule of rules)
        if (rule.EventPattern && matches(rule.EventPattern, event)) void deliver(rule, event);
    },
    async close() {
      running = false;
      await Promise.all(polling);
    },
  };
}

function matches(pattern, value): boolean {
  if (Array.isArray(pattern)) return pattern.includes(value);
  return Object.keys(pattern).every((key) => matches(pattern[key], value?.[key]));
}
