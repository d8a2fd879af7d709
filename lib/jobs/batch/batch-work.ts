import type { Items } from '../../contract/item-json.ts';
import type { FailedFile } from '../../contract/jobs.ts';
import { conflict, Problem } from '../../contract/problem.ts';
import { mergeTraces } from '../../contract/trace.ts';
import { mergeWarnings } from '../../contract/warnings.ts';
import { MINUTE, SECOND } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { located } from '../errors.ts';
import { combineDefinition } from '../new-job.ts';
import { retrying } from '../retry.ts';
import type { Attempt } from '../run/attempt.ts';
import { sendWakeUps } from '../run/notify.ts';
import { resultFormOf } from '../run/targets.ts';
import {
  evaluationOf,
  OF_COMBINING,
  loadDefinition,
  type Progress,
  successOf,
  type Work,
} from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import type { Batch, Job, Success } from '../state/job.ts';
import { hasRetriesLeft } from '../state/transitions.ts';
import { Chunks } from './chunks.ts';
import { awaitLanes } from './fan-out.ts';
import { gather, resultsTooLarge, usesResults } from './gather.ts';
import { areSettled, countFiles, hasFailed, isWindingDown, readLanes } from './lanes.ts';
import { Listing } from './listing.ts';
import { roundAtHand } from './rounds.ts';

/** How long a lane takes to notice that its batch has been stopped. */
const WIND_DOWN_TIME = 2 * SECOND;

const PARTIAL = {
  code: 'xqless:partial-result',
  detail: 'Only the files that ran again have a result, because those of the others were not kept.',
};

/** What a batch without `combine` stores at its target. */
const ALL_RESULTS = 'declare variable $results external; $results';

/** Listing millions of files takes longer than one Lambda invocation may last. */
const MAX_LISTING_TIME = 5 * MINUTE;

/** A batch's own run: it lists the files, starts the lanes, pauses, and gathers their results. */
export class BatchWork implements Work {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;
  readonly #chunks: Chunks;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
    this.#chunks = new Chunks(dependencies, store.payloads);
  }

  async perform(attempt: Attempt): Promise<Progress> {
    const { clock } = this.#dependencies;
    const { run } = attempt;
    const begun = clock.now();
    const former = attempt.job.batch?.run === run.id ? undefined : attempt.job.batch;
    if (former && (await retrying(clock, () => isWindingDown(this.#store, former, begun)))) {
      const wakeUp = { job: attempt.job.id, at: begun + WIND_DOWN_TIME };
      return { resumeAt: wakeUp.at, afterwards: () => sendWakeUps(this.#dependencies, [wakeUp]) };
    }
    let batch = roundAtHand(attempt.job, run, begun);
    const listing = new Listing(
      this.#dependencies,
      this.#chunks,
      this.#store.payloads,
      attempt.job,
    );
    while (batch.lanes === undefined) {
      const listed = await listing.addPage(batch);
      await attempt.checkpoint((job) => ({ ...job, batch: listed }));
      batch = listed;
      if (batch.lanes === undefined && clock.now() - begun > MAX_LISTING_TIME) {
        return { resumeAt: clock.now() };
      }
    }

    const { job } = attempt;
    const lanes = await retrying(clock, () => readLanes(this.#store, job));
    if (areSettled(lanes)) return this.#conclude(attempt, batch, lanes);
    return awaitLanes(this.#dependencies, this.#store, job, batch, lanes);
  }

  async #conclude(
    attempt: Attempt,
    batch: Batch,
    lanes: (Job | undefined)[],
  ): Promise<Success<Items>> {
    const { clock, evaluator, limits } = this.#dependencies;
    const { job, run, signal } = attempt;
    const counted = { ...batch, ...countFiles(batch, lanes) };
    const laneError = lanes.find(hasFailed)?.recentRuns[0].error;
    if (laneError) {
      await attempt.save((current) => ({ ...current, batch: counted }));
      throw new Problem(laneError);
    }

    const { payloads } = this.#store;
    const stored = await loadDefinition(this.#dependencies, this.#store, job);
    const { combine, bindings, target } = stored;
    const { redo } = batch;
    const earlier = await retrying(clock, async () => redo?.rest && payloads.load(redo.rest));
    const gathered = await gather(this.#chunks, batch, earlier, limits, signal);
    const { items, gaps, trace, failures, isTooLarge } = gathered;
    const lacksEarlier = redo !== undefined && redo.done > 0 && !earlier;
    const isUsed = usesResults(job, stored);
    const rest =
      failures.length > 0 && isUsed && !isTooLarge && !lacksEarlier
        ? { items, gaps, warnings: gathered.warnings }
        : undefined;
    const concluded = {
      ...counted,
      failures: await retrying(clock, () => payloads.save('results', failures)),
      rest: rest && (await retrying(clock, () => payloads.save('results', rest))),
    };
    await attempt.save((current) => ({ ...current, batch: concluded }));
    if (failures.length > 0 && hasRetriesLeft(job, run)) throw causeOfRetry(failures);
    if (isTooLarge) throw resultsTooLarge(limits);

    const warnings = mergeWarnings(lacksEarlier && isUsed ? [PARTIAL] : [], gathered.warnings);
    if (combine === undefined && target === undefined) return { items, trace, warnings };
    if (lacksEarlier) throw conflict(`${PARTIAL.detail} So nothing was combined or stored.`);
    const definition = combineDefinition(
      combine ?? ALL_RESULTS,
      combine === undefined ? {} : bindings,
      items,
    );
    const evaluation = {
      ...evaluationOf(job, definition, limits, { id: job.id, run: run.id }),
      ...resultFormOf(job, run, stored),
      ...OF_COMBINING,
    };
    const result = await (combine === undefined
      ? evaluator.evaluate({ ...evaluation, engine: 'native' }, signal)
      : evaluator
          .evaluate(evaluation, signal)
          .catch((error: unknown) => Promise.reject(located('In "combine"', error))));
    return {
      ...successOf(result),
      trace: mergeTraces(trace, result.trace),
      warnings: mergeWarnings(warnings, result.warnings),
    };
  }
}

/** Ends this try of the run, so that the next one takes up the failed files. */
function causeOfRetry([{ path, error }]: FailedFile[]): Problem {
  return new Problem({ ...error, detail: `File ${path}: ${error.detail}` });
}
