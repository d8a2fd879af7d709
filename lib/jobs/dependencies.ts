import type { Evaluator } from '../contract/evaluation.ts';
import type { CallInput } from '../contract/host-calls.ts';
import type { IndexUpkeep } from '../contract/index-upkeep.ts';
import type { JobMetric } from '../contract/job-metrics.ts';
import type { JobEvent } from '../contract/jobs.ts';
import type { Log } from '../contract/log.ts';
import type { Permission } from '../contract/permission.ts';
import type { Limits } from '../contract/settings.ts';
import type { ExportTask, PlanExportTask, TaskResult } from '../contract/tasks.ts';
import type { FileStore } from '../storage/file-store.ts';
import type { Table } from '../storage/table.ts';
import type { Clock } from './clock.ts';

/** "Look at this job at this time". Only a hint: it may be lost, late or repeated. */
export interface WakeUp {
  job: string;
  at: number;
}

/** Delivers each wake-up to a runner, at about its time. */
export interface WakeUpQueue {
  send(wakeUps: WakeUp[]): Promise<void>;
}

export interface EventPublisher {
  publish(events: JobEvent[]): Promise<void>;
}

export type OnOutput = (output: CallInput<'writeOutput'>) => Promise<void> | void;

/** Reads files record by record, under a query's limits. */
export interface RecordWorker {
  run(
    task: (PlanExportTask | ExportTask) & { onOutput?: OnOutput },
    signal?: AbortSignal,
  ): Promise<TaskResult>;
}

/** What differs between AWS and a single machine. */
export interface Pacing {
  /** How far ahead wake-ups are sent. At least twice the time between ticks. */
  lookAhead: number;
  /** Files that a batch works on at a time, unless it says otherwise. */
  batchLanes: number;
  /** Parts that an export works on at a time, unless it says otherwise. */
  exportLanes: number;
  /** How long a batch keeps a runner before it goes to the back of the queue. */
  batchTurn: number;
  /** Turns in a row that a batch may queue for itself. The tick starts the next. */
  chainedTurns: number;
  /** No other process runs jobs, so a lease that another holds was left by a crash. */
  isOnlyRunner: boolean;
}

export interface JobDependencies {
  table: Table;
  /** The users' files. */
  files: FileStore;
  /** Results and definitions too large for the table. Users cannot reach it. */
  internal: FileStore;
  evaluator: Evaluator & Partial<RecordWorker>;
  /** Only a runner needs it. */
  upkeep?: IndexUpkeep;
  queue: WakeUpQueue;
  clock: Clock;
  log: Log;
  limits: Limits;
  pacing: Pacing;
  randomId: () => string;
  events?: EventPublisher;
  measure?: (metric: JobMetric, value: number) => void;
  /** Undefined once the owner's token has been revoked. */
  permissionOf: (owner: string) => Promise<Permission | undefined>;
  /** Other recovery work that each tick does. */
  chores?: (() => Promise<void>)[];
}
