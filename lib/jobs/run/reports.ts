import { SECOND } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import type { Job, Run } from '../state/job.ts';

// Metrics, and the two entries of the option `log`. A batch's lanes and turns are not runs to report.

export function reportStart({ log, measure, clock }: JobDependencies, job: Job, run: Run): void {
  if (job.lane || job.index || run.resumed) return;
  if (run.attempt === 1 && !run.retry)
    measure?.('StartDelaySeconds', (clock.now() - run.due) / SECOND);
  // The user's text is a field, never the message, so that it cannot pose as a line of ours.
  if (job.options.log !== undefined)
    log.info('A run starts', { job: job.id, log: job.options.log });
}

/** `job` is as it was claimed, and `after` as it is now. */
export function reportEnd({ log, measure }: JobDependencies, job: Job, run: Run, after: Job): void {
  if (job.lane || job.index || after.run?.id === run.id) return;
  const { outcome = 'stopped', error } =
    after.recentRuns.findLast(({ due }) => due === run.due) ?? {};
  if (outcome !== 'stopped') measure?.(outcome === 'failed' ? 'RunsFailed' : 'RunsSucceeded', 1);
  if (job.options.log !== undefined) {
    log.info('A run has ended', {
      job: job.id,
      log: job.options.log,
      outcome,
      errorCode: error?.code,
    });
  }
}
