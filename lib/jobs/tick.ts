import { concurrently, ROWS_AT_ONCE } from '../storage/concurrently.ts';
import { sortable } from '../storage/table.ts';
import { SECOND } from './clock.ts';
import type { JobDependencies, WakeUp } from './dependencies.ts';
import { LEASE_TIME } from './run/attempt.ts';
import { ENDED_GROUPS, LIVE_GROUPS, readDueEntry, type DueEntry } from './state/job-indexes.ts';
import type { JobStore } from './state/job-store.ts';
import { wakeUpsUntil } from './state/wake-times.ts';

const PAGE_SIZE = 500;

/** Bounds a tick during a backlog. The oldest come first, and the next tick takes the rest. */
const PAGES_PER_GROUP = 10;

/**
 * Sends a wake-up for everything that is overdue or falls due soon. It changes no job, so ticks
 * may overlap, repeat or fail, and whatever one misses the next one finds.
 */
export class Tick {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
  }

  async run(): Promise<void> {
    const { clock, pacing, queue, measure, chores = [] } = this.#dependencies;
    const now = clock.now();
    const until = now + pacing.lookAhead;
    let oldest = now;
    const wake = async (entries: DueEntry[]): Promise<void> => {
      const wakeUps = await concurrently(entries, ROWS_AT_ONCE, (entry) =>
        this.#plan(entry, now, until),
      );
      await queue.send(wakeUps.flat());
    };
    const wakeLive = (entries: DueEntry[]): Promise<void> => {
      oldest = Math.min(oldest, entries[0].at);
      return wake(entries);
    };
    const tasks = [
      ...LIVE_GROUPS.map((group) => () => this.#eachPage(group, until, wakeLive)),
      ...ENDED_GROUPS.map((group) => () => this.#eachPage(group, now, wake)),
      ...chores,
    ];
    await concurrently(tasks, tasks.length, (task) => task());
    measure?.('Ticks', 1);
    measure?.('OverdueSeconds', (now - oldest) / SECOND);
  }

  /** For the only runner, at its start: runs that a crash cut off need not wait out their lease. */
  async recover(): Promise<void> {
    const { clock, queue } = this.#dependencies;
    const now = clock.now();
    for (const group of LIVE_GROUPS) {
      await this.#eachPage(group, now + LEASE_TIME, (entries) =>
        queue.send(entries.map(({ id, at }) => ({ job: id, at: Math.min(at, now) }))),
      );
    }
  }

  async #eachPage(
    group: string,
    until: number,
    visit: (entries: DueEntry[]) => Promise<void>,
  ): Promise<void> {
    const before = sortable(until + 1);
    let after: string | undefined;
    for (let pages = 0; pages < PAGES_PER_GROUP; pages++) {
      const range = { after, before, limit: PAGE_SIZE };
      const entries = await this.#dependencies.table.entries('due', group, range);
      if (entries.length > 0) await visit(entries.map(readDueEntry));
      if (entries.length < PAGE_SIZE) return;
      after = entries[PAGE_SIZE - 1].position;
    }
  }

  async #plan({ id, at, repeats }: DueEntry, now: number, until: number): Promise<WakeUp[]> {
    // One unreadable row must not cost its neighbours their wake-ups.
    const job = repeats ? await this.#store.get(id).catch(() => undefined) : undefined;
    return job ? wakeUpsUntil(job, this.#dependencies.limits, now, until) : [{ job: id, at }];
  }
}
