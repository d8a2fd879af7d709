import { randomBytes } from 'node:crypto';
import { systemClock } from './clock.ts';
import { JobControl } from './control/job-control.ts';
import type { JobDependencies } from './dependencies.ts';
import { IndexJobs } from './indexes/index-jobs.ts';
import { JobCreator } from './job-creator.ts';
import { JobListing } from './job-listing.ts';
import { JobService } from './job-service.ts';
import { Quota } from './quota.ts';
import { Runner } from './run/runner.ts';
import { ServiceChanges } from './service-changes.ts';
import { Services } from './services.ts';
import { JobStore } from './state/job-store.ts';
import { Tick } from './tick.ts';
import { Triggers } from './triggers/triggers.ts';

/** The scheduler's parts. Routes, XQuery functions and Lambda handlers all go through these. */
export interface Jobs {
  creator: JobCreator;
  service: JobService;
  control: JobControl;
  listing: JobListing;
  services: Services;
  triggers: Triggers;
  indexes: IndexJobs;
  tick: Tick;
  runner: Runner;
}

type Defaulted = 'clock' | 'randomId';

export type JobsOptions = Omit<JobDependencies, Defaulted> &
  Partial<Pick<JobDependencies, Defaulted>>;

export function createJobs(options: JobsOptions): Jobs {
  const randomId = (): string => randomBytes(12).toString('hex');
  const dependencies = { clock: systemClock, randomId, ...options };
  const store = new JobStore(dependencies);
  const quota = new Quota(dependencies);
  const creator = new JobCreator(dependencies, store, quota);
  const runner: Runner = new Runner(dependencies, store, () => changes.settle());
  const service = new JobService(dependencies, store, (waiter, job) => runner.lend(waiter, job));
  const changes = new ServiceChanges(dependencies, store, creator, service);
  return {
    creator,
    service,
    control: new JobControl(dependencies, store, quota),
    listing: new JobListing(dependencies, store),
    services: new Services(dependencies, store, creator, changes),
    triggers: new Triggers(dependencies, creator),
    indexes: new IndexJobs(dependencies, store),
    tick: new Tick(dependencies, store),
    runner,
  };
}
