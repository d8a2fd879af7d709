import { appRoutes } from '../lib/api/routes/app.ts';
import { queryRoutes } from '../lib/api/routes/queries.ts';
import { schedulerForQueries } from '../lib/jobs/for-queries.ts';
import type { Jobs } from '../lib/jobs/jobs.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { httpHandler } from '../lib/lambda/http.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { warmSandbox } from '../lib/lambda/sandbox.ts';

const deployment = openDeployment();
const { files, internal } = deployment;
const scheduler = schedulerForQueries(() => jobs);
const sandbox = warmSandbox(deployment, { files, internal, scheduler });
const jobs: Jobs = openJobs(deployment, { evaluator: sandbox });

export const handler = httpHandler(deployment, [...queryRoutes, ...appRoutes], {
  files,
  sandbox,
});
