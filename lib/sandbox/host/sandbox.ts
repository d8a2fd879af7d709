import type {
  AroundWrite,
  Evaluation,
  EvaluationResult,
  Evaluator,
} from '../../contract/evaluation.ts';
import type { Indexing, IndexingOutcome, IndexingStep } from '../../contract/indexes.ts';
import { separateItems } from '../../contract/item-json.ts';
import type { JsonItem } from '../../contract/items.ts';
import type { Log } from '../../contract/log.ts';
import { Problem, withRemarks } from '../../contract/problem.ts';
import { MEGABYTE, type Settings } from '../../contract/settings.ts';
import type { StorageUse } from '../../contract/stats.ts';
import type { Task, TaskResult } from '../../contract/tasks.ts';
import type { Warning } from '../../contract/warnings.ts';
import type { CallContext, HostServices } from '../../modules/shared/host-half.ts';
import { metered } from '../../storage/meter.ts';
import { pinned } from '../../storage/pinned.ts';
import { ScratchObjects } from '../../storage/scratch-objects.ts';
import { type Attempt, StoredUpdates } from '../../storage/updates/stored-updates.ts';
import { memoryExceeded, timeExceeded } from '../protocol/limit-problems.ts';
import type { HostCall, Outcome } from '../protocol/messages.ts';
import { answerCall } from './calls.ts';
import { Forecasts, lookUp } from './forecasts.ts';
import { WorkerPool } from './pool.ts';
import { WorkerEnded, type WorkerProcess } from './worker-process.ts';

/** How long past its deadline a query has to stop by itself, which keeps its worker warm. */
const GRACE_MILLISECONDS = 150;

/** The most memory that parsing takes, over the size of a file that is nothing but tags. */
const PARSING_FACTOR = 12;

/** The host holds a batch's items as text, as objects, and as text and bytes again to store them. */
const ITEMS_FACTOR = 4;
/** Unparsed items are copied into the record that stores them, which the store may copy again. */
const UNPARSED_FACTOR = 2;

/** Whether an index can be built does not depend on how much memory and time queries get. */
const INDEXING_LIMITS = { memoryMegabytes: 1536, timeoutSeconds: 300 };

/** Shared, because the default reason captures a stack trace for every query. */
const QUERY_ENDED = new Error('The query has ended.');

/** A task, and what the host keeps back until the query asks for it. */
export type HostedTask = Task & Pick<CallContext, 'readParameters' | 'onOutput'>;

/** What a worker has said so far, which outlives it. */
interface Heard {
  trace: string[];
  memoryAdvice?: string;
}

export interface SandboxOptions {
  settings: Settings;
  services: HostServices;
  log: Log;
  /** For jobs: workers yield the processor, callers wait without bound, and a crash is a 503. */
  background?: boolean;
  /** One that was made beforehand, with the same settings. */
  pool?: WorkerPool;
}

/** Runs queries in pooled worker processes, under hard limits, and answers their host calls. */
export class Sandbox implements Evaluator {
  readonly #options: SandboxOptions;
  readonly #pool: WorkerPool;
  readonly #updates: StoredUpdates;
  readonly #forecasts = new Forecasts();
  #started?: Promise<void>;

  constructor(options: SandboxOptions) {
    this.#options = options;
    this.#pool = options.pool ?? new WorkerPool(options.settings, options.background ?? false);
    this.#updates = new StoredUpdates(options.services, options.log);
  }

