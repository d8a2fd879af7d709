import { openDeadLetters } from '../lib/lambda/dead-letters.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { openJobMetrics } from '../lib/lambda/job-metrics.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { runnerHandler } from '../lib/lambda/runner-handler.ts';
import { Sandbox } from '../lib/sandbox/sandbox.ts';

const deployment = openDeployment();
const { settings, log, files, internal } = deployment;
const metrics = openJobMetrics();
const evaluator = new Sandbox({ settings, log, services: { files, internal }, background: true });
const { runner } = openJobs(deployment, { evaluator, measure: metrics.measure });

export const handler = runnerHandler({ runner, metrics, log, deadLetters: openDeadLetters(log) });
