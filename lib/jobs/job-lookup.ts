import { allows, type Caller, demand } from '../contract/permission.ts';
import type { Problem } from '../contract/problem.ts';
import { jobProblem, quoted } from './errors.ts';
import { idFault } from './new-job.ts';
import type { JobStore, StoredJob } from './state/job-store.ts';
import type { Job } from './state/job.ts';

export function maySee(caller: Caller, job: Job): boolean {
  const overseer = job.index ? 'create' : 'admin';
  return !job.lane && (job.owner === caller.owner || allows(caller.permission, overseer));
}

/** Another owner's job counts as unknown. */
export async function readJob(
  store: JobStore,
  caller: Caller,
  id: string,
): Promise<StoredJob | undefined> {
  demand(caller.permission, 'read', 'Looking at a job');
  const stored = idFault(id) ? undefined : await store.read(id);
  return stored && maySee(caller, stored.job) ? stored : undefined;
}

export async function findJob(store: JobStore, caller: Caller, id: string): Promise<StoredJob> {
  const stored = await readJob(store, caller, id);
  if (!stored) throw unknownJob(id);
  return stored;
}

export function unknownJob(id: string): Problem {
  return jobProblem('unknown', `There is no job ${quoted(id)}, or it has ended.`);
}
