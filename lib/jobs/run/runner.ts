import { Problem } from '../../contract/problem.ts';
import { BatchWork } from '../batch/batch-work.ts';
import { LaneWork } from '../batch/lane-work.ts';
import { isBatchRunning, laneIds } from '../batch/lanes.ts';
import { SECOND, sleepUntil } from '../clock.ts';
import type { JobDependencies, WakeUp } from '../dependencies.ts';
import { isTransient } from '../errors.ts';
import { retrying } from '../retry.ts';
import type { JobStore, StoredJob } from '../state/job-store.ts';
import { hasResult, type Job, type Result } from '../state/job.ts';
import { abandon, claim, finish, pause, stop } from '../state/transitions.ts';
import { removalTime } from '../state/wake-times.ts';
import { TriggeredWork } from '../triggers/triggered-work.ts';
import { Attempt, LEASE_TIME } from './attempt.ts';
import { publishOutbox, sendWakeUps } from './notify.ts';
import { QueryWork } from './query-work.ts';
import type { Work } from './work.ts';

/** The pause before the second and the third attempt. */
const RETRY_PAUSES = [SECOND / 2, 5 * SECOND];

const REVOKED = {
  status: 401,
  code: 'xquery:permission',
  detail: "The job was stopped because its owner's token has been revoked.",
};

