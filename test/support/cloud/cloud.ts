import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { CreateTableCommand, DynamoDBClient, waitUntilTableExists } from '@aws-sdk/client-dynamodb';
import { CreateQueueCommand, SQSClient } from '@aws-sdk/client-sqs';
import dynalite from 'dynalite';
import { startFauxqs } from '../fauxqs.ts';
import { apiAt, scratchFolder } from '../server.ts';
import { startEvents } from './events.ts';
import { forward } from './exchange.ts';
import type { Call, Reply } from './exchange.ts';
import { gateway } from './gateway.ts';
import { isAllowed, needsOf, signerOf } from './iam.ts';
import type { Need } from './iam.ts';
import { startLambda } from './lambda.ts';
import { s3 } from './s3.ts';
import type { OwnBucket } from './s3.ts';
import { synthesize } from './stack.ts';
import type { Props } from './stack.ts';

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
export async function startCloud(props: Props = {}, ownBucket?: OwnBucket) {
  const folder = scratchFolder();
  const [aws, front, database] = [createServer(), createServer(), dynalite({ createTableMs: 0 })];
  const [endpoint, url, databaseUrl] = await Promise.all([aws, front, database].map(listen));
  const resources = await synthesize(folder, endpoint, props);
  const buckets = [...resources('S3::Bucket'), ...(ownBucket ? [ownBucket] : [])];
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
  const s3Calls: { role: string; method: string; target: string; bySdk: boolean }[] = [];
  const lambda = startLambda(resources, endpoint);
  const events = startEvents(resources, lambda.invoke, sqs, failures);
  const filesBucket = buckets.find((bucket) => bucket.NotificationConfiguration) ?? ownBucket;
  let sequence = 0;
  const faults = {
    /** Asked twice for each call: before it takes effect, and before its answer goes back. */
    shouldFail: (_service: string, _role: string) => false,
    /** As in the first minutes after a bucket's events are turned on. */
    losesEvent: (_key: string) => false,
    emptyPages: false,
  };
  const serveS3 = s3({
    origin: fauxqs.endpoint,
    ownBucket,
    faults,
    onDeleted(name, deleted) {
      if (name !== filesBucket.name || faults.losesEvent(deleted.key)) return;
      const object = { ...deleted, sequencer: (++sequence).toString(16) };
      const how = { reason: 'DeleteObject', 'deletion-type': 'Delete Marker Created' };
      const detail = { bucket: { name }, object, ...how };
      events.publish({ source: 'aws.s3', 'detail-type': 'Object Deleted', detail });
    },
    onCreated(name, created) {
      if (name !== filesBucket.name || faults.losesEvent(created.key)) return;
      const object = { ...created, sequencer: (++sequence).toString(16) };
      const detail = { bucket: { name }, object, reason: 'PutObject' };
      events.publish({ source: 'aws.s3', 'detail-type': 'Object Created', detail });
    },
  });

  async function serve(call: Call, service: string, role: string): Promise<Reply> {
    function may(need: Need) {
      if (isAllowed(resources, role, need)) return true;
      failures.push(`${role} may not ${need[0]} on ${need[1]}`);
      return false;
    }
    if (service === 's3') {
      s3Calls.push({
        role,
        method: call.method,
        target: call.target,
        bySdk: 'amz-sdk-request' in call.headers,
      });
      return serveS3(call, may);
    }
    const input = JSON.parse(String(call.body));
    const json = (value: object) => ({ status: 200, body: JSON.stringify(value) });
    if (!needsOf(service, call.headers, input).every(may)) return { status: 403 };
    if (service === 'secretsmanager') return json({ SecretString: ADMIN_TOKEN });
    if (service === 'events') {
      published.push(...input.Entries);
      return json({ FailedEntryCount: 0, Entries: input.Entries.map(() => ({})) });
    }
    return forward(service === 'dynamodb' ? databaseUrl : fauxqs.endpoint, call);
  }

  front.on('request', gateway(resources, lambda.invoke));
  aws.on('request', async (request, response) => {
    const { method = '', url: target = '', headers } = request;
    const { role, service } = signerOf(new URL(target, endpoint), headers);
    try {
      const call = { method, target, headers, body: await buffer(request) };
      if (faults.shouldFail(service, role)) return void response.writeHead(500).end();
      const reply = await serve(call, service, role);
      if (faults.shouldFail(service, role)) response.writeHead(500).end();
      else response.writeHead(reply.status, reply.headers).end(reply.body);
    } catch (error) {
      // Connections break as the cloud closes. Anything else is a fault of a stand-in.
      if (!(error as NodeJS.ErrnoException).code) failures.push(String(error));
      response.destroy();
    }
  });

  return {
    ...apiAt(url, ADMIN_TOKEN),
    token: ADMIN_TOKEN,
    endpoint,
    resources,
    failures,
    published,
    s3Calls,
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
