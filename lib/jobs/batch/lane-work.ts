import type { EvaluationResult } from '../../contract/evaluation.ts';
import type { InputFile } from '../../contract/input-file.ts';
import { listOf } from '../../contract/item-json.ts';
import { Problem } from '../../contract/problem.ts';
import type { Target } from '../../contract/targets.ts';
import { abridgeTrace } from '../../contract/trace.ts';
import { SECOND } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { digest } from '../digest.ts';
import { abridged, isTransient, isWorkerCrash, KEPT_BYTES } from '../errors.ts';
import { collectRecords } from '../exports/collect-records.ts';
import { recordWorkOf } from '../exports/record-tasks.ts';
import { retrying } from '../retry.ts';
import type { Attempt } from '../run/attempt.ts';
import { placeholdersOf, storedAt } from '../run/targets.ts';
import { evaluationOf, loadDefinition, type Progress, successOf, type Work } from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import { asBegun, type Lane } from '../state/job.ts';
import { MAX_ATTEMPTS } from '../state/transitions.ts';
import { type Chunk, Chunks, type Part, type StoredChunk } from './chunks.ts';
import { endOfTurn } from './fan-out.ts';
import { FileTargets } from './file-targets.ts';
import { usesResults } from './gather.ts';
import { isAtRoundOf } from './lanes.ts';
import { ProcessedFiles } from './processed-files.ts';

/** Bounds how far progress lags, and how much work a crash repeats. */
const SAVE_EVERY = SECOND;

/** Evaluates the batch's query for one file. With `listedEtag`, a success is recorded. */
type Evaluate = (path: string, before?: Target['before'], listedEtag?: string) => Promise<Part>;

/** What a lane needs of its batch. */
interface Plan {
  evaluate: Evaluate;
  targets?: FileTargets;
}

