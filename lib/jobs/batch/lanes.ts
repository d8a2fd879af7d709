import type { BatchProgress } from '../../contract/jobs.ts';
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import type { JobDependencies } from '../dependencies.ts';
import { keyOfTry, tallyOfRound } from '../exports/export-state.ts';
import { retrying } from '../retry.ts';
import { sendWakeUps } from '../run/notify.ts';
import type { JobStore } from '../state/job-store.ts';
import { asBegun, type Batch, isActive, type Job, type Lane } from '../state/job.ts';

/** The prefix keeps it apart from every id that a caller may choose. */
export function laneId(run: string, index: number): string {
  return `job.${run}.${index}`;
}

/** Names the chunks and the lanes of one pass over a batch's files. */
export function roundOf({ run, round }: Batch): string {
  return round ? `${run}r${round}` : run;
}

/** Whether the job is still at the round that the lane belongs to. */
export function isAtRoundOf({ batch, run }: Job, lane: Lane): boolean {
  return batch !== undefined && batch.run === run?.id && roundOf(batch) === lane.run;
}

/** The lanes of the job's current run. None while it lists its files, or if it is no batch. */
export function laneIds({ batch, run }: Job): string[] {
  return batch && batch.run === run?.id ? lanesOf(batch) : [];
}

function lanesOf(batch: Batch): string[] {
  return Array.from({ length: batch.lanes ?? 0 }, (_, index) => laneId(roundOf(batch), index));
}

export function readLanes(store: JobStore, job: Job): Promise<(Job | undefined)[]> {
  return concurrently(laneIds(job), ROWS_AT_ONCE, (id) => store.get(id));
}

/** Whether a lane of a round that was cut off may still be evaluating a file. */
export async function isWindingDown(store: JobStore, batch: Batch, now: number): Promise<boolean> {
  if (batch.failures) return false;
  const lanes = await concurrently(lanesOf(batch), ROWS_AT_ONCE, (id) => store.get(id));
  return lanes.some((lane) => lane?.lease !== undefined && lane.lease.until > now);
}

/** No lane has anything left to do, or one has failed, which fails the batch. */
export function areSettled(lanes: (Job | undefined)[]): boolean {
  return lanes.some(hasFailed) || lanes.every((lane) => lane && !isActive(lane));
}

export function hasFailed(lane: Job | undefined): boolean {
  return lane?.recentRuns[0]?.outcome === 'failed';
}

export async function isBatchRunning(store: JobStore, lane: Lane): Promise<boolean> {
  const job = await store.get(lane.job);
  return job !== undefined && isAtRoundOf(job, lane);
}

export async function progressOf(store: JobStore, job: Job): Promise<BatchProgress | undefined> {
  if (!asBegun(job).each) return undefined;
  const { batch, run } = job;
  if (!batch || (run && run.id !== batch.run)) return { total: 0, done: 0, failed: 0 };
  if (run && asBegun(job).isExport && job.export) {
    const done = tallyOfRound(job.export, await readLanes(store, job)).files;
    return { total: batch.total, done, failed: 0, unchanged: batch.unchanged };
  }
  const { done, failed } =
    run && !batch.failures ? countFiles(batch, await readLanes(store, job)) : batch;
  return { total: batch.total, done, failed, unchanged: batch.unchanged };
}

/** A change that notes how far a batch has got, for a run that is about to be cut off. */
export async function withProgress(store: JobStore, job: Job): Promise<(job: Job) => Job> {
  const { batch, run } = job;
  const progress = run && batch?.run === run.id ? await progressOf(store, job) : undefined;
  const state = run && job.export?.key === keyOfTry(run) ? job.export : undefined;
  const lastTally = state && tallyOfRound(state, await readLanes(store, job));
  const ofExport = (current: Job): Job =>
    state && current.export?.key === state.key && current.run
      ? { ...current, export: { ...current.export, lastTally } }
      : current;
  const ofBatch = (current: Job): Job =>
    progress &&
    batch &&
    current.batch &&
    !current.batch.failures &&
    roundOf(current.batch) === roundOf(batch)
      ? { ...current, batch: { ...current.batch, done: progress.done, failed: progress.failed } }
      : current;
  return (current) => ofExport(ofBatch(current));
}

export function countFiles(
  { redo }: Batch,
  lanes: (Job | undefined)[],
): { done: number; failed: number } {
  const counts = lanes.flatMap((job) => [job?.lane, job?.lane?.partial]);
  return {
    done: counts.reduce((sum, count) => sum + (count?.done ?? 0), redo?.done ?? 0),
    failed: counts.reduce((sum, count) => sum + (count?.failed ?? 0), 0),
  };
}

/**
 * The batch and each lane call this after their own last write, so whichever comes last sees that
 * all are through.
 */
export async function wakeIfSettled(
  dependencies: JobDependencies,
  store: JobStore,
  id: string,
): Promise<void> {
  const { clock } = dependencies;
  const job = await retrying(clock, () => store.get(id));
  if (job?.run && areSettled(await retrying(clock, () => readLanes(store, job)))) {
    await sendWakeUps(dependencies, [{ job: id, at: clock.now() }]);
  }
}
