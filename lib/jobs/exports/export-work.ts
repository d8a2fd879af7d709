import { Problem } from '../../contract/problem.ts';
import { abridgeWarnings, mergeWarnings } from '../../contract/warnings.ts';
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { awaitLanes } from '../batch/fan-out.ts';
import { areSettled, hasFailed, readLanes } from '../batch/lanes.ts';
import { MINUTE } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { retrying } from '../retry.ts';
import type { Attempt } from '../run/attempt.ts';
import type { Progress, Work } from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import type { Batch, Job } from '../state/job.ts';
import { checkDepth } from '../triggers/lineage.ts';
import { followChain, type Verdict } from './chain.ts';
import { type Cut, cutPage } from './cutting.ts';
import { athenaFor } from './export-info.ts';
import { type ExportRun, loadPlan, openExportRun } from './export-run.ts';
import {
  type ExportReport,
  type ExportState,
  keyOfTry,
  NOTHING,
  tallyOfRound,
} from './export-state.ts';
import { isThrough, uploadsIn } from './pieces.ts';
import {
  checkUnchanged,
  completeOutputs,
  PUBLISHED_AT_ONCE,
  refusalToEmpty,
  tidyUp,
} from './publishing.ts';

/** A step that begins after this long might not end within one Lambda invocation. */
const LONGEST_TURN = 4 * MINUTE;
const PATHS_IN_DETAILS = 100;