/** Works through a lane's chunks, one file at a time, for one turn. */
export class LaneWork implements Work {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;
  readonly #chunks: Chunks;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
    this.#chunks = new Chunks(dependencies, store.payloads);
  }

  async perform(attempt: Attempt): Promise<Progress> {
    const { clock, pacing } = this.#dependencies;
    const turnEnds = clock.now() + pacing.batchTurn;
    const { id, lane: begun } = attempt.job;
    const plan = begun && (await this.#prepare(begun, attempt.signal));
    if (!begun || !plan) return { items: [] };

    let lane = { ...begun, turns: begun.turns + 1 };
    do {
      let chunk = await this.#chunks.read(lane.run, lane.chunk);
      if (!isThrough(chunk)) {
        const until = Math.min(turnEnds, clock.now() + SAVE_EVERY);
        chunk = await this.#continue(chunk, plan, until);
      }
      const advanced = advance(lane, chunk);
      await attempt.checkpoint((job) => ({ ...job, lane: advanced }));
      lane = advanced;
    } while (lane.chunk < lane.chunks && clock.now() < turnEnds);

    return endOfTurn(this.#dependencies, this.#store, id, lane);
  }

  async discardChunks({ run, index, stride, chunks }: Lane): Promise<void> {
    for (let number = index; number < chunks; number += stride) {
      await this.#chunks.remove(run, number);
    }
  }

  /** Undefined if the batch is over. */
  async #prepare(lane: Lane, signal: AbortSignal): Promise<Plan | undefined> {
    const { clock, limits, files, evaluator } = this.#dependencies;
    const found = await retrying(clock, () => this.#store.get(lane.job));
    const job = found && asBegun(found);
    if (!job?.run || !isAtRoundOf(job, lane)) return undefined;
    const listedBy = job.batch?.redo?.run ?? job.run.id;
    const stored = await loadDefinition(this.#dependencies, this.#store, job);
    const { source, bindings, combine, target, output } = stored;
    const work = recordWorkOf(stored, job.each);
    const { tolerate: tolerates = 0 } = job.options;
    const isResultUsed = usesResults(job, { combine, target });
    const { each = {} } = job;
    const targets =
      each.target === undefined
        ? undefined
        : new FileTargets(each, each.target, placeholdersOf(job, job.run));
    const ofFiles = target === undefined ? output : undefined;
    const processed = new ProcessedFiles(this.#dependencies, job);
    const evaluate: Evaluate = async (path, before, listedEtag) => {
      const file: InputFile = { path, input: each.input ?? 'xml', event: 'listed' };
      const definition = { source, bindings, file };
      const identity = { id: job.id, run: `${listedBy}.${digest(path)}` };
      const evaluation = evaluationOf(job, definition, limits, identity);
      let tries = 0;
      const nextTry = async (): Promise<EvaluationResult> => {
        if (work)
          return collectRecords(this.#dependencies, evaluation, { path, work, tolerates }, signal);
        if (!targets) return evaluator.evaluate(evaluation, signal);
        await targets.checkUnshared(this.#dependencies, path);
        const noted = before && { ...before, isFirstTry: before.isFirstTry && tries++ === 0 };
        const form = storedAt(job, { path: targets.pathFor(path), before: noted }, ofFiles);
        return evaluator.evaluate({ ...evaluation, ...form }, signal);
      };
      const { part, updated } = await retrying(clock, () => this.#evaluate(nextTry, signal));
      if (listedEtag !== undefined && !('error' in part)) {
        // What the query made of its own file is no change to come back for.
        const etag = updated?.includes(path)
          ? (await retrying(clock, () => files.stat(path)))?.etag
          : listedEtag;
        if (etag !== undefined) await processed.record(path, etag);
      }
      return isResultUsed || 'error' in part ? part : { ...part, items: [] };
    };
    return { evaluate, targets };
  }

  async #continue(
    found: StoredChunk,
    { evaluate, targets }: Plan,
    until: number,
  ): Promise<StoredChunk> {
    const paths = found.paths.slice(found.done + found.failed);
    const isFirstTry = !found.before;
    const chunk =
      targets && isFirstTry
        ? await this.#chunks.noteTargets(found, await targets.versions(this.#dependencies, paths))
        : found;
    if (chunk.done + chunk.failed !== found.done + found.failed) return chunk;
    const parts: Part[] = [];
    const etags = found.etags?.slice(found.done + found.failed);
    for (const [index, path] of paths.entries()) {
      const before = chunk.before && { version: chunk.before[index], isFirstTry };
      parts.push(await evaluate(path, before, etags?.[index]));
      if (this.#dependencies.clock.now() >= until) break;
    }
    // A try that was cut off may have got further than this one.
    return this.#chunks.append(
      chunk,
      parts,
      isFirstTry ? undefined : chunk.before?.slice(parts.length),
    );
  }

  /** A file that keeps crashing its worker fails alone. An outage is no file's fault, and rejects. */
  async #evaluate(
    nextTry: () => Promise<EvaluationResult>,
    signal: AbortSignal,
  ): Promise<{ part: Part; updated?: string[] }> {
    for (let attempt = 1; ; attempt++) {
      signal.throwIfAborted();
      try {
        const result = await nextTry();
        const success = successOf(result);
        const trace = abridgeTrace(success.trace, KEPT_BYTES);
        const part = { ...success, items: listOf(success.items), trace };
        return { part, updated: result.updated };
      } catch (error) {
        const isOwn = isWorkerCrash(error) || !isTransient(error);
        if (signal.aborted || !isOwn || !(error instanceof Problem)) throw error;
        if (!isWorkerCrash(error) || attempt === MAX_ATTEMPTS)
          return { part: { error: abridged(error.details) } };
      }
    }
  }
}

function isThrough({ paths, done, failed }: Chunk): boolean {
  return done + failed === paths.length;
}

/** The counts come from the chunk's row, so taking a lane up again never counts a file twice. */
function advance(lane: Lane, chunk: Chunk): Lane {
  if (!isThrough(chunk)) return { ...lane, partial: { done: chunk.done, failed: chunk.failed } };
  return {
    ...lane,
    chunk: lane.chunk + lane.stride,
    done: lane.done + chunk.done,
    failed: lane.failed + chunk.failed,
    partial: undefined,
  };
}
