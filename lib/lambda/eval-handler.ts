import { appRoutes } from '../api/routes/app.ts';
import { queryRoutes } from '../api/routes/queries.ts';
import { unitTestRoutes } from '../api/routes/unit-tests.ts';
import { validateRoutes } from '../api/routes/validate.ts';
import type { Scheduler } from '../contract/scheduler.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { HostServices } from '../modules/shared/host-half.ts';
import type { WorkerPool } from '../sandbox/host/pool.ts';
import { Sandbox } from '../sandbox/host/sandbox.ts';
import { deferredBuckets } from './deferred-buckets.ts';
import { openDeployment } from './deployment.ts';
import { type HttpHandler, httpHandler } from './http.ts';

/** Serves queries, validation and RESTXQ. The clients that jobs need load when a query first uses jobs. */
export function evalHandler(pool: WorkerPool): HttpHandler {
  const deployment = openDeployment(deferredBuckets());
  const { settings, log, files, internal } = deployment;

  let openedJobs: Promise<Jobs> | undefined;
  const jobs = (): Promise<Jobs> =>
    (openedJobs ??= import('./jobs.ts').then(({ openJobs }) =>
      openJobs(deployment, { evaluator: sandbox }),
    ));
  const optimize: HostServices['optimize'] = async (...call) =>
    (await import('./indexes.ts')).openIndexes(deployment, jobs).optimize(...call);

  async function openScheduler(): Promise<Scheduler> {
    const { schedulerForQueries } = await import('../jobs/for-queries.ts');
    return schedulerForQueries(await jobs());
  }
  let opened: Promise<Scheduler> | undefined;
  const scheduler = (): Promise<Scheduler> => (opened ??= openScheduler());

  const services = { files, internal, scheduler, optimize };
  const sandbox: Sandbox = new Sandbox({ settings, log, services, pool });
  const routes = [...queryRoutes, ...unitTestRoutes, ...validateRoutes, ...appRoutes];
  return httpHandler(deployment, routes, { files, sandbox });
}
