import type { Limits } from '../../contract/settings.ts';
import { MINUTE, SECOND } from '../clock.ts';
import type { WakeUp } from '../dependencies.ts';
import { dueTimes } from '../schedule/schedule.ts';
import { isActive, type Job } from './job.ts';

const PUBLISH_AGAIN_AFTER = 30 * SECOND;
const LANE_KEPT_FOR = MINUTE;

/** When a runner next has something to do for the job. A paused service has no such time. */
export function wakeTime(job: Job, limits: Limits): number | undefined {
  const unpublished = job.outbox?.[0];
  const times = [
    job.lease?.until ?? job.run?.resumeAt ?? job.nextRun,
    job.result?.expires,
    unpublished && Date.parse(unpublished.finished) + PUBLISH_AGAIN_AFTER,
  ].filter((time) => time !== undefined);
  return times.length > 0 ? Math.min(...times) : removalTime(job, limits);
}

/** When the job's row goes, if nothing is left but its history. */
export function removalTime(job: Job, limits: Limits): number | undefined {
  if (isActive(job) || job.lease || job.result || job.outbox) return undefined;
  const ended = job.ended ?? job.created;
  if (job.lane) return ended + LANE_KEPT_FOR;
  const registeredUntil = job.service ? job.schedule.end : ended;
  if (registeredUntil === undefined) return undefined;
  return Math.max(registeredUntil, ended + limits.historySeconds * SECOND);
}

/** Every wake-up that the job needs from now to `until`, without a runner sending any. */
export function wakeUpsUntil(job: Job, limits: Limits, now: number, until: number): WakeUp[] {
  const times = new Set([wakeTime(job, limits), job.nextRun]);
  if (isActive(job)) for (const due of dueTimes(job.schedule, now, until)) times.add(due);
  return [...times].flatMap((at) => (at !== undefined && at <= until ? [{ job: job.id, at }] : []));
}
