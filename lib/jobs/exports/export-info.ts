/** An export as callers see it. */
import { athenaTable, type AthenaTable } from '../../contract/athena.ts';
import type { ExportPlan } from '../../contract/exports.ts';
import type { ExportInfo } from '../../contract/jobs.ts';
import { readLanes } from '../batch/lanes.ts';
import type { JobStore } from '../state/job-store.ts';
import { asBegun, type Job } from '../state/job.ts';
import type { ExportRun } from './export-run.ts';
import { keyOfTry, tallyOfRound } from './export-state.ts';

/** Without `isWhole`, only the counts, as a list has them. */
export async function describeExport(
  store: JobStore,
  job: Job,
  { isWhole }: { isWhole: boolean },
): Promise<ExportInfo | undefined> {
  const { export: state, run } = job;
  if (!state || !asBegun(job).isExport || (run && keyOfTry(run) !== state.key)) return undefined;
  const tally = state.lastTally ?? tallyOfRound(state, await readLanes(store, job));
  const counts = {
    bytes: { total: state.bytes, done: tally.bytes },
    parts: { total: state.pieces, done: tally.parts },
    records: tally.records,
    rows: tally.rows,
    failedRecords: tally.failedRecords,
  };
  if (!isWhole) return counts;
  const { work } = (state.plan && (await store.payloads.load(state.plan))) ?? {};
  const columns =
    work && 'rows' in work && work.columns ? Object.fromEntries(work.columns) : undefined;
  return { ...counts, columns, ...(state.report && (await store.payloads.load(state.report))) };
}

/** Only a bucket has a location that Athena can read, so a folder's is left for the user to fill in. */
export function athenaFor(
  { dependencies, targets }: ExportRun,
  { schema }: ExportPlan,
): AthenaTable | undefined {
  const { place } = dependencies.files;
  const location = `s3://${place?.kind === 'bucket' ? place.name : 'BUCKET'}/${targets.folder}`;
  return schema && athenaTable({ schema, format: targets.format, location });
}
