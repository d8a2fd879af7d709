import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { buildApp } from 'fauxqs';
import { createS3Client } from '../../lib/storage/s3-store.ts';

export const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' };

/** A function's environment, in which no settings of the machine's user apply. */
export function plainEnvironment(endpoint?: string): NodeJS.ProcessEnv {
  return {
    HOME: import.meta.dirname,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_ENDPOINT_URL: endpoint,
  };
}

/** S3 and SQS on loopback. `config` suits any SDK client; SQS also needs `useQueueUrlAsEndpoint: false`. */
export async function startFauxqs(...buckets: string[]) {
  const app = buildApp({ logger: false });
  const endpoint = await app.listen({ host: '127.0.0.1', port: 0 });
  const config = { endpoint, region: 'us-east-1', credentials };
  const s3 = createS3Client({ ...config, forcePathStyle: true });
  for (const Bucket of buckets) await s3.send(new CreateBucketCommand({ Bucket }));
  return {
    endpoint,
    config,
    s3,
    close: async () => {
      s3.destroy();
      const closed = app.close();
      app.server.closeAllConnections();
      await closed;
    },
  };
}
