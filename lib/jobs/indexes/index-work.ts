import type { BuildParts, IndexUpkeep } from '../../contract/index-upkeep.ts';
import { Problem } from '../../contract/problem.ts';
import { MINUTE } from '../clock.ts';
import { areSettled, hasFailed, readLanes } from '../batch/lanes.ts';
import { awaitLanes, endOfTurn } from '../batch/fan-out.ts';
import type { JobDependencies } from '../dependencies.ts';
import { retrying } from '../retry.ts';
import type { Attempt } from '../run/attempt.ts';
import type { Progress, Work } from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import type { Batch, IndexTask, Lane } from '../state/job.ts';
import { MAX_ATTEMPTS } from '../state/transitions.ts';

/** A piece of work that begins after this long might not end within one Lambda invocation. */
const LONGEST_TURN = 4 * MINUTE;

/** The job of an index, and its lanes. It hands a build's parts out as a batch does its chunks. */
export class IndexWork implements Work {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
  }

  async perform(attempt: Attempt): Promise<Progress> {
    const { upkeep } = this.#dependencies;
    const { index, lane } = attempt.job;
    if (!upkeep || !index) throw new Error('This runner cannot work on indexes.');
    if (lane) return this.#buildParts(attempt, upkeep, index, lane);
    try {
      return await this.#advance(attempt, upkeep, index.database);
    } catch (error) {
      const isOwn = error instanceof Problem && error.details.status < 500;
      if (!attempt.interruption && (isOwn || attempt.run.attempt >= MAX_ATTEMPTS)) {
        const detail =
          error instanceof Problem ? error.message : 'The cause is in the log of the server.';
        await upkeep.fail(index.database, detail);
      }
      throw error;
    }
  }

  async #advance(attempt: Attempt, upkeep: IndexUpkeep, database: string): Promise<Progress> {
    const { clock } = this.#dependencies;
    for (const ends = clock.now() + LONGEST_TURN; clock.now() < ends;) {
      const next = await upkeep.advance(database, attempt.signal);
      if (next === 'idle') return { items: [] };
      if (next !== 'more') return this.#fanOut(attempt, database, next);
      const { batch } = attempt.job;
      const done = batch && { ...batch, done: batch.total, failures: { inline: [] } };
      await attempt.checkpoint((job) => ({ ...job, batch: done }));
    }
    return { resumeAt: clock.now() };
  }

  async #fanOut(attempt: Attempt, database: string, parts: BuildParts): Promise<Progress> {
    const { clock, pacing } = this.#dependencies;
    const { build, files } = parts;
    const { batch: former, index } = attempt.job;
    if (former?.run === attempt.run.id && index?.build === build) {
      const lanes = await retrying(clock, () => readLanes(this.#store, attempt.job));
      const error = lanes.find(hasFailed)?.recentRuns[0].error;
      if (error) throw new Problem({ ...error, status: 422 });
      if (!areSettled(lanes))
        return awaitLanes(this.#dependencies, this.#store, attempt.job, former, lanes);
    }
    const batch: Batch = {
      run: attempt.run.id,
      round: (former?.round ?? 0) + 1,
      total: files.reduce((sum, count) => sum + count, 0),
      chunks: files.length,
      lanes: Math.min(pacing.batchLanes, files.length),
      done: 0,
      failed: 0,
    };
    await attempt.checkpoint((job) => ({ ...job, batch, index: { database, build } }));
    const lanes = await retrying(clock, () => readLanes(this.#store, attempt.job));
    return awaitLanes(this.#dependencies, this.#store, attempt.job, batch, lanes);
  }

  async #buildParts(
    attempt: Attempt,
    upkeep: IndexUpkeep,
    { database, build = '' }: IndexTask,
    begun: Lane,
  ): Promise<Progress> {
    const { clock, pacing } = this.#dependencies;
    const turnEnds = clock.now() + pacing.batchTurn;
    let lane = { ...begun, turns: begun.turns + 1 };
    while (lane.chunk < lane.chunks && clock.now() < turnEnds) {
      const files = await upkeep.buildPart(database, build, lane.chunk, attempt.signal);
      const advanced = { ...lane, chunk: lane.chunk + lane.stride, done: lane.done + files };
      await attempt.checkpoint((job) => ({ ...job, lane: advanced }));
      lane = advanced;
    }
    return endOfTurn(this.#dependencies, this.#store, attempt.job.id, lane);
  }
}
