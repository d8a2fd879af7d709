import { appRoutes } from '../lib/api/routes/app.ts';
import { queryRoutes } from '../lib/api/routes/queries.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { httpHandler } from '../lib/lambda/http.ts';
import { warmSandbox } from '../lib/lambda/sandbox.ts';

const deployment = openDeployment();
const { files, internal } = deployment;

export const handler = httpHandler(deployment, [...queryRoutes, ...appRoutes], {
  files,
  sandbox: warmSandbox(deployment, { files, internal }),
});
