import { dueDatabases } from '../lib/indexes/upkeep/due.ts';
import { openBuckets } from '../lib/lambda/buckets.ts';
import { openDeployment } from '../lib/lambda/deployment.ts';
import { openJobMetrics } from '../lib/lambda/job-metrics.ts';
import { openJobs } from '../lib/lambda/jobs.ts';
import { Journal } from '../lib/storage/updates/journal.ts';

const { measure, flush } = openJobMetrics();
const deployment = openDeployment(openBuckets());
const journal = new Journal(deployment, deployment.log);
const { tick, indexes } = openJobs(deployment, {
  measure,
  chores: [() => journal.recover(), keepUpIndexes],
});

async function keepUpIndexes(): Promise<void> {
  const { jobSeconds } = deployment.settings;
  await indexes.start(...(await dueDatabases({ ...deployment, jobSeconds }, Date.now())));
}

export const handler = (): Promise<void> => tick.run().finally(flush);
