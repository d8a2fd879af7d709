import type { JobFilter, JobInfo, JobPage } from '../contract/jobs.ts';
import { allows, type Caller, demand } from '../contract/permission.ts';
import { badCursor } from '../contract/problem.ts';
import { concurrently, ROWS_AT_ONCE } from '../storage/concurrently.ts';
import { progressOf } from './batch/lanes.ts';
import type { JobDependencies } from './dependencies.ts';
import { digest } from './digest.ts';
import { describeExport } from './exports/export-info.ts';
import { describeJob } from './job-info.ts';
import { maySee } from './job-lookup.ts';
import { ALL_JOBS, jobIdOf, LIVE_GROUPS, ownedBy, readDueEntry } from './state/job-indexes.ts';
import type { JobStore } from './state/job-store.ts';
import { isLive, type Job, latestOutcome, stateOf } from './state/job.ts';

const DEFAULT_PAGE_SIZE = 100;

/** With a filter, a page ends after this many jobs, even if it is not full. */
const MAX_EXAMINED = 2000;

/** Lists read indexes, which on AWS can lag a moment behind a new job. */
export class JobListing {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
  }

  /** Newest first, ended jobs included for as long as their history is kept. */
  async page(
    caller: Caller,
    {
      cursor,
      limit = DEFAULT_PAGE_SIZE,
      ...filter
    }: JobFilter & { cursor?: string; limit?: number },
  ): Promise<JobPage> {
    demand(caller.permission, 'read', 'Listing jobs');
    const { table, clock } = this.#dependencies;
    const [index, group] = allows(caller.permission, 'admin')
      ? (['all', ALL_JOBS] as const)
      : (['owned', ownedBy(caller.owner)] as const);
    const { prefix = '' } = filter;
    const isFiltered = Object.values(filter).some((value) => value !== undefined);
    const step = isFiltered ? Math.max(limit, DEFAULT_PAGE_SIZE) : limit;
    const jobs: JobInfo[] = [];
    let after = cursor === undefined ? undefined : positionOf(cursor);
    for (let examined = 0; examined < MAX_EXAMINED && jobs.length < limit; examined += step) {
      const entries = await table.entries(index, group, {
        after,
        descending: true,
        limit: step + 1,
      });
      const found = await concurrently(
        entries.slice(0, step).map(jobIdOf),
        ROWS_AT_ONCE,
        async (id) => (id.startsWith(prefix) ? this.#store.get(id) : undefined),
      );
      for (const [number, job] of found.entries()) {
        if (jobs.length === limit) break;
        const now = clock.now();
        if (job && maySee(caller, job) && passes(job, filter, now)) {
          jobs.push({
            ...describeJob(job, now, await progressOf(this.#store, job)),
            export: await describeExport(this.#store, job, { isWhole: false }),
          });
        }
        if (number === entries.length - 1) return { jobs };
        after = entries[number].position;
      }
      if (entries.length === 0) return { jobs };
    }
    return { jobs, cursor: Buffer.from(after ?? '').toString('base64url') };
  }

  /** The jobs that are scheduled, running or hold a result, oldest first. */
  async live(caller: Caller): Promise<JobInfo[]> {
    demand(caller.permission, 'read', 'Listing jobs');
    const { table, clock } = this.#dependencies;
    const groups = await Promise.all(LIVE_GROUPS.map((group) => table.entries('due', group)));
    const owner = allows(caller.permission, 'admin') ? undefined : digest(caller.owner);
    const ids = groups
      .flat()
      .map(readDueEntry)
      .filter(({ ownerDigest }) => owner === undefined || ownerDigest === owner)
      .map(({ id }) => id);
    const jobs = await concurrently([...new Set(ids)], ROWS_AT_ONCE, (id) => this.#store.get(id));
    const now = clock.now();
    return jobs
      .filter((job): job is Job => job !== undefined && maySee(caller, job) && isLive(job, now))
      .sort((a, b) => a.created - b.created)
      .map((job) => describeJob(job, now));
  }
}

function passes(job: Job, { state, outcome, trigger }: JobFilter, now: number): boolean {
  return (
    (state === undefined || stateOf(job, now) === state) &&
    (outcome === undefined || latestOutcome(job).outcome === outcome) &&
    (trigger === undefined || job.origin?.trigger === trigger)
  );
}

function positionOf(cursor: string): string {
  const position = Buffer.from(cursor, 'base64url').toString();
  if (!/^\d{15} .{1,200}$/su.test(position)) throw badCursor();
  return position;
}
