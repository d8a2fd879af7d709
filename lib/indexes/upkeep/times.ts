import { setTimeout } from 'node:timers/promises';

export interface Timing {
  now(): number;
  sleep(milliseconds: number, signal?: AbortSignal): Promise<void>;
}

export const REAL_TIME: Timing = {
  now: () => Date.now(),
  sleep: (milliseconds, signal) => setTimeout(Math.max(0, milliseconds), undefined, { signal }),
};

const SECOND = 1000;
const HOUR = 3600 * SECOND;

/** A query reads the manifest again if that and the markers took longer. */
export const OPENING_TIME = SECOND;

/** How long a marker outlasts the manifest that took it in. It must exceed `OPENING_TIME`. */
export const MARKER_GRACE = 2 * SECOND;

export const RETRY_AFTER = 60 * SECOND;
export const CHECK_EVERY = 24 * HOUR;

/** With two sweeps, and time to spare for the work, a dead file's content is gone within a day. */
export const PURGE_AFTER = 20 * HOUR;

/** How long an unused object stays, for the queries and the steps that may still need it. */
export function objectGrace(jobSeconds: number): number {
  return Math.max(HOUR, 2 * jobSeconds * SECOND);
}
