import { BatchWork } from '../batch/batch-work.ts';
import { LaneWork } from '../batch/lane-work.ts';
import { isBatchRunning, laneIds } from '../batch/lanes.ts';
import { ProcessedFiles } from '../batch/processed-files.ts';
import { sleepUntil } from '../clock.ts';
import type { JobDependencies, WakeUp } from '../dependencies.ts';
import { ExportLaneWork } from '../exports/export-lane-work.ts';
import { ExportWork } from '../exports/export-work.ts';
import { IndexWork } from '../indexes/index-work.ts';
import { retrying } from '../retry.ts';
import { SERVICE_CHANGE } from '../state/job-indexes.ts';
import type { JobStore, StoredJob } from '../state/job-store.ts';
import { asBegun, hasResult, isActive, type Job, type Run } from '../state/job.ts';
import { isSamePayload } from '../state/payloads.ts';
import { abandon, claim, revoke } from '../state/transitions.ts';
import { removalTime } from '../state/wake-times.ts';
import { TriggeredWork } from '../triggers/triggered-work.ts';
import { Attempt, LEASE_TIME } from './attempt.ts';
import { conclude } from './conclude.ts';
import { HAND_BACK_TIME, mayLend } from './lending.ts';
import { publishOutbox, sendWakeUps } from './notify.ts';
import { QueryWork } from './query-work.ts';
import { reportEnd, reportStart } from './reports.ts';
import type { Work } from './work.ts';

/** Where an attempt runs. */
interface Place {
  /** When the function that holds it ends. */
  deadline: number;
  /** A waiting job has lent it. */
  isBorrowed?: boolean;
  /** The run to which it is lent in turn. */
  lent?: Promise<void>;
}

