import { siteRoutes } from '../lib/api/all-routes.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { httpHandler } from '../lib/lambda/http.ts';

export const handler = httpHandler(openDeployment(), siteRoutes, {});