  /** Starts the first worker, and resolves once it has evaluated a query. */
  ready(): Promise<void> {
    this.#started ??= this.run({ kind: 'evaluate', evaluation: this.#ownEvaluation('1') }).then(
      () => undefined,
      (error: unknown) => {
        this.#started = undefined;
        throw error;
      },
    );
    return this.#started;
  }

  async evaluate(
    evaluation: Evaluation,
    signal?: AbortSignal,
    aroundWrite?: AroundWrite,
  ): Promise<EvaluationResult> {
    const { body, mediaType, updated, trace, warnings } = await this.run(
      { kind: 'evaluate', evaluation },
      signal,
      aroundWrite,
    );
    if (evaluation.target) {
      const { path } = evaluation.target;
      const items: JsonItem[] = updated?.includes(path) ? [{ type: 'xs:string', value: path }] : [];
      return { items, updated, trace, warnings };
    }
    if (evaluation.output) return { bytes: body, mediaType, updated, trace, warnings };
    const parts = evaluation.unparsed ? separateItems(body) : undefined;
    this.#pool.memory?.demand(body.length * (parts ? UNPARSED_FACTOR : ITEMS_FACTOR));
    const answer = JSON.parse(new TextDecoder().decode(parts?.rest ?? body)) as EvaluationResult & {
      items: JsonItem[];
    };
    return {
      items: parts?.items ?? answer.items,
      updated: updated ?? answer.updated,
      trace: answer.trace,
      warnings: warnings ?? answer.warnings,
    };
  }

  async check(evaluation: Evaluation): Promise<void> {
    await this.run({ kind: 'check', evaluation });
  }

  /** Rejects with line and column unless `bytes` are well-formed XML within the limits. */
  async checkXml(path: string, bytes: Uint8Array): Promise<Warning[] | undefined> {
    const evaluation = this.#ownEvaluation('');
    // For the document's DTD. Whoever may store a file may also read.
    evaluation.caller.permission = 'read';
    // Whether a file may be stored does not depend on how much memory and time queries get.
    const megabytes = Math.ceil(bytes.length / MEGABYTE);
    evaluation.memoryMegabytes = Math.max(evaluation.memoryMegabytes, PARSING_FACTOR * megabytes);
    evaluation.timeoutSeconds = Math.max(evaluation.timeoutSeconds, megabytes);
    return (await this.run({ kind: 'check-xml', evaluation, path, bytes })).warnings;
  }

  /** Performs a step in the upkeep of an index. */
  async index(step: IndexingStep, signal?: AbortSignal): Promise<IndexingOutcome<keyof Indexing>> {
    const evaluation = { ...this.#ownEvaluation(''), ...INDEXING_LIMITS };
    evaluation.caller.permission = 'create';
    const { body } = await this.run({ kind: 'indexing', evaluation, ...step }, signal);
    return JSON.parse(new TextDecoder().decode(body)) as IndexingOutcome<keyof Indexing>;
  }

  /** Aborting `signal` ends the query at once, and rejects with the signal's reason. */
  async run(
    task: HostedTask,
    signal?: AbortSignal,
    aroundWrite?: AroundWrite,
  ): Promise<TaskResult> {
    const { services, log } = this.#options;
    const scratch = new ScratchObjects(services.internal);
    if (task.kind !== 'evaluate' && task.kind !== 'rows')
      return (await this.#attempt(task, scratch, [], signal)).result;
    let trace: string[] = [];
    let latest: Attempt | undefined;
    const runQuery = async (evaluation: Evaluation): Promise<Attempt> =>
      (latest = await this.#attempt({ ...task, evaluation }, scratch, (trace = []), signal));
    try {
      const result = await this.#updates.run(task.evaluation, runQuery, signal, aroundWrite);
      for (const wanted of latest?.result.update?.optimizes ?? []) {
        // Its changes to files are stored, so the query has succeeded whatever becomes of this.
        await services
          .optimize?.(task.evaluation.caller, wanted)
          .catch((error: unknown) =>
            log.error('db:optimize could not start a build', { database: wanted.database, error }),
          );
      }
      return result;
    } catch (error) {
      // The worker was ended, or the query's changes could not be stored.
      const lacksTrace = error instanceof Problem && !error.details.trace && trace.length > 0;
      throw lacksTrace && !signal?.aborted ? withRemarks(error, { trace }) : error;
    } finally {
      await scratch.remove(this.#options.log);
    }
  }

  /** The same workers over other files, and no other service. Closing either closes both. */
  over(files: HostServices['files']): Sandbox {
    return new Sandbox({ ...this.#options, services: { files }, pool: this.#pool });
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  /** `trace` gets the query's first messages as they come. */
  async #attempt(
    task: HostedTask,
    scratch: ScratchObjects,
    trace: string[],
    signal?: AbortSignal,
  ): Promise<Attempt> {
    signal?.throwIfAborted();
    const { evaluation } = task;
    const worker = await this.#pool.acquire(signal);
    const abort = (): void => worker.end(signal?.reason);
    const timer = setTimeout(
      () => worker.end(timeExceeded(evaluation)),
      evaluation.timeoutSeconds * 1000 + GRACE_MILLISECONDS,
    );
    signal?.addEventListener('abort', abort);
    const heard: Heard = { trace };
    try {
      signal?.throwIfAborted();
      const outcome = await this.#converse(worker, task, scratch, heard);
      if (outcome.spent || 'fault' in outcome) worker.end();
      if ('result' in outcome) {
        for (const { bytes } of outcome.result.update?.changes ?? [])
          if (bytes && 'from' in bytes && bytes.isScratch) scratch.check(bytes.from);
        return outcome;
      }
      throw 'problem' in outcome ? new Problem(outcome.problem) : this.#crashed(outcome.fault);
    } catch (error) {
      if (!(error instanceof WorkerEnded)) throw error;
      throw error.outOfMemory
        ? memoryExceeded(evaluation, heard.memoryAdvice)
        : this.#crashed(error.message);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      this.#pool.release(worker);
    }
  }

  async #converse(
    worker: WorkerProcess,
    { readParameters, onOutput, ...task }: HostedTask,
    scratch: ScratchObjects,
    heard: Heard,
  ): Promise<Outcome & { hadEffect: boolean }> {
    let hadEffect = false;
    const noteEffect = (): void => void (hadEffect = true);
    let call: AbortController | undefined;
    const storage: StorageUse = { requests: 0, bytes: 0 };
    const indexName =
      task.kind === 'indexing' && task.step !== 'find' ? task.input.name : undefined;
    const files = pinned(this.#options.services.files, task.evaluation.file);
    const paths = this.#forecasts.pathsFor(task);
    const forecast =
      paths.length === 0
        ? undefined
        : await worker.unlessEnded(metered(storage, () => lookUp(paths, files)));
    worker.send({ task, forecast, storage });
    try {
      for (;;) {
        const message = await worker.receive();
        if ('traced' in message) {
          heard.trace.push(message.traced);
          continue;
        }
        if ('memoryAdvice' in message) {
          heard.memoryAdvice = message.memoryAdvice;
          continue;
        }
        if (!('call' in message)) {
          const outcome = message as Outcome;
          if (outcome.looks) this.#forecasts.learn(task, outcome.looks);
          return { ...outcome, hadEffect };
        }
        call ??= new AbortController();
        // Not awaited, so that a deadline or a stop is noticed while the call is under way.
        void this.#reply(
          worker,
          message,
          {
            evaluation: task.evaluation,
            scratch,
            signal: call.signal,
            readParameters,
            onOutput,
            indexName,
          },
          noteEffect,
          storage,
        );
      }
    } finally {
      call?.abort(QUERY_ENDED);
    }
  }

  async #reply(
    worker: WorkerProcess,
    call: HostCall,
    ofQuery: Pick<
      CallContext,
      'evaluation' | 'scratch' | 'signal' | 'readParameters' | 'onOutput' | 'indexName'
    >,
    onEffect: () => void,
    storage: StorageUse,
  ): Promise<void> {
    const { settings, services, log } = this.#options;
    const { evaluation, signal } = ofQuery;
    try {
      const files = pinned(services.files, evaluation.file);
      const context = { ...services, ...ofQuery, files, settings, log };
      const output = await metered(storage, () => answerCall(call, context, onEffect));
      if (!signal.aborted) worker.send({ output: output ?? null, storage });
    } catch (error) {
      if (signal.aborted) return;
      // An outage ends the query, so that no "catch" mistakes it for a missing file.
      const isCatchable = error instanceof Problem && error.details.status < 500;
      if (isCatchable) worker.send({ problem: error.details, storage });
      else worker.end(error);
    }
  }

  #crashed(fault: string): Problem {
    this.#options.log.error('A query crashed its worker', { fault });
    const detail = 'The query crashed its worker. The cause is in the log of the server.';
    return new Problem({
      status: this.#options.background ? 503 : 422,
      code: 'xqless:crash',
      detail,
    });
  }

  #ownEvaluation(query: string): Evaluation {
    const { requestSeconds, memoryMegabytes } = this.#options.settings;
    return {
      source: { query },
      bindings: {},
      caller: { owner: '', permission: 'none' },
      timeoutSeconds: requestSeconds,
      memoryMegabytes,
    };
  }
}
