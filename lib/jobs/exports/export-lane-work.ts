import type { ExportOutcome, ExportPlan, Stretch } from '../../contract/exports.ts';
import { Problem } from '../../contract/problem.ts';
import { abridgeWarnings, mergeWarnings } from '../../contract/warnings.ts';
import { endOfTurn } from '../batch/fan-out.ts';
import { isAtRoundOf } from '../batch/lanes.ts';
import { SECOND } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { abridged, isTransient } from '../errors.ts';
import { retrying } from '../retry.ts';
import type { Attempt } from '../run/attempt.ts';
import type { Progress, Work } from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import { asBegun, type Lane } from '../state/job.ts';
import { FAILURES_KEPT } from './chain.ts';
import { type ExportRun, loadPlan, openExportRun } from './export-run.ts';
import { keyOfTry, sumOf } from './export-state.ts';
import { Outputs } from './outputs.ts';
import {
  isPacked,
  isThrough,
  NO_WORK,
  Pieces,
  type PieceWork,
  type StoredPiece,
  tallyOf,
  uploadsIn,
} from './pieces.ts';
import { evaluationFor, exportStretch, fileChanged } from './record-tasks.ts';

/** A piece's first turn is short, so that progress shows. Each further one is twice as long. */
const FIRST_TURN_SECONDS = 4;
/** Except for a compressed file, which each turn may have to unpack from its start again. */
const LONGEST_TURN_SECONDS = 60;

type Outcome = NonNullable<PieceWork['outcome']>;

/** Works through a lane's pieces, for one turn. */
export class ExportLaneWork implements Work {
  readonly #dependencies: JobDependencies;
  readonly #store: JobStore;

  constructor(dependencies: JobDependencies, store: JobStore) {
    this.#dependencies = dependencies;
    this.#store = store;
  }

