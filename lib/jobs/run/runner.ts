import { BatchWork } from '../batch/batch-work.ts';
import { LaneWork } from '../batch/lane-work.ts';
import { isBatchRunning, laneIds } from '../batch/lanes.ts';
import { sleepUntil } from '../clock.ts';
import type { JobDependencies, WakeUp } from '../dependencies.ts';
import { retrying } from '../retry.ts';
import type { JobStore, StoredJob } from '../state/job-store.ts';
import { hasResult, isActive, type Job } from '../state/job.ts';
import { isSamePayload } from '../state/payloads.ts';
import { abandon, claim, revoke } from '../state/transitions.ts';
import { removalTime } from '../state/wake-times.ts';
import { TriggeredWork } from '../triggers/triggered-work.ts';
import { Attempt, LEASE_TIME } from './attempt.ts';
import { conclude } from './conclude.ts';
import { publishOutbox, sendWakeUps } from './notify.ts';
import { QueryWork } from './query-work.ts';
import { reportEnd, reportStart } from './reports.ts';
import type { Work } from './work.ts';

/** Acts on wake-ups: claims and performs the run that is due, and tidies what has expired. */
export class Runner {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;
  readonly #holder: string;
  readonly #work: { query: Work; triggered: Work; batch: Work; lane: LaneWork };
  /** With the run that each has lent its place to. */
  readonly #attempts = new Map<Attempt, Promise<void> | undefined>();
  #isClosed = false;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
    this.#holder = dependencies.randomId();
    this.#work = {
      query: new QueryWork(dependencies, store),
      triggered: new TriggeredWork(dependencies, store),
      batch: new BatchWork(dependencies, store),
      lane: new LaneWork(dependencies, store),
    };
  }

  /** Rejects only if storage fails. The tick then sends the wake-up again. */
  async handle({ job: id, at }: WakeUp): Promise<void> {
    const { clock, pacing, randomId } = this.#dependencies;
    if (at > clock.now() + pacing.lookAhead) return;
    await sleepUntil(clock, at);
    if (this.#isClosed) return;

    const token = randomId();
    let stored = await retrying(clock, () => this.#wake(id, token));
    if (!stored) return;
    const { job } = stored;
    if (job.run && job.lease?.token === token) {
      const claimed = { ...stored, run: job.run, lease: job.lease };
      const isWanted = (): Promise<boolean> => this.#isWanted(job);
      stored = await this.#carryOut(
        new Attempt(this.#dependencies, this.#store, claimed, isWanted),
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
    const lender = [...this.#attempts].find(
      ([{ job }, lent]) => !lent && (job.lane?.job ?? job.id) === waiter,
    )?.[0];
    if (!lender) return;
    const work = async (): Promise<void> => {
      for (const job of [...laneIds(awaited), awaited.id]) await this.handle({ job, at: 0 });
    };
    const lent = work()
      .catch((error: unknown) => this.#dependencies.log.warn('A job could not start', { error }))
      .finally(() => this.#attempts.has(lender) && this.#attempts.set(lender, undefined));
    this.#attempts.set(lender, lent);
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

  async #carryOut(attempt: Attempt): Promise<StoredJob> {
    const dependencies = this.#dependencies;
    const { payloads } = this.#store;
    const { job, run } = attempt;
    if (this.#isClosed) attempt.interrupt('shutdown');
    this.#attempts.set(attempt, undefined);
    try {
      reportStart(dependencies, job, run);
      const conclusion = await conclude(dependencies, payloads, this.#workOf(job), attempt);
      const stored = await attempt.release(conclusion.apply);
      reportEnd(dependencies, job, run, stored.job);
      if (!isSamePayload(conclusion.payload, stored.job.result?.payload)) {
        await payloads.discard(conclusion.payload);
      }
      await sendWakeUps(dependencies, followUps(stored.job, dependencies.clock.now()));
      await conclusion.afterwards?.();
      return stored;
    } finally {
      const lent = this.#attempts.get(attempt);
      this.#attempts.delete(attempt);
      await lent;
    }
  }

  #workOf(job: Job): Work {
    if (job.lane) return this.#work.lane;
    if (job.each) return this.#work.batch;
    return job.origin ? this.#work.triggered : this.#work.query;
  }

  /** A lane lasts as long as its batch's run, and any other job as long as its owner's token. */
  async #isWanted(job: Job): Promise<boolean> {
    if (job.lane) return isBatchRunning(this.#store, job.lane);
    return (await this.#dependencies.permissionOf(job.owner)) !== undefined;
  }

  async #removeIfEnded(stored: StoredJob): Promise<void> {
    const { clock, limits } = this.#dependencies;
    const { job } = stored;
    if ((removalTime(job, limits) ?? Infinity) > clock.now()) return;
    if (job.lane) {
      if (await isBatchRunning(this.#store, job.lane)) return;
      await this.#work.lane.discardChunks(job.lane);
    }
    await this.#store.remove(stored);
  }
}

/**
 * A runner queues only a retry, and a run that fell due so recently that its wake-up may have found
 * the lease still held. All else starts from the tick: Lambda cuts off a function that loops.
 */
function followUps({ id, run, nextRun = Infinity }: Job, now: number): WakeUp[] {
  if (!run) return nextRun <= now ? [{ job: id, at: nextRun }] : [];
  return run.resumeAt === undefined || run.paused ? [] : [{ job: id, at: run.resumeAt }];
}