interface Conclusion {
  apply: (job: Job) => Job;
  /** What `apply` stores, to be discarded if the run turns out to be over. */
  result?: Job['result'];
  afterwards?: () => Promise<void>;
}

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
    let stored = await retrying(clock, () =>
      this.#store.update(id, (job) => this.#wake(job, token)),
    );
    if (!stored) return;
    const { run, lease } = stored.job;
    if (run && lease?.token === token) {
      const { job } = stored;
      const isWanted = (): Promise<boolean> => this.#isWanted(job);
      const claimed = { ...stored, run, lease };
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

  #wake(found: Job, token: string): Job | undefined {
    const { clock, pacing } = this.#dependencies;
    const now = clock.now();
    // An earlier try of this very claim went through, and only its answer was lost.
    if (found.lease?.token === token) return undefined;
    let job = found.result && !hasResult(found, now) ? { ...found, result: undefined } : found;
    const { lease } = job;
    if (lease && (lease.until <= now || (pacing.isOnlyRunner && lease.holder !== this.#holder))) {
      job = this.#abandon({ ...job, lease: undefined }, now, 'Its worker died.');
    }
    return claim(job, { holder: this.#holder, token, until: now + LEASE_TIME }, now) ?? job;
  }

  async #carryOut(attempt: Attempt): Promise<StoredJob> {
    const { clock } = this.#dependencies;
    if (this.#isClosed) attempt.interrupt('shutdown');
    this.#attempts.set(attempt, undefined);
    try {
      this.#reportStart(attempt);
      const { apply, result, afterwards } = await this.#conclude(attempt);
      const stored = await attempt.release(apply);
      const { job } = stored;
      this.#reportEnd(attempt, job);
      if (result && !isSameResult(result, job.result)) {
        await this.#store.payloads.discard(result.payload);
      }
      const at = followUpTime(job, clock.now());
      if (at !== undefined) await sendWakeUps(this.#dependencies, [{ job: job.id, at }]);
      await afterwards?.();
      return stored;
    } finally {
      const lent = this.#attempts.get(attempt);
      this.#attempts.delete(attempt);
      await lent;
    }
  }

  async #conclude(attempt: Attempt): Promise<Conclusion> {
    const { clock, log } = this.#dependencies;
    const { job, run, signal } = attempt;
    try {
      if (!(await retrying(clock, () => this.#isWanted(job)))) attempt.interrupt('unwanted');
      signal.throwIfAborted();
      return await this.#perform(attempt);
    } catch (error) {
      if (attempt.interruption === 'unwanted') {
        return { apply: (current) => stop({ ...current, service: false }, clock.now(), REVOKED) };
      }
      if (attempt.interruption === 'shutdown') {
        return { apply: (current) => pause(current, clock.now()) };
      }
      if (attempt.interruption !== 'superseded') {
        log.warn('An attempt failed', { job: job.id, attempt: run.attempt, error });
      }
      const cause = error instanceof Problem ? error.message : 'It was cut off by a fault.';
      const resumeAt = clock.now() + (RETRY_PAUSES[(attempt.job.run ?? run).attempt - 1] ?? 0);
      return { apply: (current) => this.#abandon(current, resumeAt, cause) };
    }
  }

  async #perform(attempt: Attempt): Promise<Conclusion> {
    const { job } = attempt;
    let progress;
    try {
      progress = await this.#workOf(job).perform(attempt);
    } catch (error) {
      if (attempt.interruption || isTransient(error) || !(error instanceof Problem)) throw error;
      return this.#ending(job, { error: error.details });
    }
    const { afterwards } = progress;
    if ('items' in progress) {
      return { ...(await this.#ending(job, { items: progress.items })), afterwards };
    }
    const { resumeAt } = progress;
    return { apply: (current) => pause(current, resumeAt), afterwards };
  }

  async #ending(job: Job, value: Result): Promise<Conclusion> {
    const { clock } = this.#dependencies;
    const error = 'error' in value ? value.error : undefined;
    const outcome = error ? 'failed' : 'succeeded';
    const payload =
      job.cache && (await retrying(clock, () => this.#store.payloads.save('results', value)));
    const result = payload ? { payload, expires: this.#resultExpiry() } : undefined;
    return { result, apply: (current) => finish(current, { outcome, error, result }, clock.now()) };
  }

  #abandon(job: Job, resumeAt: number, cause: string): Job {
    const now = this.#dependencies.clock.now();
    return abandon(job, now, { resumeAt, resultExpires: this.#resultExpiry(), cause });
  }

  #resultExpiry(): number {
    return this.#dependencies.clock.now() + this.#dependencies.limits.resultSeconds * SECOND;
  }

  #workOf(job: Job): Work {
    if (job.lane) return this.#work.lane;
    if (job.each) return this.#work.batch;
    return job.origin ? this.#work.triggered : this.#work.query;
  }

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

  #reportStart({ job, run }: Attempt): void {
    const { log, measure, clock } = this.#dependencies;
    if (job.lane || run.resumed) return;
    if (run.attempt === 1) measure?.('StartDelaySeconds', (clock.now() - run.due) / SECOND);
    if (job.options.log !== undefined) log.info(job.options.log, { job: job.id, event: 'started' });
  }

  #reportEnd({ job: { id, lane, options }, run }: Attempt, job: Job): void {
    const { log, measure } = this.#dependencies;
    if (lane || job.run?.id === run.id) return;
    const record = job.recentRuns.findLast(({ due }) => due === run.due);
    const { outcome = 'stopped', error } = record ?? {};
    if (outcome !== 'stopped') measure?.(outcome === 'failed' ? 'RunsFailed' : 'RunsSucceeded', 1);
    if (options.log !== undefined) {
      log.info(options.log, { job: id, event: 'finished', outcome, errorCode: error?.code });
    }
  }
}

/**
 * A runner queues only a retry, and a run that fell due so recently that its wake-up may have found
 * the lease still held. All else starts from the tick: Lambda cuts off a function that loops.
 */
function followUpTime({ run, nextRun }: Job, now: number): number | undefined {
  if (run) return run.paused ? undefined : run.resumeAt;
  return nextRun !== undefined && nextRun <= now ? nextRun : undefined;
}

function isSameResult(ours: NonNullable<Job['result']>, stored: Job['result']): boolean {
  const pathOf = (result: Job['result']): string | undefined =>
    result && 'path' in result.payload ? result.payload.path : undefined;
  return pathOf(ours) === pathOf(stored);
}
