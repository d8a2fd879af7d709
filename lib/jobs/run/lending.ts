import { MINUTE, SECOND } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import type { Job } from '../state/job.ts';

/** For ending a worker and giving the lease back before the function ends. */
export const HAND_BACK_TIME = 10 * SECOND;

/** A run that has been due for this long has found no free runner. */
const NO_RUNNER_AFTER = 30 * SECOND;

/** With less time left, a run that may not fit is not worth beginning. */
const LEAST_TIME = MINUTE;

/**
 * Whether a function that ends at `deadline` may start an awaited job. A run that could be cut off
 * is better left to a fresh function, unless all of them are waiting too.
 */
export function mayLend(
  { clock, limits, pacing }: JobDependencies,
  { options, each, isExport, run, nextRun }: Job,
  deadline: number,
): boolean {
  const now = clock.now();
  const left = deadline - HAND_BACK_TIME - now;
  const timeout = Math.min(options.timeout ?? Infinity, limits.jobSeconds) * SECOND;
  if (left >= timeout + (each || isExport ? pacing.batchTurn : 0)) return true;
  const due = run?.due ?? nextRun ?? Infinity;
  return left >= LEAST_TIME && now - due >= NO_RUNNER_AFTER;
}
