/** What the host and a worker say to each other. */
import type { ListedFile } from '../../contract/host-calls.ts';
import type { Permission } from '../../contract/permission.ts';
import type { ProblemDetails } from '../../contract/problem.ts';
import type { StorageUse } from '../../contract/stats.ts';
import type { Task, TaskResult } from '../../contract/tasks.ts';

/** Files that the host has looked up for a task beforehand. Null is a missing one. */
export type Forecast = [path: string, file: ListedFile | null][];

export const MOST_FORECAST_PATHS = 32;

export interface Assignment {
  task: Task;
  forecast?: Forecast;
  /** What the forecast has cost. */
  storage: StorageUse;
}

/** The paths whose versions a task has asked for, and those that it has read. */
export interface Looks {
  checked: string[];
  read: string[];
}

export interface HostCall {
  call: string;
  input: unknown;
  /** A nested evaluation's permission. It can only narrow the caller's. */
  permission?: Permission;
}

export type HostReply = ({ output: unknown } | { problem: ProblemDetails }) & {
  /** Of the task so far. The worker writes it into the answer, which the host only passes on. */
  storage: StorageUse;
};

export type Outcome = ({ result: TaskResult } | { problem: ProblemDetails } | { fault: string }) & {
  /** The worker holds too much memory to be kept. */
  spent?: boolean;
  looks?: Looks;
};

/** A message of `fn:trace`, sent at once so that it outlives the worker. It gets no reply. */
export interface Traced {
  traced: string;
}

/** What to add to the error if the worker runs out of memory. It replaces the last, and gets no reply. */
export interface MemoryAdvice {
  memoryAdvice: string;
}

export type WorkerMessage = { ready: true } | HostCall | Traced | MemoryAdvice | Outcome;

/** The size of a worker's young generation, which is not counted against a query. */
export const YOUNG_MEGABYTES = 48;

/** What a worker writes to standard error as it ends itself for using too much memory. */
export const OUT_OF_MEMORY = 'out of memory';
