import { indexRoutes } from '../lib/api/routes/indexes.ts';
import { jobRoutes } from '../lib/api/routes/jobs.ts';
import { serviceRoutes } from '../lib/api/routes/services.ts';
import { triggerRoutes } from '../lib/api/routes/triggers.ts';
import { openBuckets } from '../lib/lambda/buckets.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { httpHandler } from '../lib/lambda/http.ts';
import { openIndexes } from '../lib/lambda/indexes.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { warmSandbox } from '../lib/lambda/sandbox.ts';

const deployment = openDeployment(openBuckets());
const evaluator = warmSandbox(deployment, { files: deployment.files });
const jobs = openJobs(deployment, { evaluator });
const services = { jobs, indexes: openIndexes(deployment, () => jobs) };
const routes = [...jobRoutes, ...serviceRoutes, ...triggerRoutes, ...indexRoutes];

export const handler = httpHandler<typeof services>(deployment, routes, services);
