import type { IndexInfo, IndexRequest } from '../contract/indexes.ts';
import type { BatchProgress } from '../contract/jobs.ts';
import { XqlessError } from './error.ts';
import { Jobs } from './jobs.ts';
import { type Cancellable, encodeId, pause, type Transport } from './transport.ts';

export interface IndexWait extends Cancellable {
  /** Hears of the index each time that it is asked for, and of how far its build has come. */
  onUpdate?: (index: IndexInfo, progress?: BatchProgress) => void;
}

const MAX_POLL_DELAY_MILLISECONDS = 2000;

function pathOf(database: string): string {
  return `v1/indexes/${encodeId(database)}`;
}

export class Indexes {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Starts building, unless the index exists with these options. It does not wait for the build. */
  async put(
    database: string,
    { signal, ...json }: IndexRequest & Cancellable = {},
  ): Promise<IndexInfo> {
    return this.#transport.json({ method: 'PUT', path: pathOf(database), json, signal });
  }

  async get(database: string, { signal }: Cancellable = {}): Promise<IndexInfo> {
    return this.#transport.json({ method: 'GET', path: pathOf(database), signal });
  }

  list({ signal }: Cancellable = {}): AsyncGenerator<IndexInfo, void, undefined> {
    return this.#transport.pages('indexes', { method: 'GET', path: 'v1/indexes', signal });
  }

  /** The database's files stay. */
  async delete(database: string, { signal }: Cancellable = {}): Promise<void> {
    await this.#transport.discard({ method: 'DELETE', path: pathOf(database), signal });
  }

  /** Waits until the index is ready. Rejects with `xqless:index` if its build has failed. */
  async wait(database: string, { onUpdate, signal }: IndexWait = {}): Promise<IndexInfo> {
    for (let delay = 50; ; delay = Math.min(delay * 1.5, MAX_POLL_DELAY_MILLISECONDS)) {
      const index = await this.get(database, { signal });
      onUpdate?.(index, await this.progress(index, { signal }));
      if (index.state === 'ready') return index;
      if (index.failure !== undefined) {
        const detail = `The index of ${JSON.stringify(database)} could not be built: ${index.failure}`;
        throw new XqlessError({ status: 422, code: 'xqless:index', detail });
      }
      await pause(delay, signal);
    }
  }

  /** How far the build has come, if one is under way and the caller may see its job. */
  async progress(
    { job }: IndexInfo,
    options: Cancellable = {},
  ): Promise<BatchProgress | undefined> {
    if (job === undefined) return undefined;
    try {
      return (await new Jobs(this.#transport).get(job, options)).progress;
    } catch (error) {
      if (error instanceof XqlessError && [403, 404].includes(error.status)) return undefined;
      throw error;
    }
  }
}
