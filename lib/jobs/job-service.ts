import type { FailedFile, JobInfo, RunPage } from '../contract/jobs.ts';
import { type Caller, demand } from '../contract/permission.ts';
import { badCursor, Problem } from '../contract/problem.ts';
import type { JobCaller, KeptResult } from '../contract/scheduler.ts';
import { progressOf, withProgress } from './batch/lanes.ts';
import { SECOND } from './clock.ts';
import type { JobDependencies } from './dependencies.ts';
import { jobProblem, quoted } from './errors.ts';
import { describeExport } from './exports/export-info.ts';
import { describeJob, describeRun, traceOf } from './job-info.ts';
import { findJob, readJob, unknownJob } from './job-lookup.ts';
import { publishOutbox } from './run/notify.ts';
import type { JobStore, StoredJob } from './state/job-store.ts';
import {
  asBegun,
  type Definition,
  hasResult,
  isActive,
  isLive,
  isRegisteredService,
  type Job,
} from './state/job.ts';
import { stop } from './state/transitions.ts';

const FAILURES_IN_DETAILS = 100;
const FIRST_POLL = 50;
const SLOWEST_POLL = SECOND;

export interface ResultOptions {
  /** How long to wait for a result that is not there yet. */
  waitSeconds?: number;
  /** Drop the result, so that no one else gets it. */
  consume?: boolean;
  signal?: AbortSignal;
}

/** What callers can do with a job that exists. Another owner's job counts as unknown. */
export class JobService {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;
  readonly #lend: (waiter: string, awaited: Job) => void;

  constructor(
    dependencies: JobDependencies,
    store: JobStore,
    lend: (waiter: string, awaited: Job) => void,
  ) {
    this.#dependencies = dependencies;
    this.#store = store;
    this.#lend = lend;
  }

