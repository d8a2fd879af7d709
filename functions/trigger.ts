import { openDeadLetters } from '../lib/lambda/dead-letters.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { triggerHandler } from '../lib/lambda/trigger-handler.ts';

const deployment = openDeployment();
const { files, log } = deployment;

export const handler = triggerHandler({
  jobs: openJobs(deployment),
  deadLetters: openDeadLetters(log),
  files,
  log,
});