  async perform(attempt: Attempt): Promise<Progress> {
    const { clock, pacing } = this.#dependencies;
    const turnEnds = clock.now() + pacing.batchTurn;
    const { id, lane: begun } = attempt.job;
    const found = begun && (await retrying(clock, () => this.#store.get(begun.job)));
    const job = found && asBegun(found);
    if (!begun || !job?.run || !job.export || !isAtRoundOf(job, begun)) return { items: [] };
    const { export: state } = job;
    const held = { job, run: job.run, signal: attempt.signal };
    const run = await openExportRun(this.#dependencies, this.#store, held);
    const plan = await loadPlan(run, state);

    let lane = { ...begun, turns: begun.turns + 1 };
    do {
      let piece = await run.pieces.read(state.redo?.[lane.chunk] ?? lane.chunk);
      if (!isThrough(piece)) piece = await takeTurn(run, plan, piece, state.pieces);
      const advanced = advance(lane, piece);
      await attempt.checkpoint((current) => ({ ...current, lane: advanced }));
      lane = advanced;
      // The job may be able to end the run at once.
      if (piece.work.outcome?.error && lane.failed === 1) {
        const wakeUps = [{ job: job.id, at: clock.now() + SECOND }];
        await this.#dependencies.queue.send(wakeUps).catch(() => undefined);
      }
    } while (lane.chunk < lane.chunks && clock.now() < turnEnds);
    return endOfTurn(this.#dependencies, this.#store, id, lane);
  }

  /** Clears away what a run that is over has left of the lane's pieces. False while it goes on. */
  async discardPieces(lane: Lane): Promise<boolean> {
    if (!lane.export?.isOfFirstRound) return true;
    const { key } = lane.export;
    const job = await this.#store.get(lane.job);
    if (job?.run && keyOfTry(job.run) === key) return false;
    const pieces = new Pieces(this.#dependencies, this.#store.payloads, key);
    const { key: latest, published = 0 } = job?.export ?? {};
    for (let number = lane.index; number < lane.chunks; number += lane.stride)
      await pieces.remove(number, { isPublished: latest === key && number < published });
    return true;
  }
}

/** The counts come from the piece's row, so taking a lane up again never counts a record twice. */
function advance(lane: Lane, piece: StoredPiece): Lane {
  if (!lane.export) throw new Error('The lane is not of an export.');
  const partial = tallyOf(piece);
  if (!isThrough(piece)) return { ...lane, export: { ...lane.export, partial } };
  return {
    ...lane,
    chunk: lane.chunk + lane.stride,
    done: lane.done + partial.files,
    failed: lane.failed + (piece.work.outcome?.error ? 1 : 0),
    export: { ...lane.export, tally: sumOf(lane.export.tally, partial), partial: undefined },
  };
}

/** Reads on in a piece, and stores how far that got. */
async function takeTurn(
  run: ExportRun,
  plan: ExportPlan,
  found: StoredPiece,
  count: number,
): Promise<StoredPiece> {
  const { dependencies, pieces, targets } = run;
  const { begun: leftOver = [], ...earlier } = found.work;
  let piece = found;
  const save = async (work: PieceWork): Promise<void> => {
    const saved = await pieces.save(piece, work);
    if (!saved) throw new Overtaken('The part has been given to another worker.');
    piece = saved;
  };
  await pieces.abort(leftOver);
  const outputs = new Outputs(
    dependencies,
    {
      pathFor: (folder) => targets.pathOf(found, count, folder),
      tailFolder: pieces.tailFolder(found.number),
      note: (begun) => save({ ...earlier, begun }),
    },
    earlier.outputs,
  );
  let work: PieceWork;
  try {
    work = await readOn(run, plan, found, outputs);
  } catch (error) {
    await outputs.settled();
    await pieces.abort(outputs.begun);
    throw error;
  }
  // A part that has failed or is empty keeps nothing. Its row names the uploads until they are gone.
  const unused = work.outputs.length > 0 ? [] : [...uploadsIn(earlier), ...outputs.begun];
  try {
    await save({ ...work, begun: unused });
  } catch (error) {
    // After any other fault, the row may have them as its outputs.
    if (error instanceof Overtaken) await pieces.abort(outputs.begun);
    throw error;
  }
  await pieces.abort(unused);
  if (work.turns > 1 || outputs.hasSpilled) await pieces.dropTails(found.number, work.outputs);
  return piece;
}

class Overtaken extends Error {}

async function readOn(
  run: ExportRun,
  plan: ExportPlan,
  piece: StoredPiece,
  outputs: Outputs,
): Promise<PieceWork> {
  const { dependencies, job, definition, targets, signal } = run;
  const { file, work } = piece;
  const { outcome: earlier } = work;
  const turns = work.turns + 1;
  const evaluation = evaluationFor(dependencies, job, definition, file.path);
  const longest = isPacked(file) ? Infinity : LONGEST_TURN_SECONDS;
  const task = {
    evaluation,
    file,
    plan,
    format: targets.format,
    stretch: restOf(piece.stretch, earlier),
    seconds: Math.min(FIRST_TURN_SECONDS * 2 ** work.turns, longest, evaluation.timeoutSeconds / 2),
    resumes: earlier?.suspended,
    tolerates: (job.options.tolerate ?? 0) - (earlier?.failed ?? 0),
    onOutput: ({ folder, bytes }: { folder: string; bytes: Uint8Array }) =>
      outputs.write(folder, bytes),
  };
  try {
    const latest = await exportStretch(dependencies, task, signal);
    if (latest.error?.status === 412) throw fileChanged(file.path);
    const outcome = joined(earlier, latest, task.stretch);
    const hasFailed = outcome.error !== undefined || latest.failed > task.tolerates;
    if (outcome.suspended !== undefined && !hasFailed)
      return { outcome, turns, outputs: await outputs.suspend() };
    // A target has at least its first part, so that an empty export is told from none.
    const isFirst = (targets.isPerFile ? piece.index : piece.number) === 0;
    if (hasFailed || (outcome.rows === 0 && !isFirst)) {
      await outputs.settled();
      return { outcome: { ...outcome, suspended: undefined }, turns, outputs: [] };
    }
    if (!targets.format.partition) await outputs.write('', new Uint8Array());
    return { outcome, turns, outputs: await outputs.finish() };
  } catch (error) {
    if (signal.aborted || isTransient(error) || !(error instanceof Problem)) throw error;
    if (error.details.status === 412) throw fileChanged(file.path);
    // It may come of a wrong guess at the start, which only the chain can tell.
    await outputs.settled();
    const none = { records: 0, lines: 0, rows: 0, failed: 0, failures: [] };
    const outcome = joined(earlier, { ...none, error: error.details }, task.stretch);
    return { ...NO_WORK, outcome, turns };
  }
}

function restOf(stretch: Stretch, earlier: Outcome | undefined): Stretch {
  if (!earlier) return stretch;
  const before = stretch.from ? stretch.before : { records: 0, lines: 0 };
  return {
    from: earlier.end,
    until: stretch.until,
    before: before && {
      records: before.records + earlier.records,
      lines: before.lines + earlier.lines,
    },
  };
}

/** As if one task had read both stretches. */
function joined(earlier: Outcome | undefined, latest: Outcome, { before }: Stretch): Outcome {
  const sum = (key: keyof ExportOutcome & ('records' | 'lines' | 'rows' | 'failed')): number =>
    (earlier?.[key] ?? 0) + latest[key];
  const shift = before ? 0 : (earlier?.records ?? 0);
  const failures = latest.failures.map(({ record, offset, error }) => ({
    record: record + shift,
    offset,
    error: abridged(error),
  }));
  return {
    ...latest,
    start: earlier ? earlier.start : latest.start,
    records: sum('records'),
    lines: sum('lines'),
    rows: sum('rows'),
    failed: sum('failed'),
    failures: [...(earlier?.failures ?? []), ...failures].slice(0, FAILURES_KEPT),
    error: latest.error && abridged(latest.error),
    warnings: abridgeWarnings(mergeWarnings(earlier?.warnings, latest.warnings)),
  };
}
