/** How a job shares its work out among lanes, and how they take turns. */
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { SECOND } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { retrying } from '../retry.ts';
import { sendWakeUps } from '../run/notify.ts';
import type { Progress } from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import type { Batch, Job, Lane } from '../state/job.ts';
import { laneId, roundOf, wakeIfSettled } from './lanes.ts';

/** The last lane wakes the batch. This is for when that wake-up is lost. */
const LOOK_AGAIN_AFTER = 20 * SECOND;

/** Starts those of `lanes` that are missing, and pauses the job until all are through. */
export async function awaitLanes(
  dependencies: JobDependencies,
  store: JobStore,
  job: Job,
  batch: Batch,
  lanes: (Job | undefined)[],
): Promise<Progress> {
  const missing = lanes.flatMap((lane, index) => (lane ? [] : [index]));
  await concurrently(missing, ROWS_AT_ONCE, (index) =>
    startLane(dependencies, store, job, batch, index),
  );
  return {
    resumeAt: dependencies.clock.now() + LOOK_AGAIN_AFTER,
    afterwards: () => wakeIfSettled(dependencies, store, job.id),
  };
}

/** Ends the lane with the id `id` if it is through, and otherwise sends it to the back of the queue. */
export function endOfTurn(
  dependencies: JobDependencies,
  store: JobStore,
  id: string,
  lane: Lane,
): Progress {
  const { clock, pacing } = dependencies;
  if (lane.chunk >= lane.chunks)
    return { items: [], afterwards: () => wakeIfSettled(dependencies, store, lane.job) };
  const wakeUps = lane.turns % pacing.chainedTurns === 0 ? [] : [{ job: id, at: clock.now() }];
  return { resumeAt: clock.now(), afterwards: () => sendWakeUps(dependencies, wakeUps) };
}

async function startLane(
  dependencies: JobDependencies,
  store: JobStore,
  job: Job,
  batch: Batch,
  index: number,
): Promise<void> {
  const { clock } = dependencies;
  const { chunks, lanes = 1 } = batch;
  const run = roundOf(batch);
  const now = clock.now();
  const id = laneId(run, index);
  const lane: Job = {
    id,
    uid: id,
    owner: job.owner,
    permission: job.permission,
    created: now,
    // A lane takes the query from the batch's row.
    definition: { inline: { source: { query: '' }, bindings: {} } },
    options: {},
    schedule: { first: now },
    cache: false,
    service: false,
    nextRun: now,
    runs: 0,
    skipped: 0,
    recentRuns: [],
    index: job.index,
    lane: {
      job: job.id,
      run,
      index,
      stride: lanes,
      chunks,
      chunk: index,
      done: 0,
      failed: 0,
      turns: 0,
      export:
        job.isExport && job.export
          ? { key: job.export.key, isOfFirstRound: !job.export.redo }
          : undefined,
    },
  };
  await retrying(clock, () => store.write(lane));
  await sendWakeUps(dependencies, [{ job: id, at: now }]);
}
