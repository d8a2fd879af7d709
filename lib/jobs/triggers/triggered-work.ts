import { checkPath, permissionToWrite } from '../../contract/paths.ts';
import { demand } from '../../contract/permission.ts';
import { describeLimit } from '../../contract/settings.ts';
import type { JobDependencies } from '../dependencies.ts';
import { jobProblem, located } from '../errors.ts';
import { retrying } from '../retry.ts';
import type { Attempt } from '../run/attempt.ts';
import { evaluationOf, loadDefinition, type Progress, type Work } from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import type { Origin } from '../state/job.ts';
import { depthOf, recordDepth } from './lineage.ts';

/** A job that a file started: it stores its result at the trigger's target, if there is one. */
export class TriggeredWork implements Work {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
  }

  async perform(attempt: Attempt): Promise<Progress> {
    const { origin } = attempt.job;
    if (!origin) throw new Error('The job has no trigger.');
    try {
      return await this.#process(attempt, origin);
    } catch (error) {
      throw located(`File ${origin.path}`, error);
    }
  }

  async #process({ job, run, signal }: Attempt, origin: Origin): Promise<Progress> {
    const { files, limits, evaluator, clock } = this.#dependencies;
    const { path, target } = origin;
    const knownDepth = await this.#depthWithinLimit(origin);
    if (target !== undefined) {
      demand(job.permission, permissionToWrite(checkPath(target)), `Storing ${target}`);
    }

    const definition = await loadDefinition(this.#dependencies, this.#store, job);
    const evaluation = evaluationOf(job, definition, limits, { id: job.id, run: run.id });
    const etag = async (file: string): Promise<string | undefined> =>
      (await retrying(clock, () => files.stat(file)))?.etag;
    const read = target === undefined ? undefined : await etag(path);
    const serialization = target !== undefined && {
      output: origin.output ?? {},
      outputExtension: /\.(\w+)$/.exec(target)?.[1].toLowerCase(),
    };
    const result = await evaluator.evaluate({ ...evaluation, ...serialization }, signal);
    // The job that wrote the file may have recorded its depth only after this one started.
    const depth = knownDepth || (await this.#depthWithinLimit(origin));
    for (const updated of result.updated ?? []) {
      const file = { path: updated, etag: (await etag(updated)) ?? '' };
      await recordDepth(this.#dependencies, file, depth + 1);
    }
    if ('items' in result) return { items: result.items };

    // If the file has changed meanwhile, the newer version's job owns the target.
    const current = await etag(path);
    if (target === undefined || (current !== undefined && current !== read)) return { items: [] };
    signal.throwIfAborted();
    const written = await retrying(clock, () => files.write(target, result.bytes));
    await recordDepth(this.#dependencies, { path: target, etag: written.etag }, depth + 1);
    return { items: [{ type: 'xs:string', value: target }] };
  }

  async #depthWithinLimit(origin: Origin): Promise<number> {
    const { limits, clock } = this.#dependencies;
    const depth = await retrying(clock, () => depthOf(this.#dependencies, origin));
    if (depth < limits.triggerDepth) return depth;
    const limit = describeLimit(limits, 'triggerDepth');
    throw jobProblem('depth', `Triggers have fired each other up to ${limit}. Look for a cycle.`);
  }
}
