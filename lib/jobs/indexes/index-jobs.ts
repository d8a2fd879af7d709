import { ADMIN } from '../../contract/permission.ts';
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { indexJobId } from '../../storage/pending-paths.ts';
import type { JobDependencies } from '../dependencies.ts';
import { newJob } from '../new-job.ts';
import { sendWakeUps } from '../run/notify.ts';
import type { JobStore } from '../state/job-store.ts';
import { isActive } from '../state/job.ts';
import { replace } from '../state/transitions.ts';

/** Each index has one job, which is in no list, counts towards no limit and publishes no events. */
export class IndexJobs {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
  }

  /** Starts the jobs that are not at work already. */
  async start(...databases: string[]): Promise<void> {
    await concurrently(databases, ROWS_AT_ONCE, (database) => this.#start(database));
  }

  async #start(database: string): Promise<void> {
    const { clock, randomId } = this.#dependencies;
    const id = indexJobId(database);
    const previous = await this.#store.read(id);
    if (previous && isActive(previous.job)) return;
    const now = clock.now();
    const source = { query: '(: Builds an index and keeps it up. :) ()' };
    const definition = { inline: { source, bindings: {} } };
    const request = {
      source,
      bindings: {},
      options: { cache: false },
      each: { prefix: `${database}/` },
    };
    const identity = { id, uid: randomId(), created: now, definition };
    const job = { ...newJob(identity, ADMIN, request, { first: now }), index: { database } };
    if (await this.#store.write(previous ? replace(previous.job, job, now) : job, previous))
      await sendWakeUps(this.#dependencies, [{ job: id, at: now }]);
  }
}
