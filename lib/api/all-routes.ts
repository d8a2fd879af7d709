import { json, type Route } from './route.ts';
import { appRoutes } from './routes/app.ts';
import { applyRoutes } from './routes/apply.ts';
import { consoleRoutes } from './routes/console.ts';
import { fileRoutes } from './routes/files.ts';
import { indexRoutes } from './routes/indexes.ts';
import { jobRoutes } from './routes/jobs.ts';
import { parseRoutes } from './routes/parse.ts';
import { queryRoutes } from './routes/queries.ts';
import { serviceRoutes } from './routes/services.ts';
import { tokenRoutes } from './routes/tokens.ts';
import { triggerRoutes } from './routes/triggers.ts';
import { unitTestRoutes } from './routes/unit-tests.ts';
import { validateRoutes } from './routes/validate.ts';

const openApiRoute: Route<unknown> = {
  method: 'GET',
  path: '/v1/openapi.json',
  summary: 'Describes this API',
  permission: 'open',
  rawAnswer: 'application/json',
  async handle() {
    const { openApiDocument } = await import('./openapi.ts');
    return json(openApiDocument(allRoutes));
  },
};

/** Open routes whose answers are the same for everyone. */
export const siteRoutes = [openApiRoute, ...consoleRoutes];

/** The whole API. The local server serves it as one; on AWS each function serves a part. */
export const allRoutes = [
  ...queryRoutes,
  ...parseRoutes,
  ...unitTestRoutes,
  ...validateRoutes,
  ...fileRoutes,
  ...jobRoutes,
  ...serviceRoutes,
  ...triggerRoutes,
  ...indexRoutes,
  ...applyRoutes,
  ...tokenRoutes,
  ...appRoutes,
  ...siteRoutes,
];
