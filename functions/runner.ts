import { Upkeep } from '../lib/indexes/upkeep/upkeep.ts';
import { schedulerForQueries } from '../lib/jobs/for-queries.ts';
import type { Jobs } from '../lib/jobs/jobs.ts';
import { openBuckets } from '../lib/lambda/buckets.ts';
import { openDeadLetters } from '../lib/lambda/dead-letters.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { openIndexes } from '../lib/lambda/indexes.ts';
import { openJobMetrics } from '../lib/lambda/job-metrics.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { runnerHandler } from '../lib/lambda/runner-handler.ts';
import { Sandbox } from '../lib/sandbox/host/sandbox.ts';

const deployment = openDeployment(openBuckets());
const { settings, log, files, internal } = deployment;
const metrics = openJobMetrics();
const indexes = openIndexes(deployment, () => jobs);
const services = {
  files,
  internal,
  optimize: indexes.optimize.bind(indexes),
  scheduler: async () => schedulerForQueries(jobs),
};
const evaluator = new Sandbox({ settings, log, services, background: true });
const upkeep = new Upkeep({
  files,
  internal,
  log,
  jobSeconds: settings.jobSeconds,
  runStep: (...call) => evaluator.index(...call),
});
const jobs: Jobs = openJobs(deployment, { evaluator, upkeep, measure: metrics.measure });
const { runner } = jobs;

export const handler = runnerHandler({ runner, metrics, log, deadLetters: openDeadLetters(log) });
