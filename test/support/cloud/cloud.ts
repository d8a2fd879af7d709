import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, request as httpRequest } from 'node:http';
import type { IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { CreateTableCommand, DynamoDBClient, waitUntilTableExists } from '@aws-sdk/client-dynamodb';
import { CreateQueueCommand, SQSClient } from '@aws-sdk/client-sqs';
import dynalite from 'dynalite';
import type { XqlessProps } from '../../../infra/props.ts';
import { startFauxqs } from '../fauxqs.ts';
import { apiAt, scratchFolder } from '../server.ts';
import { startEvents } from './events.ts';
import { gateway } from './gateway.ts';
import { describeCall, isAllowed } from './iam.ts';
import { startLambda } from './lambda.ts';
import { synthesize } from './stack.ts';

const ADMIN_TOKEN = 'the-generated-admin-token';

async function listen(server: Server) {
  // Closing idle connections would race with their reuse.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/**
 * Deploys the synthesized stack on loopback. Every AWS call of a function passes one endpoint,
 * which refuses what the function's policy does not allow. `failures` collects such refusals.
 */
export async function startCloud(props: XqlessProps = {}) {
  const folder = scratchFolder();
  const [aws, front, database] = [createServer(), createServer(), dynalite({ createTableMs: 0 })];
  const [endpoint, url, databaseUrl] = await Promise.all([aws, front, database].map(listen));
  const resources = await synthesize(folder, endpoint, props);
  const buckets = resources('S3::Bucket');
  const fauxqs = await startFauxqs(...buckets.map(({ name }) => name));
  const sqs = new SQSClient({ ...fauxqs.config, useQueueUrlAsEndpoint: false });
  for (const { name, VisibilityTimeout = 30 } of resources('SQS::Queue')) {
    const Attributes = { VisibilityTimeout: String(VisibilityTimeout) };
    await sqs.send(new CreateQueueCommand({ QueueName: name, Attributes }));
  }
  const client = new DynamoDBClient({ ...fauxqs.config, endpoint: databaseUrl });
  for (const table of [...resources('DynamoDB::Table'), ...resources('DynamoDB::GlobalTable')]) {
    await client.send(
      new CreateTableCommand({ ...table, SSESpecification: undefined, TableName: table.name }),
    );
    await waitUntilTableExists(
      { client, minDelay: 0.1, maxWaitTime: 200 },
      { TableName: table.name },
    );
  }

  const failures: string[] = [];
  const published: { DetailType: string; Detail: string }[] = [];
  const lambda = startLambda(resources, endpoint);
  const events = startEvents(resources, lambda.invoke, sqs, failures);
  const filesBucket = buckets.find((bucket) => bucket.NotificationConfiguration).name;
  let sequence = 0;
  /** Asked twice for each call: before it takes effect, and before its answer goes back. */
  const faults = { shouldFail: (_service: string, _role: string) => false };

  front.on('request', gateway(resources, lambda.invoke));
  aws.on('request', async (request, response) => {
    const { method, headers } = request;
    const body = await buffer(request);
    const { role, service, needs, input } = describeCall(
      method!,
      new URL(request.url!, endpoint),
      headers,
      body,
    );
    const denied = needs.find((need) => !isAllowed(resources, role, need));
    if (denied) {
      failures.push(`${role} may not ${denied.join(' on ')}`);
      return void response.writeHead(403).end();
    }
    if (faults.shouldFail(service, role)) return void response.writeHead(500).end();
    if (service === 'secretsmanager')
      return void response.end(JSON.stringify({ SecretString: ADMIN_TOKEN }));
    if (service === 'events') {
      published.push(...input.Entries);
      return void response.end(
        JSON.stringify({ FailedEntryCount: 0, Entries: input.Entries.map(() => ({})) }),
      );
    }
    const target = (service === 'dynamodb' ? databaseUrl : fauxqs.endpoint) + request.url;
    const forwarded = httpRequest(target, { method, headers }).end(body);
    const answer: IncomingMessage | undefined = await once(forwarded, 'response').then(
      ([it]) => it,
      () => undefined,
    );
    if (!answer) return void response.destroy();
    if (faults.shouldFail(service, role))
      answer.resume().on('end', () => response.writeHead(500).end());
    else answer.pipe(response.writeHead(answer.statusCode!, answer.headers));
    if (method === 'PUT' && input.bucket === filesBucket && answer.statusCode === 200) {
      const etag = answer.headers.etag!.replaceAll('"', '');
      const object = {
        key: input.key,
        size: body.length,
        etag,
        sequencer: (++sequence).toString(16),
      };
      const detail = { bucket: { name: filesBucket }, object, reason: 'PutObject' };
      events.publish({ source: 'aws.s3', 'detail-type': 'Object Created', detail });
    }
  });

  return {
    ...apiAt(url, ADMIN_TOKEN),
    token: ADMIN_TOKEN,
    resources,
    failures,
    published,
    faults,
    sqs,
    s3: fauxqs.s3,
    invoke: lambda.invoke,
    logs: lambda.logs,
    async close() {
      await events.close();
      await lambda.close();
      for (const server of [front, aws, database]) {
        server.close(() => {});
        server.closeAllConnections();
      }
      await fauxqs.close();
      rmSync(folder, { recursive: true });
    },
  };
}

export type Cloud = Awaited<ReturnType<typeof startCloud>>;
