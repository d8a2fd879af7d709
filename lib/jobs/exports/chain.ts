/** Decides which pieces count: those that began exactly where the one before them ended. */
import type { RecordPosition, Stretch } from '../../contract/exports.ts';
import type { FailedExportRecord } from '../../contract/jobs.ts';
import { Problem } from '../../contract/problem.ts';
import { type Warning, Warnings } from '../../contract/warnings.ts';
import type { ExportRun } from './export-run.ts';
import { type ExportState, NOTHING, sumOf, type Tally } from './export-state.ts';
import { isThrough, NO_WORK, type StoredPiece, tallyOf } from './pieces.ts';

export const FAILURES_KEPT = 100;

/** Their numbers go into the job's row. Others wait for the next round. */
const MOST_REDONE = 1000;

export interface Verdict {
  /** The pieces that must be read again, and from where. The chain holds if there are none. */
  redo: { piece: StoredPiece; stretch: Stretch }[];
  /** Of the other pieces. */
  tally: Tally;
  failures: FailedExportRecord[];
  warnings?: Warning[];
  /** Why the run fails. */
  error?: Problem;
  /** The first piece to redo is only needed to say where in the file its error lies. */
  isDoomed?: boolean;
}

/** How far a file has been followed. */
interface Link {
  /** Where the next piece must begin: `null` past the last record, and undefined if that is unknown. */
  next?: RecordPosition | null;
  /** Set while every piece so far counts. */
  before?: NonNullable<Stretch['before']>;
}

/** With `isUnderWay`, lanes are still at work, and only the pieces before their first are judged. */
export async function followChain(
  run: ExportRun,
  state: ExportState,
  { isUnderWay }: { isUnderWay: boolean },
): Promise<Verdict> {
  const { tolerate = 0 } = run.job.options;
  const verdict: Verdict = { redo: [], tally: NOTHING, failures: [] };
  const warnings = new Warnings();
  let failed = 0;
  let link: Link = {};
  for await (const piece of run.pieces.range(0, state.pieces)) {
    run.signal.throwIfAborted();
    if (isUnderWay && !isThrough(piece)) break;
    if (piece.index === 0) link = { before: { records: 0, lines: 0 } };
    const { next, before } = link;
    const { until } = piece.stretch;
    if (piece.index > 0 && next !== undefined && (!next || next.offset >= (until ?? Infinity))) {
      // No record begins here, whatever a worker has taken for one.
      const work = workOfEmpty(next);
      if (before && piece.work.outputs.length > 0)
        await run.pieces.reset(piece, piece.stretch, work);
      verdict.tally = sumOf(verdict.tally, tallyOf({ ...piece, work }));
      continue;
    }
    const { outcome } = piece.work;
    const isPlaced = piece.index === 0 || (!!next && beganAt(piece, next));
    const countsFromStart = piece.index === 0 || (!!piece.stretch.before && !!before);
    const isDoomed = isPlaced && !!before && !!outcome?.error;
    if (!outcome || !isThrough(piece) || (next && !isPlaced) || (isDoomed && !countsFromStart)) {
      const stretch = next ? { from: next, until, before } : piece.stretch;
      if (isDoomed) return { ...verdict, redo: [{ piece, stretch }], isDoomed };
      if (verdict.redo.length < MOST_REDONE) verdict.redo.push({ piece, stretch });
      // A reader that guessed wrong has mostly found its way by the end of its stretch.
      link = { next: isThrough(piece) ? likelyEnd(piece, next, tolerate) : undefined };
      continue;
    }
    verdict.tally = sumOf(verdict.tally, tallyOf(piece));
    link = { next: endOf(piece, tolerate) };
    if (!before) continue;

    const { path } = piece.file;
    const shift = countsFromStart ? 0 : before.records;
    for (const failure of outcome.failures.slice(0, FAILURES_KEPT - verdict.failures.length))
      verdict.failures.push({ path, ...failure, record: failure.record + shift });
    warnings.addAll(outcome.warnings);
    failed += outcome.failed;
    if (failed > tolerate) return { ...verdict, error: tooManyFailed(verdict.failures, tolerate) };
    if (outcome.error) {
      const detail = `File ${path}: ${outcome.error.detail}`;
      return { ...verdict, error: new Problem({ ...outcome.error, detail }) };
    }
    link.before = {
      records: before.records + outcome.records,
      lines: before.lines + outcome.lines,
    };
  }
  if (failed > 0) warnings.add(toleratedWarning(failed, verdict.failures));
  return { ...verdict, warnings: warnings.list() };
}

function beganAt({ stretch: { from }, work }: StoredPiece, position: RecordPosition): boolean {
  const start = from && 'offset' in from ? from : work.outcome?.start;
  return start?.offset === position.offset && start.context === position.context;
}

/** Unknown for a piece that gave up, or that found no record at all. */
function endOf({ index, work: { outcome } }: StoredPiece, tolerate: number): Link['next'] {
  if (!outcome || outcome.error || outcome.failed > tolerate) return undefined;
  return outcome.end ?? (outcome.start || index === 0 ? null : undefined);
}

/** A piece that ended among the ancestors that it wrongly began with ends among the right ones. */
function likelyEnd(piece: StoredPiece, start: Link['next'], tolerate: number): Link['next'] {
  const end = endOf(piece, tolerate);
  const isAmongSame = start && end && end.context === piece.work.outcome?.start?.context;
  return isAmongSame && piece.work.outcome?.start?.offset === start.offset
    ? { ...end, context: start.context }
    : end;
}

function workOfEmpty(next: RecordPosition | null): StoredPiece['work'] {
  const at = next ?? undefined;
  const outcome = { start: at, end: at, records: 0, lines: 0, rows: 0, failed: 0, failures: [] };
  return { ...NO_WORK, outcome };
}

function firstOf([{ path, record, error }]: FailedExportRecord[]): string {
  return `record ${record} of ${path}: ${error.detail}`;
}

export function tooManyFailed(failures: FailedExportRecord[], tolerate: number): Problem {
  const finding =
    tolerate === 0
      ? 'A record has failed, and the option "tolerate" allows none. It is'
      : `More records have failed than the ${tolerate} that the option "tolerate" allows. The first is`;
  return new Problem({
    status: 422,
    code: 'xqless:records',
    detail: `${finding} ${firstOf(failures)}`,
  });
}

export function toleratedWarning(failed: number, failures: FailedExportRecord[]): Warning {
  const finding = failed === 1 ? '1 record failed and was' : `${failed} records failed and were`;
  return {
    code: 'xqless:records',
    detail: `${finding} left out, beginning with ${firstOf(failures)}`,
  };
}
