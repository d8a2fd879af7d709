import { openBuckets } from '../lib/lambda/buckets.ts';
import { openDeadLetters } from '../lib/lambda/dead-letters.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { triggerHandler } from '../lib/lambda/trigger-handler.ts';
import { markPending } from '../lib/storage/pending-paths.ts';
import { Journal } from '../lib/storage/updates/journal.ts';

const buckets = openBuckets();
const deployment = openDeployment(buckets);
const { log } = deployment;

export const handler = triggerHandler({
  jobs: openJobs(deployment),
  deadLetters: openDeadLetters(log),
  files: buckets.files,
  journal: new Journal(buckets, log),
  markPending: (paths) => markPending(buckets.internal, paths),
  log,
});
