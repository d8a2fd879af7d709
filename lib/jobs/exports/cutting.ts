/** Lists the files of an export, and cuts them into pieces. */
import type { ExportPlan, FileVersion } from '../../contract/exports.ts';
import { notFound } from '../../contract/problem.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { abridgeWarnings, mergeWarnings } from '../../contract/warnings.ts';
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { FileTargets } from '../batch/file-targets.ts';
import { listPage } from '../batch/listing.ts';
import { noFilesWarning } from '../batch/selection.ts';
import { located } from '../errors.ts';
import { retrying } from '../retry.ts';
import type { Batch } from '../state/job.ts';
import { findRecordFile } from '../../storage/record-file.ts';
import { contextFileOf } from './export-checks.ts';
import { type ExportRun, loadPlan } from './export-run.ts';
import type { ExportState } from './export-state.ts';
import { MOST_PARTS_OF_A_FILE } from './export-targets.ts';
import { cutOf, isPacked, type Piece } from './pieces.ts';
import { evaluationFor, planExport, recordWorkOf, versionOf } from './record-tasks.ts';

const DEFAULT_PART_MEGABYTES = 64;

export interface Cut {
  batch: Batch;
  state: ExportState;
}

/** Adds a page of files. After the last one, the batch has no `cursor`. */
export async function cutPage(run: ExportRun, { batch, state }: Cut): Promise<Cut> {
  const { dependencies, store, pieces } = run;
  const { files, listed } = await nextFiles(run, batch);
  let { plan: stored, pieces: count, bytes } = state;
  let plan = stored && (await loadPlan(run, state));
  const { warnings = [] } = listed;
  const waiting: Piece[] = [];
  const create = async (): Promise<void> => {
    await concurrently(waiting, ROWS_AT_ONCE, (piece, at) => pieces.create(count + at, piece));
    count += waiting.splice(0).length;
  };
  for (const file of files) {
    // A file without records gives no columns, so the next one is asked.
    const own = !plan || lacksColumns(plan) ? (plan = await planOf(run, file)) : undefined;
    let parts = partsOf(run, file);
    const { isDivisible, reason } = own ?? (parts > 1 ? await planOf(run, file, plan) : plan);
    if (parts > 1 && !isDivisible) {
      parts = 1;
      const detail = `${file.path} becomes one part, and one worker reads it. ${reason}`;
      warnings.push({ code: 'xqless:one-part', detail });
    }
    if (own) stored = undefined;
    for (let index = 0; index < parts; index++) {
      const from = index === 0 ? undefined : { near: cutOf(file, index, parts) };
      const until = index === parts - 1 ? undefined : cutOf(file, index + 1, parts);
      waiting.push({ file, index, count: parts, stretch: { from, until } });
    }
    bytes += file.size;
    if (waiting.length >= ROWS_AT_ONCE) await create();
  }
  await create();
  stored ??=
    plan && (await retrying(dependencies.clock, () => store.payloads.save('results', plan)));
  return {
    batch: {
      ...listed,
      total: batch.total + files.length,
      warnings: abridgeWarnings(mergeWarnings(warnings)),
    },
    state: { ...state, plan: stored, pieces: count, bytes },
  };
}

function lacksColumns({ work, schema }: ExportPlan): boolean {
  return 'rows' in work ? !work.columns?.length : schema?.length === 0;
}

function partsOf({ dependencies, targets, job }: ExportRun, file: FileVersion): number {
  if (!targets.hasParts) return 1;
  const { 'part-size': given } = job.options;
  let parts = Math.ceil(file.size / ((given ?? DEFAULT_PART_MEGABYTES) * MEGABYTE));
  const lanes = dependencies.pacing.exportLanes;
  // A lone file is through soonest if no lane is left idle while others read a last part.
  if (given === undefined && !job.each && parts > lanes) parts = Math.ceil(parts / lanes) * lanes;
  return Math.max(1, Math.min(parts, file.size, MOST_PARTS_OF_A_FILE));
}

/** With the run's plan, it only serves to tell whether the file can be divided. */
async function planOf(run: ExportRun, file: FileVersion, known?: ExportPlan): Promise<ExportPlan> {
  const { dependencies, job, definition, targets, signal } = run;
  if (known && isPacked(file)) return { ...known, isDivisible: false, reason: 'It is compressed.' };
  const work = known?.work ?? recordWorkOf(definition, job.each);
  if (!work) throw new Error('The job is no export.');
  const evaluation = evaluationFor(dependencies, job, definition, file.path);
  const task = { evaluation, file, work, format: targets.format };
  try {
    return await retrying(dependencies.clock, () => planExport(dependencies, task, signal));
  } catch (error) {
    throw located(`File ${file.path}`, error);
  }
}

async function nextFiles(
  { dependencies, job, definition, targets }: ExportRun,
  batch: Batch,
): Promise<{ files: FileVersion[]; listed: Batch }> {
  const { clock, files } = dependencies;
  const { each } = job;
  if (!each) {
    const path = definition.file?.path ?? contextFileOf(definition);
    const file = await retrying(clock, () => findRecordFile(files, path));
    if (!file) throw notFound(`There is no file ${path} to export.`);
    return { files: [file], listed: batch };
  }
  const { chosen, cursor, unchanged, leftOut } = await listPage(dependencies, job, batch);
  if (targets.isPerFile) {
    const ofFiles = new FileTargets(each, targets.template, { date: '', time: '' });
    for (const { path } of chosen)
      await retrying(clock, () => ofFiles.checkUnshared(dependencies, path));
  }
  const isEmpty = cursor === undefined && batch.total + chosen.length === 0 && !unchanged;
  const warnings = mergeWarnings(isEmpty ? [noFilesWarning(each)] : [], batch.warnings, leftOut);
  return { files: chosen.map(versionOf), listed: { ...batch, cursor, unchanged, warnings } };
}
