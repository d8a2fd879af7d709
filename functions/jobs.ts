import { jobRoutes } from '../lib/api/routes/jobs.ts';
import { serviceRoutes } from '../lib/api/routes/services.ts';
import { triggerRoutes } from '../lib/api/routes/triggers.ts';
import { openBuckets } from '../lib/lambda/buckets.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { httpHandler } from '../lib/lambda/http.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { warmSandbox } from '../lib/lambda/sandbox.ts';

const deployment = openDeployment(openBuckets());
const evaluator = warmSandbox(deployment, { files: deployment.files });

export const handler = httpHandler(deployment, [...jobRoutes, ...serviceRoutes, ...triggerRoutes], {
  jobs: openJobs(deployment, { evaluator }),
});