/** An export's own run: it cuts the files, has lanes read them until the chain holds, and publishes. */
export class ExportWork implements Work {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
  }

  async perform(attempt: Attempt): Promise<Progress> {
    const { clock, limits } = this.#dependencies;
    checkDepth(limits, attempt.job.depth);
    const run = await openExportRun(this.#dependencies, this.#store, attempt);
    for (const ends = clock.now() + LONGEST_TURN; clock.now() < ends;) {
      const progress = await this.#step(attempt, run);
      if (progress) return progress;
    }
    return { resumeAt: clock.now() };
  }

  /** Undefined if the next step can follow at once. */
  async #step(attempt: Attempt, run: ExportRun): Promise<Progress | undefined> {
    const { batch, export: state } = attempt.job;
    if (!batch || state?.key !== keyOfTry(attempt.run)) return store(attempt, beginning(attempt));
    if (batch.lanes === undefined) {
      const cut = await cutPage(run, { batch, state });
      const isListed = cut.batch.cursor === undefined;
      const lanes = isListed ? this.#share(run.job, cut.state.pieces) : {};
      return store(attempt, { ...cut, batch: { ...cut.batch, ...lanes } });
    }
    if (state.published === undefined) return this.#supervise(attempt, run, { batch, state });
    if (state.published === state.pieces) return this.#conclude(attempt, run, { batch, state });
    const published = Math.min(state.published + PUBLISHED_AT_ONCE, state.pieces);
    await completeOutputs(run, state.published, published);
    return store(attempt, { batch, state: { ...state, published } });
  }

  #share({ each }: Job, chunks: number): Pick<Batch, 'chunks' | 'lanes'> {
    const { pacing, limits } = this.#dependencies;
    const wanted = each?.concurrency ?? pacing.exportLanes;
    return { chunks, lanes: Math.min(wanted, limits.batchConcurrency, chunks) };
  }

  async #supervise(
    attempt: Attempt,
    run: ExportRun,
    { batch, state }: Cut,
  ): Promise<Progress | undefined> {
    const { job } = attempt;
    const lanes = await retrying(this.#dependencies.clock, () => readLanes(this.#store, job));
    const tally = tallyOfRound(state, lanes);
    const laneError = lanes.find(hasFailed)?.recentRuns[0].error;
    if (laneError)
      return this.#fail(attempt, run, state, { tally, failures: [] }, new Problem(laneError));

    const isUnderWay = !areSettled(lanes);
    const mayHaveFailed =
      lanes.every((lane) => lane !== undefined) &&
      (lanes.some(({ lane }) => lane?.failed) || tally.failedRecords > (job.options.tolerate ?? 0));
    const verdict =
      !isUnderWay || mayHaveFailed ? await followChain(run, state, { isUnderWay }) : undefined;
    if (verdict?.error) return this.#fail(attempt, run, state, verdict, verdict.error);
    if (!verdict || (isUnderWay && !verdict.isDoomed))
      return awaitLanes(this.#dependencies, this.#store, job, batch, lanes);

    const counted = { ...batch, done: verdict.tally.files };
    if (verdict.redo.length > 0) {
      await concurrently(verdict.redo, ROWS_AT_ONCE, ({ piece, stretch }) =>
        run.pieces.reset(piece, stretch),
      );
      const redo = verdict.redo.map(({ piece }) => piece.number);
      return store(attempt, {
        batch: { ...counted, round: (batch.round ?? 0) + 1, ...this.#share(job, redo.length) },
        state: { ...state, redo, tally: verdict.tally },
      });
    }
    await checkUnchanged(run, state.pieces);
    const refusal =
      verdict.tally.records === 0 && (await refusalToEmpty(run, state.pieces, verdict.warnings));
    if (refusal) return this.#fail(attempt, run, state, verdict, refusal);

    const warnings = abridgeWarnings(mergeWarnings(verdict.warnings, batch.warnings));
    const report = await this.#saveReport({ failures: verdict.failures });
    return store(attempt, {
      batch: { ...counted, lanes: 0, warnings },
      state: { ...state, redo: undefined, tally: verdict.tally, published: 0, report },
    });
  }

  /** Uploads that are still under way are given up when their lanes are removed. */
  async #fail(
    attempt: Attempt,
    { pieces }: ExportRun,
    state: ExportState,
    { tally, failures }: Pick<Verdict, 'tally' | 'failures'>,
    error: Problem,
  ): Promise<never> {
    const report = await this.#saveReport({ failures });
    await attempt.save((job) => ({ ...job, export: { ...state, report, lastTally: tally } }));
    for await (const piece of pieces.range(0, state.pieces))
      if (isThrough(piece)) await pieces.abort(uploadsIn(piece.work));
    throw error;
  }

  async #conclude(attempt: Attempt, run: ExportRun, { batch, state }: Cut): Promise<Progress> {
    const { clock } = this.#dependencies;
    const paths = await tidyUp(run, state.pieces);
    const earlier = await retrying(
      clock,
      async () => state.report && this.#store.payloads.load(state.report),
    );
    const table = state.plan && athenaFor(run, await loadPlan(run, state));
    const report = await this.#saveReport({
      failures: earlier?.failures,
      written: paths.length,
      paths: paths.slice(0, PATHS_IN_DETAILS),
      athena: table?.sql,
    });
    await store(attempt, {
      batch: { ...batch, failures: { inline: [] } },
      state: { ...state, report },
    });
    const items = paths.map((value) => ({ type: 'xs:string', value }));
    return { items, warnings: mergeWarnings(batch.warnings, table?.warnings) };
  }

  #saveReport(report: ExportReport): Promise<ExportState['report']> {
    return retrying(this.#dependencies.clock, () => this.#store.payloads.save('results', report));
  }
}

async function store(attempt: Attempt, { batch, state }: Cut): Promise<undefined> {
  await attempt.checkpoint((job) => ({ ...job, batch, export: state }));
}

function beginning({ job, run }: Attempt): Cut {
  // The lanes of a retry must not take the names of those of the try before it.
  const round = job.batch?.run === run.id ? (job.batch.round ?? 0) + 1 : undefined;
  const due = run.asOf ?? run.due;
  return {
    batch: { run: run.id, due, round, total: 0, chunks: 0, done: 0, failed: 0 },
    state: { key: keyOfTry(run), pieces: 0, bytes: 0, tally: NOTHING },
  };
}
