import type { Limits } from '../../contract/settings.ts';
import { type IndexEntry, type NewRow, type RowKey, sortable } from '../../storage/table.ts';
import { digest } from '../digest.ts';
import { isActive, type Job } from './job.ts';
import { wakeTime } from './wake-times.ts';

const KEY_PREFIX = 'job#';

/** Spreads the due index over partitions. A later release may add shards, never remove one. */
const SHARDS = [0, 1, 2, 3];

/** Due-index groups of jobs that are live, and of those that only wait to be removed. */
export const LIVE_GROUPS = SHARDS.map((shard) => `live#${shard}`);
export const ENDED_GROUPS = SHARDS.map((shard) => `ended#${shard}`);
export const ALL_JOBS = 'jobs';
export const SERVICES = 'services';

export const ownedBy = (owner: string): string => `jobs#${digest(owner)}`;

/** The jobs that count towards an owner's limit. */
export const heldBy = (owner: string): string => `held#${digest(owner)}`;

export function isHeld(job: Job): boolean {
  if (job.service || job.fromEvent) return false;
  return isActive(job) || (job.result !== undefined && !job.result.read);
}

export function jobKey(id: string): RowKey {
  return { partition: KEY_PREFIX + id, sort: 'job' };
}

/** No job can have this id. A wake-up with it is for a change of services that was cut off. */
export const SERVICE_CHANGE = '#services';
export const SERVICE_CHANGE_KEY: RowKey = { ...jobKey(SERVICE_CHANGE), sort: 'change' };

export function serviceChangeIndexes(due: number): NewRow<unknown>['indexes'] {
  return { due: { group: LIVE_GROUPS[0], position: `${sortable(due)} once - services` } };
}

export function jobIdOf(key: RowKey): string {
  return key.partition.slice(KEY_PREFIX.length);
}

export function indexesOf(job: Job, limits: Limits): NewRow<Job>['indexes'] {
  const indexes: NewRow<Job>['indexes'] = {};
  const at = wakeTime(job, limits);
  if (at !== undefined) {
    const name = digest(job.id);
    const groups = isActive(job) || job.result ? LIVE_GROUPS : ENDED_GROUPS;
    const kind = job.schedule.repetition && isActive(job) ? 'repeats' : 'once';
    indexes.due = {
      group: groups[Number.parseInt(name[0], 16) % groups.length],
      position: `${sortable(at)} ${kind} ${digest(job.owner)} ${name}`,
    };
  }
  if (job.lane || job.index) return indexes;

  const position = `${sortable(job.created)} ${job.id}`;
  indexes.all = { group: ALL_JOBS, position };
  indexes.owned = { group: ownedBy(job.owner), position };
  if (job.service) {
    indexes.tagged = { group: SERVICES, position: job.id };
  } else if (isHeld(job)) {
    indexes.tagged = { group: heldBy(job.owner), position };
  }
  return indexes;
}

export interface DueEntry {
  id: string;
  at: number;
  repeats: boolean;
  ownerDigest: string;
}

/** A due entry says enough to wake a single run without reading its row. */
export function readDueEntry(entry: IndexEntry): DueEntry {
  const [at, kind, ownerDigest] = entry.position.split(' ');
  return { id: jobIdOf(entry), at: Number(at), repeats: kind === 'repeats', ownerDigest };
}