  async details(caller: Caller, id: string): Promise<JobInfo> {
    const { job } = await findJob(this.#store, caller, id);
    const progress = await progressOf(this.#store, job);
    const definition = await this.#store.payloads.load(job.definition);
    return {
      ...describeJob(job, this.#dependencies.clock.now(), progress, definition),
      export: await describeExport(this.#store, job, { isWhole: true }),
      trace: traceOf(job.recentRuns.at(-1)),
      failures: (await this.#failures(job))?.slice(0, FAILURES_IN_DETAILS),
    };
  }

  /** The query and the bindings of a live job. */
  async definition(caller: Caller, id: string): Promise<Definition> {
    const { job } = await this.#findLive(caller, id);
    const definition = await this.#store.payloads.load(job.definition);
    if (!definition) throw unknownJob(id);
    return definition;
  }

  async runs(caller: Caller, id: string, cursor?: string, limit = 100): Promise<RunPage> {
    if (cursor !== undefined && !/^\d{1,15}$/.test(cursor)) throw badCursor();
    const { job } = await findJob(this.#store, caller, id);
    const before = cursor === undefined ? undefined : Number(cursor);
    const { runs, next } = await this.#store.history.read(job, limit, before);
    return { runs: runs.map(describeRun), cursor: next?.toString() };
  }

  /** Whether no run is under way or scheduled. */
  async finished(caller: JobCaller, id: string): Promise<boolean> {
    const { job } = await this.#findLive(caller, id);
    this.#offerPlace(caller, job);
    return !isActive(job);
  }

  /** Resolves once the job has finished, or at once if there is no such job. */
  async wait(caller: JobCaller, id: string, signal?: AbortSignal): Promise<void> {
    if (caller.job === id)
      throw jobProblem('self', `The job ${quoted(id)} cannot wait for itself.`);
    await this.#poll(caller, id, (job) => !isActive(job), Infinity, signal);
    signal?.throwIfAborted();
  }

  /** Rejects with the job's own error, `jobs:running` or `jobs:unknown`. */
  async result(caller: JobCaller, id: string, options: ResultOptions = {}): Promise<KeptResult> {
    const { clock } = this.#dependencies;
    const deadline = clock.now() + (options.waitSeconds ?? 0) * SECOND;
    const isReady = (job: Job): boolean => hasResult(job, clock.now()) || !awaitsResult(job);
    let missing: string | undefined;
    for (;;) {
      const stored = await this.#poll(caller, id, isReady, deadline, options.signal);
      if (!stored) throw unknownJob(id);
      const { job } = stored;
      if (!job.result || !hasResult(job, clock.now())) throw noResult(job);
      const value = await this.#store.payloads.loadResult(job.result.payload);
      if (!value) {
        // A later run has replaced it since the row was read, unless the row is still the same.
        if (missing === stored.revision) throw noResult({ ...job, nextRun: undefined });
        missing = stored.revision;
        continue;
      }
      const failures = await this.#failures(job);
      if (options.consume) {
        if (!(await this.#store.write({ ...job, result: undefined }, stored))) continue;
      } else if (!job.result.read) {
        // Only the owner's limit depends on this mark, so the result goes out without it too.
        const read = { ...job, result: { ...job.result, read: true } };
        await this.#store.write(read, stored).catch(() => undefined);
      }
      if ('error' in value) throw new Problem(value.error);
      return {
        items: value.items,
        ...(value.trace && { trace: value.trace }),
        ...(value.warnings && { warnings: value.warnings }),
        ...(!!failures?.length && { failures }),
      };
    }
  }

  /** Interrupts the run, ends the schedule and drops the result. A service stays registered. */
  async stop(caller: Caller, id: string, { unregister = false } = {}): Promise<void> {
    const { clock } = this.#dependencies;
    const found = await findJob(this.#store, caller, id);
    const { job } = found;
    if (job.service) demand(caller.permission, 'admin', 'Stopping a service');
    if (!isLive(job, clock.now()) && !isRegisteredService(job, clock.now())) throw unknownJob(id);
    const counted = await withProgress(this.#store, job);
    const change = (current: Job): Job | undefined =>
      current.uid === job.uid
        ? { ...stop(counted(current), clock.now()), service: current.service && !unregister }
        : undefined;
    const stopped = await this.#store.update(id, change, found);
    if (stopped) await publishOutbox(this.#dependencies, this.#store, stopped);
  }

  async #poll(
    caller: JobCaller,
    id: string,
    isReady: (job: Job) => boolean,
    deadline: number,
    signal?: AbortSignal,
  ): Promise<StoredJob | undefined> {
    const { clock } = this.#dependencies;
    for (let pause = FIRST_POLL; ; pause = Math.min(pause * 1.5, SLOWEST_POLL)) {
      let wake = (): void => {};
      const woken = new Promise<void>((resolve) => (wake = resolve));
      const unsubscribe = this.#store.onWrite(id, (job) => isReady(job) && wake());
      try {
        const stored = await readJob(this.#store, caller, id);
        if (!stored || isReady(stored.job)) return stored;
        this.#offerPlace(caller, stored.job);
        if (clock.now() >= deadline || signal?.aborted) return stored;
        signal?.addEventListener('abort', wake);
        const cancel = clock.after(Math.min(pause, deadline - clock.now()), wake);
        await woken;
        cancel();
        signal?.removeEventListener('abort', wake);
        if (signal?.aborted) return stored;
      } finally {
        unsubscribe();
      }
    }
  }

  #offerPlace(caller: JobCaller, awaited: Job): void {
    if (caller.job !== undefined && isActive(awaited)) this.#lend(caller.job, awaited);
  }

  async #failures({ batch }: Job): Promise<FailedFile[] | undefined> {
    const failures = batch?.failures ?? batch?.redo?.failures;
    return failures && this.#store.payloads.load(failures);
  }

  async #findLive(caller: Caller, id: string): Promise<StoredJob> {
    const stored = await findJob(this.#store, caller, id);
    if (!isLive(stored.job, this.#dependencies.clock.now())) throw unknownJob(id);
    return stored;
  }
}

/** Waiting for a repeating job that keeps no results would never end. */
function awaitsResult(job: Job): boolean {
  return isActive(job) && (asBegun(job).cache || !job.schedule.repetition);
}

function noResult(job: Job): Problem {
  const name = `The job ${quoted(job.id)}`;
  if (awaitsResult(job)) return jobProblem('running', `${name} has not finished yet.`);
  if (job.revoked) return jobProblem('unknown', `${name} was stopped: its token was revoked.`);
  if (job.stopped) return jobProblem('unknown', `${name} was stopped, and has no result.`);
  const reason = job.cache ? 'it has expired or been taken' : 'its option "cache" is false';
  return jobProblem('unknown', `${name} has no result: ${reason}.`);
}
