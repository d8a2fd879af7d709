import { EventEmitter } from 'node:events';
import { unavailable } from '../../contract/problem.ts';
import { checkedValue, FORMAT } from '../../storage/stored-format.ts';
import type { JobDependencies } from '../dependencies.ts';
import { indexesOf, jobKey } from './job-indexes.ts';
import type { Job } from './job.ts';
import { isSamePayload, type Payload, Payloads } from './payloads.ts';
import { RunHistory } from './run-history.ts';
import { upgraded } from './upgrade.ts';

const MAX_CONFLICTS = 50;

export interface StoredJob {
  job: Job;
  revision: string;
  /** The row and its index entries are still those of an earlier release. */
  isOutdated?: boolean;
}

/** Returns the job as it should be, or undefined to leave it. It runs again after a lost race. */
export type Change = (job: Job) => Job | undefined;

/** A job's row is the only truth about it, and changes only by conditional writes. */
export class JobStore {
  readonly payloads: Payloads;
  readonly history: RunHistory;
  readonly #dependencies: JobDependencies;
  readonly #writes = new EventEmitter<Record<string, [Job]>>().setMaxListeners(0);

  constructor(dependencies: JobDependencies) {
    this.#dependencies = dependencies;
    this.payloads = new Payloads(dependencies);
    this.history = new RunHistory(dependencies);
  }

  async read(id: string): Promise<StoredJob | undefined> {
    const row = await this.#dependencies.table.get<Job>(jobKey(id));
    if (!row) return undefined;
    const job = upgraded(checkedValue(row, `The job "${id}"`));
    return { job, revision: row.revision, isOutdated: job !== row.value };
  }

  async get(id: string): Promise<Job | undefined> {
    return (await this.read(id))?.job;
  }

  /** Writes `job` in the place of `previous`, or as a new row. Undefined if another write won. */
  async write(job: Job, previous?: StoredJob): Promise<StoredJob | undefined> {
    const { table, limits, events } = this.#dependencies;
    const value = await this.history.archive(events ? job : { ...job, outbox: undefined });
    const row = { ...jobKey(job.id), format: FORMAT, value, indexes: indexesOf(value, limits) };
    const revision = await table.put(row, previous ? { revision: previous.revision } : 'absent');
    if (revision === undefined) return undefined;
    this.#writes.emit(jobKey(job.id).partition, value);
    if (previous) await this.#discardPayloads(previous.job, value);
    return { job: value, revision };
  }

  /** Resolves to the job as it then is. `known` saves the first read. */
  async update(id: string, change: Change, known?: StoredJob): Promise<StoredJob | undefined> {
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const stored = conflicts === 0 && known ? known : await this.read(id);
      const changed = stored && change(stored.job);
      if (!changed || (changed === stored.job && !stored.isOutdated)) return stored;
      const written = await this.write(changed, stored);
      if (written) return written;
    }
    throw unavailable(`The job "${id}" is changing too often. Try again shortly.`);
  }

  async remove({ job, revision }: StoredJob): Promise<void> {
    if (await this.#dependencies.table.delete(jobKey(job.id), { revision })) {
      await this.#discardPayloads(job);
    }
  }

  /** Tells of this process's own writes at once. Those of others are found by reading. */
  onWrite(id: string, listener: (job: Job) => void): () => void {
    const { partition } = jobKey(id);
    this.#writes.on(partition, listener);
    return () => this.#writes.off(partition, listener);
  }

  async #discardPayloads(previous: Job, current?: Job): Promise<void> {
    const kept = current ? payloadsOf(current) : [];
    for (const payload of payloadsOf(previous)) {
      if (!kept.some((other) => isSamePayload(payload, other)))
        await this.payloads.discard(payload);
    }
  }
}

function payloadsOf({
  definition,
  run,
  result,
  batch,
  export: state,
}: Job): (Payload<unknown> | undefined)[] {
  const ofBatch = [batch, batch?.redo].flatMap((part) => [part?.failures, part?.rest]);
  return [
    definition,
    run?.terms?.definition,
    result?.payload,
    ...ofBatch,
    state?.plan,
    state?.report,
  ];
}
