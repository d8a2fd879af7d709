import { parseRoutes } from '../lib/api/routes/parse.ts';
import { deferredBuckets } from '../lib/lambda/deferred-buckets.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { httpHandler } from '../lib/lambda/http.ts';
import { warmSandbox } from '../lib/lambda/sandbox.ts';

const deployment = openDeployment(deferredBuckets());

export const handler = httpHandler(deployment, parseRoutes, {
  sandbox: warmSandbox(deployment, { files: deployment.files }),
});
