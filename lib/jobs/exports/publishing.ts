/** The last step of an export, which makes its outputs appear. Each part of it can be repeated. */
import type { AroundWrite } from '../../contract/evaluation.ts';
import { Problem } from '../../contract/problem.ts';
import type { Warning } from '../../contract/warnings.ts';
import { concurrently, mapConcurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { notePending } from '../../storage/pending-paths.ts';
import { ProcessedFiles } from '../batch/processed-files.ts';
import { retrying } from '../retry.ts';
import { markWrites } from '../triggers/lineage.ts';
import type { ExportRun } from './export-run.ts';
import type { StoredPiece } from './pieces.ts';
import { fileChanged } from './record-tasks.ts';

/** So many pieces are completed between two notes of how far that has got. */
export const PUBLISHED_AT_ONCE = 64;

async function firstPieces({ pieces }: ExportRun, count: number): Promise<StoredPiece['file'][]> {
  const files = [];
  for await (const { index, file } of pieces.range(0, count)) if (index === 0) files.push(file);
  return files;
}

/** A file may have changed after its last byte was read. */
export async function checkUnchanged(run: ExportRun, count: number): Promise<void> {
  const { clock, files } = run.dependencies;
  await mapConcurrently(await firstPieces(run, count), async ({ path, etag }) => {
    if ((await retrying(clock, () => files.stat(path)))?.etag !== etag) throw fileChanged(path);
  });
}

export async function completeOutputs(run: ExportRun, from: number, to: number): Promise<void> {
  const { clock, files } = run.dependencies;
  const outputs = [];
  for await (const { work } of run.pieces.range(from, to)) outputs.push(...work.outputs);
  await changeFiles(run, outputs, async ({ path, upload, parts }) => {
    if (!upload) throw new Error('An output has no upload.');
    await retrying(clock, () => files.write(path, { upload, parts }));
  });
}

/** Page by page, the files that any run for these sources would have written. */
async function* storedOutputs(
  { dependencies: { clock, files }, targets }: ExportRun,
  sources: readonly StoredPiece['file'][],
): AsyncGenerator<{ path: string }[]> {
  const own = new Set(sources.map(({ path }) => path));
  const isOutput = targets.matcher(new Set(sources.map(({ path }) => targets.nameOf(path))));
  let cursor: string | undefined;
  do {
    const page = await retrying(clock, () => files.list(targets.folder, cursor));
    yield page.files.filter(({ path }) => !own.has(path) && isOutput(path));
    cursor = page.cursor;
  } while (cursor !== undefined);
}

/** For a run that found no record, most likely by a mistake in its path: it must not empty a table. */
export async function refusalToEmpty(
  run: ExportRun,
  count: number,
  warnings: readonly Warning[] = [],
): Promise<Problem | undefined> {
  const cause = warnings.find(({ code }) => code === 'xqless:no-records');
  if (!cause || !run.targets.mayLeaveStale) return undefined;
  for await (const [output] of storedOutputs(run, await firstPieces(run, count))) {
    if (!output) continue;
    const detail = `${cause.detail} So the earlier output, such as ${output.path}, was kept. Delete it if the table is to be empty.`;
    return new Problem({ status: 422, code: 'xqless:no-records', detail });
  }
  return undefined;
}

/** Deletes what earlier runs wrote and this one did not. Resolves to the paths of this one. */
export async function tidyUp(run: ExportRun, count: number): Promise<string[]> {
  const { dependencies, job, targets, pieces } = run;
  const { clock, files } = dependencies;
  const paths: string[] = [];
  const sources: StoredPiece['file'][] = [];
  for await (const { index, file, work } of pieces.range(0, count)) {
    if (index === 0) sources.push(file);
    for (const { path } of work.outputs) paths.push(path);
  }
  if (targets.mayLeaveStale && count > 0) {
    const kept = new Set(paths);
    for await (const outputs of storedOutputs(run, sources)) {
      const stale = outputs.filter(({ path }) => !kept.has(path));
      await changeFiles(run, stale, ({ path }) => retrying(clock, () => files.delete(path)));
    }
  }
  if (job.each?.changed) {
    const processed = new ProcessedFiles(dependencies, job);
    await concurrently(sources, ROWS_AT_ONCE, ({ path, etag }) => processed.record(path, etag));
  }
  return paths;
}

/** Triggers and indexes learn of these changes as they do of a query's. */
async function changeFiles<File extends { path: string }>(
  { dependencies, job, signal }: ExportRun,
  changed: File[],
  change: (file: File) => Promise<void>,
): Promise<void> {
  if (changed.length === 0) return;
  const paths = changed.map(({ path }) => path);
  const around: AroundWrite =
    job.depth === undefined ? (_paths, write) => write() : markWrites(dependencies, job.depth);
  await around(paths, () =>
    mapConcurrently(changed, (file) => {
      signal.throwIfAborted();
      return change(file);
    }),
  );
  await notePending(dependencies.internal, paths, dependencies.log);
}
