import { demand, type Caller } from '../contract/permission.ts';
import { hasStatus } from '../contract/problem.ts';
import { concurrently, ROWS_AT_ONCE } from '../storage/concurrently.ts';
import type { JobDependencies } from './dependencies.ts';
import { digest } from './digest.ts';
import { jobProblem, located, quoted } from './errors.ts';
import type { JobCreator } from './job-creator.ts';
import type { JobService } from './job-service.ts';
import { checkCustomId, checkRequest, ID_PREFIX, type JobRequest } from './new-job.ts';
import { jobIdOf, SERVICES } from './state/job-indexes.ts';
import type { JobStore } from './state/job-store.ts';
import { isRegisteredService } from './state/job.ts';

export interface ServiceEntry {
  /** Names the entry in a refusal, as in "The job on line 3". */
  place: string;
  request: JobRequest;
}

interface Registered {
  id: string;
  isPaused: boolean;
  request: JobRequest;
}

/** The services as one list, to export and to replace. */
export class Services {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;
  readonly #creator: JobCreator;
  readonly #jobs: JobService;

  constructor(
    dependencies: JobDependencies,
    store: JobStore,
    creator: JobCreator,
    jobs: JobService,
  ) {
    this.#dependencies = dependencies;
    this.#store = store;
    this.#creator = creator;
    this.#jobs = jobs;
  }

  /** In order of id, each as it was registered. Paused ones are listed too. */
  async list(caller: Caller): Promise<JobRequest[]> {
    demand(caller.permission, 'admin', 'Listing services');
    return (await this.#registered()).map(({ request }) => request);
  }

  /**
   * Checks every entry before it changes any. An unchanged service keeps its schedule. Resolves to
   * the services, each with its id.
   */
  async replaceAll(caller: Caller, entries: ServiceEntry[]): Promise<JobRequest[]> {
    demand(caller.permission, 'admin', 'Replacing services');
    const existing = new Map((await this.#registered()).map((service) => [service.id, service]));
    const wanted = new Map<string, JobRequest>();
    const changed: [string, JobRequest][] = [];
    for (const { place, request } of entries) {
      const id = request.options.id ?? ID_PREFIX + this.#dependencies.randomId();
      const known = existing.get(id);
      try {
        if (wanted.has(id)) throw jobProblem('id', `The id ${quoted(id)} is used twice.`);
        wanted.set(id, { ...request, options: { id, ...request.options } });
        if (known && !known.isPaused && isSame(known.request, request)) continue;
        if (!known && request.options.id !== undefined) await this.#checkNewId(id);
        await checkRequest(this.#dependencies, caller, request);
      } catch (error) {
        throw located(place, error);
      }
      changed.push([id, request]);
    }
    await concurrently(changed, ROWS_AT_ONCE, ([id, request]) =>
      this.#creator.add(id, caller, request),
    );
    const removed = [...existing.keys()].filter((id) => !wanted.has(id));
    await concurrently(removed, ROWS_AT_ONCE, (id) => this.#unregister(caller, id));
    return [...wanted.values()];
  }

  async #checkNewId(id: string): Promise<void> {
    checkCustomId(id);
    await this.#creator.checkFreeForService(id);
  }

  async #unregister(caller: Caller, id: string): Promise<void> {
    try {
      await this.#jobs.stop(caller, id, { unregister: true });
    } catch (error) {
      if (!hasStatus(error, 404)) throw error;
    }
  }

  async #registered(): Promise<Registered[]> {
    const { table, clock } = this.#dependencies;
    const entries = await table.entries('tagged', SERVICES);
    const found = await concurrently(entries.map(jobIdOf), ROWS_AT_ONCE, async (id) => {
      const job = await this.#store.get(id);
      if (!job || !isRegisteredService(job, clock.now())) return [];
      const definition = await this.#store.payloads.load(job.definition);
      if (!definition) return [];
      const request = { ...definition, options: { id, ...job.options }, each: job.each };
      return [{ id, isPaused: job.stopped === true, request }];
    });
    return found.flat();
  }
}

/** jobs.xml holds every option as text, so 5 and "5" are the same start. */
function isSame(a: JobRequest, b: JobRequest): boolean {
  const [first, second] = [a, b].map((request) => {
    const given = Object.entries(request.options).filter(([, value]) => value !== undefined);
    const options = Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
    return digest({ ...request, options });
  });
  return first === second;
}
