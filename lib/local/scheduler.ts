import { availableParallelism } from 'node:os';
import type { JobEvent } from '../contract/jobs.ts';
import type { Log } from '../contract/log.ts';
import type { Settings } from '../contract/settings.ts';
import { dueDatabases } from '../indexes/upkeep/due.ts';
import { Upkeep } from '../indexes/upkeep/upkeep.ts';
import { IndexWatcher } from '../indexes/upkeep/watcher.ts';
import { DAY, SECOND } from '../jobs/clock.ts';
import type { JobDependencies } from '../jobs/dependencies.ts';
import { createJobs, type Jobs } from '../jobs/jobs.ts';
import type { HostServices } from '../modules/shared/host-half.ts';
import { Sandbox } from '../sandbox/host/sandbox.ts';
import { type FileStore, listAll } from '../storage/file-store.ts';
import { FileEvents, type FileEventsOptions } from './file-events.ts';
import type { LocalTable } from './local-table.ts';
import { repeat } from './repeat.ts';
import { TimerQueue } from './timer-queue.ts';

const TICK_PAUSE = { least: 5000, most: 5000 };
const SWEEP_PAUSE = { least: DAY, most: DAY };
const SCAN_PAUSE = { least: 250, most: 60_000 };
const INDEX_SCAN_PAUSE = { least: 1000, most: 30_000 };

/** A job that waits for another runs it in its own place, on a further worker. */
const WORKERS_PER_PLACE = 8;

export interface SchedulerOptions
  extends Pick<JobDependencies, 'permissionOf' | 'chores'>, Pick<FileEventsOptions, 'touched'> {
  table: LocalTable;
  /** The folder of `files`. */
  folder: string;
  files: FileStore;
  internal: FileStore;
  settings: Settings;
  log: Log;
  onJobEvent?: (event: JobEvent) => void | Promise<void>;
}

/** Jobs on one machine: timers in place of EventBridge and SQS, and workers of their own. */
export class LocalScheduler {
  readonly jobs: Jobs;
  /** The users' files. Writes through this store fire triggers. */
  readonly files: FileStore;
  readonly #options: SchedulerOptions;
  readonly #queue: TimerQueue;
  readonly #fileEvents: FileEvents;
  #sandboxes?: { running: Sandbox; checking: Sandbox };
  #stops: (() => Promise<void>)[] = [];
  readonly #closing = new AbortController();

  constructor(options: SchedulerOptions) {
    const { table, settings, log, onJobEvent, chores = [] } = options;
    this.#options = options;
    this.#fileEvents = new FileEvents({ ...options, triggers: () => this.jobs.triggers });
    this.files = this.#fileEvents.files;
    this.#queue = new TimerQueue({
      concurrency: settings.jobWorkers,
      handle: (wakeUp) => this.jobs.runner.handle(wakeUp),
      log,
    });
    this.jobs = createJobs({
      ...options,
      files: this.files,
      limits: settings,
      evaluator: this.#evaluator(),
      upkeep: new Upkeep({
        files: options.files,
        internal: options.internal,
        log,
        jobSeconds: settings.jobSeconds,
        runStep: (...call) => this.#started().running.index(...call),
      }),
      queue: {
        send: (wakeUps) => {
          this.#warmUp();
          return this.#queue.send(wakeUps);
        },
      },
      pacing: {
        lookAhead: 3 * TICK_PAUSE.most,
        batchLanes: Math.ceil(settings.jobWorkers / 2),
        // Parts keep a processor busy, so more lanes than processors gain nothing.
        exportLanes: Math.min(settings.jobWorkers, Math.max(2, availableParallelism())),
        batchTurn: 1000,
        chainedTurns: Infinity,
        isOnlyRunner: true,
      },
      events: onJobEvent && {
        async publish(events) {
          for (const event of events) await onJobEvent(event);
        },
      },
      chores: [...chores, () => table.removeExpired(), () => this.keepUpIndexes()],
    });
  }

  /**
   * Jobs get their own workers, at a lower priority, so they never take one from a request. Checks
   * get theirs too: the query that starts a job may hold the last of either kind.
   */
  async start(services: HostServices): Promise<void> {
    const { settings, log } = this.#options;
    const sandbox = (limits: Partial<Settings>, background: boolean): Sandbox =>
      new Sandbox({ settings: { ...settings, ...limits }, services, log, background });
    this.#sandboxes = {
      running: sandbox({ workers: settings.jobWorkers * WORKERS_PER_PLACE }, true),
      checking: sandbox({ workers: 2, queueLength: settings.jobsPerOwner }, false),
    };
    await this.jobs.tick.recover();
    if (this.#closing.signal.aborted) return;
    const watcher = new IndexWatcher({
      ...this.#options,
      runStep: (...call) => this.#started().running.index(...call),
    });
    this.#stops = [
      repeat(
        'Watching indexed folders',
        INDEX_SCAN_PAUSE,
        () => watcher.scan(this.#closing.signal),
        log,
      ),
      repeat('The tick', TICK_PAUSE, () => this.jobs.tick.run(), log),
      repeat('Looking for new files', SCAN_PAUSE, () => this.#fileEvents.scan(), log),
      repeat('Removing old results', SWEEP_PAUSE, () => this.#removeOldResults(), log),
    ];
  }

  /** Starts the job of each index that has work waiting. */
  async keepUpIndexes(): Promise<void> {
    const { files, internal, log, settings } = this.#options;
    const due = await dueDatabases({ files, internal, log, ...settings }, Date.now());
    await this.jobs.indexes.start(...due);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.jobs.runner.close();
    await Promise.all([this.#queue.close(), ...this.#stops.map((stop) => stop())]);
    await this.#fileEvents.close();
    await Promise.all(Object.values(this.#sandboxes ?? {}).map((sandbox) => sandbox.close()));
  }

  /** Stands in for the bucket's lifecycle rule: a crash can leave an object that no row names. */
  async #removeOldResults(): Promise<void> {
    const { internal, settings } = this.#options;
    const limit = Date.now() - Math.max(30 * DAY, settings.resultSeconds * SECOND + DAY);
    for (const { path, modified } of await listAll(internal, 'results/')) {
      if (modified.getTime() < limit) await internal.delete(path);
    }
  }

  /** Starting a worker takes longer than a run may be late, so one starts at the first sign of a job. */
  #warmUp(): void {
    this.#sandboxes?.running.ready().catch(() => undefined);
  }

  #started(): { running: Sandbox; checking: Sandbox } {
    if (!this.#sandboxes) throw new Error('The scheduler has not been started.');
    return this.#sandboxes;
  }

  #evaluator(): JobDependencies['evaluator'] {
    return {
      evaluate: (...call) => this.#started().running.evaluate(...call),
      run: (task, signal) =>
        this.#started()['checksOnly' in task ? 'checking' : 'running'].run(task, signal),
      check: (evaluation) => {
        this.#warmUp();
        return this.#started().checking.check(evaluation);
      },
    };
  }
}