/** Acts on wake-ups: claims and performs the run that is due, and tidies what has expired. */
export class Runner {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;
  readonly #holder: string;
  readonly #work: Record<'query' | 'triggered' | 'batch' | 'index' | 'export', Work> & {
    lane: LaneWork;
    exportLane: ExportLaneWork;
  };
  readonly #settleServices: () => Promise<unknown>;
  readonly #attempts = new Map<Attempt, Place>();
  #isClosed = false;

  constructor(
    dependencies: JobDependencies,
    store: JobStore,
    settleServices: () => Promise<unknown>,
  ) {
    this.#settleServices = settleServices;
    this.#dependencies = dependencies;
    this.#store = store;
    this.#holder = dependencies.randomId();
    this.#work = {
      query: new QueryWork(dependencies, store),
      triggered: new TriggeredWork(dependencies, store),
      batch: new BatchWork(dependencies, store),
      index: new IndexWork(dependencies, store),
      lane: new LaneWork(dependencies, store),
      export: new ExportWork(dependencies, store),
      exportLane: new ExportLaneWork(dependencies, store),
    };
  }

  /**
   * Rejects only if storage fails. The tick then sends the wake-up again. `deadline` is when the
   * calling function ends.
   */
  async handle({ job: id, at }: WakeUp, deadline = Infinity): Promise<void> {
    const { clock, pacing } = this.#dependencies;
    if (at > clock.now() + pacing.lookAhead) return;
    await sleepUntil(clock, at);
    if (this.#isClosed) return;
    await (id === SERVICE_CHANGE ? this.#settleServices() : this.#attend(id, { deadline }));
  }

  async #attend(id: string, place: Place): Promise<void> {
    const { clock, randomId } = this.#dependencies;
    const token = randomId();
    let stored = await retrying(clock, () => this.#wake(id, token));
    if (!stored) return;
    const { job } = stored;
    if (job.run && job.lease?.token === token) {
      const claimed = { ...stored, run: job.run, lease: job.lease };
      const isWanted = (): Promise<boolean> => this.#isWanted(job);
      stored = await this.#carryOut(
        new Attempt(this.#dependencies, this.#store, claimed, isWanted),
        place,
      );
    }
    await publishOutbox(this.#dependencies, this.#store, stored);
    await this.#removeIfEnded(stored);
  }

  /**
   * A job that waits for another lends it its place, so waiting jobs can never take all the
   * runners while the jobs that they wait for stay queued.
   */
  lend(waiter: string, awaited: Job): void {
    const place = [...this.#attempts].find(
      ([{ job }, { lent }]) => !lent && (job.lane?.job ?? job.id) === waiter,
    )?.[1];
    if (!place) return;
    const { deadline } = place;
    const work = async (): Promise<void> => {
      for (const id of [...laneIds(awaited), awaited.id]) {
        if (this.#isClosed || !mayLend(this.#dependencies, asBegun(awaited), deadline)) return;
        await this.#attend(id, { deadline, isBorrowed: true });
      }
    };
    place.lent = work()
      .catch((error: unknown) => this.#dependencies.log.warn('A job could not start', { error }))
      .finally(() => (place.lent = undefined));
  }

  /** Interrupts all runs. They resume at the next start, without losing an attempt. */
  close(): void {
    this.#isClosed = true;
    for (const attempt of this.#attempts.keys()) attempt.interrupt('shutdown');
  }

  async #wake(id: string, token: string): Promise<StoredJob | undefined> {
    const { clock } = this.#dependencies;
    const found = await this.#store.read(id);
    if (!found) return undefined;
    const isUnwanted = isActive(found.job) && !(await this.#isWanted(found.job));
    const change = (job: Job): Job => {
      const isSameJob = job.uid === found.job.uid && job.owner === found.job.owner;
      return this.#advance(isUnwanted && isSameJob ? revoke(job, clock.now()) : job, token);
    };
    return this.#store.update(id, change, found);
  }

  #advance(found: Job, token: string): Job {
    const { clock, pacing, limits } = this.#dependencies;
    const now = clock.now();
    // An earlier try of this very claim went through, and only its answer was lost.
    if (found.lease?.token === token) return found;
    let job = found.result && !hasResult(found, now) ? { ...found, result: undefined } : found;
    const { lease } = job;
    if (lease && (lease.until <= now || (pacing.isOnlyRunner && lease.holder !== this.#holder))) {
      const retry = { resumeAt: now, cause: 'Its worker died.' };
      job = abandon({ ...job, lease: undefined }, retry, limits, now);
    }
    return claim(job, { holder: this.#holder, token, until: now + LEASE_TIME }, now) ?? job;
  }

  async #carryOut(attempt: Attempt, place: Place): Promise<StoredJob> {
    const dependencies = this.#dependencies;
    const { payloads } = this.#store;
    const { job, run } = attempt;
    if (this.#isClosed) attempt.interrupt('shutdown');
    this.#attempts.set(attempt, place);
    // A function's own run fits by the limit on `jobSeconds`. One that began later may not.
    const { clock } = dependencies;
    const cancelHandBack =
      place.isBorrowed && place.deadline < Infinity
        ? clock.after(place.deadline - HAND_BACK_TIME - clock.now(), () =>
            attempt.interrupt('shutdown'),
          )
        : undefined;
    try {
      reportStart(dependencies, job, run);
      const conclusion = await conclude(dependencies, payloads, this.#workOf(job), attempt);
      const stored = await attempt.release(conclusion.apply);
      reportEnd(dependencies, job, run, stored.job);
      if (!isSamePayload(conclusion.payload, stored.job.result?.payload)) {
        await payloads.discard(conclusion.payload);
      }
      const wakeUps = followUps(stored.job, run, clock.now(), dependencies.pacing.lookAhead);
      await sendWakeUps(dependencies, wakeUps);
      await conclusion.afterwards?.();
      return stored;
    } finally {
      cancelHandBack?.();
      this.#attempts.delete(attempt);
      await place.lent;
    }
  }

  #workOf(job: Job): Work {
    if (job.index) return this.#work.index;
    if (job.lane) return job.lane.export ? this.#work.exportLane : this.#work.lane;
    if (job.isExport) return this.#work.export;
    if (job.each) return this.#work.batch;
    return job.origin ? this.#work.triggered : this.#work.query;
  }

  /** A lane lasts as long as its batch's run, and any other job as long as its owner's token. */
  async #isWanted(job: Job): Promise<boolean> {
    if (job.lane) return isBatchRunning(this.#store, job.lane);
    if (job.index) return true;
    return (await this.#dependencies.permissionOf(job.owner)) !== undefined;
  }

  async #removeIfEnded(stored: StoredJob): Promise<void> {
    const { clock, limits } = this.#dependencies;
    const { job } = stored;
    if ((removalTime(job, limits) ?? Infinity) > clock.now()) return;
    if (job.lane) {
      if (await isBatchRunning(this.#store, job.lane)) return;
      if (!job.lane.export) await this.#work.lane.discardChunks(job.lane);
      else if (!(await this.#work.exportLane.discardPieces(job.lane))) return;
    }
    if (job.each?.changed || job.trackedFiles)
      await new ProcessedFiles(this.#dependencies, job).discard();
    await this.#store.remove(stored);
  }
}

/**
 * A runner queues only a retry, a run that fell due so recently that its wake-up may have found the
 * lease still held, and one that an extra run or a change has hidden from the tick. All else starts
 * from the tick: Lambda cuts off a function that loops.
 */
function followUps(job: Job, ended: Run, now: number, lookAhead: number): WakeUp[] {
  const { id, run, nextRun = Infinity, schedule } = job;
  const at = run ? (run.paused ? undefined : run.resumeAt) : nextRun;
  const isPlanned = !run && !ended.requested && schedule.repetition;
  return at !== undefined && at <= now + (isPlanned ? 0 : lookAhead) ? [{ job: id, at }] : [];
}
