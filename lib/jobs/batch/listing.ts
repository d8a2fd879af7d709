import type { FailedFile, FileSelection } from '../../contract/jobs.ts';
import { abridgeWarnings, mergeWarnings, type Warning } from '../../contract/warnings.ts';
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { type FileInfo, PAGE_SIZE } from '../../storage/file-store.ts';
import type { JobDependencies } from '../dependencies.ts';
import { jobProblem } from '../errors.ts';
import { groupsOf } from '../groups.ts';
import { retrying } from '../retry.ts';
import type { Batch, Job, Redo } from '../state/job.ts';
import type { Payloads } from '../state/payloads.ts';
import { type Chunks, MAX_CHUNK_FILES } from './chunks.ts';
import { roundOf } from './lanes.ts';
import { ProcessedFiles } from './processed-files.ts';
import { noFilesWarning, select } from './selection.ts';

interface Chosen {
  path: string;
  etag: string;
}

/** The files to work on among the next page of the listing. `unchanged` counts all pages so far. */
export async function listPage(
  dependencies: JobDependencies,
  job: Job,
  batch: Batch,
): Promise<{ chosen: FileInfo[]; leftOut: Warning[] } & Pick<Batch, 'cursor' | 'unchanged'>> {
  const { files, clock } = dependencies;
  const { each = {} } = job;
  const page = await retrying(clock, () => files.list(each.prefix ?? '', batch.cursor));
  const { files: matching, warnings: leftOut } = select(page, each);
  const passedOver = each.changed
    ? await new ProcessedFiles(dependencies, job).unchangedOn(page, batch.cursor)
    : undefined;
  const chosen = matching.filter(({ path }) => !passedOver?.has(path));
  const unchanged = passedOver && (batch.unchanged ?? 0) + matching.length - chosen.length;
  return { chosen, leftOut, cursor: page.cursor, unchanged };
}

/** Divides the files of a batch's round into chunks, a page at a time. */
export class Listing {
  readonly #dependencies: JobDependencies;
  readonly #chunks: Chunks;
  readonly #payloads: Payloads;
  readonly #job: Job;
  readonly #each: FileSelection;
  #failures?: FailedFile[];

  constructor(dependencies: JobDependencies, chunks: Chunks, payloads: Payloads, job: Job) {
    this.#dependencies = dependencies;
    this.#chunks = chunks;
    this.#payloads = payloads;
    this.#job = job;
    this.#each = job.each ?? {};
  }

  /** After the last page, the batch has its number of `lanes`. */
  addPage(batch: Batch): Promise<Batch> {
    return batch.redo ? this.#addFailed(batch, batch.redo) : this.#addStored(batch);
  }

  async #addStored(batch: Batch): Promise<Batch> {
    const each = this.#each;
    const { chosen, cursor, unchanged, leftOut } = await listPage(
      this.#dependencies,
      this.#job,
      batch,
    );
    const added = await this.#add(batch, chosen, cursor);
    const ifEmpty = added.lanes === 0 && !unchanged ? [noFilesWarning(each)] : [];
    const warnings = abridgeWarnings(mergeWarnings(ifEmpty, batch.warnings, leftOut));
    return { ...added, total: batch.total + chosen.length, unchanged, warnings };
  }

  async #addFailed(batch: Batch, redo: Redo): Promise<Batch> {
    const { files, clock } = this.#dependencies;
    this.#failures ??= await retrying(clock, () => this.#payloads.load(redo.failures));
    if (!this.#failures) throw jobProblem('crashed', 'The list of failed files is missing.');
    const from = Number(batch.cursor ?? 0);
    const to = from + PAGE_SIZE;
    const chosen = await concurrently(
      this.#failures.slice(from, to),
      ROWS_AT_ONCE,
      async ({ path }) => {
        const file = this.#each.changed ? await retrying(clock, () => files.stat(path)) : undefined;
        return { path, etag: file?.etag ?? '' };
      },
    );
    return this.#add(batch, chosen, to < this.#failures.length ? String(to) : undefined);
  }

  async #add(batch: Batch, chosen: Chosen[], cursor: string | undefined): Promise<Batch> {
    const { pacing, limits } = this.#dependencies;
    const each = this.#each;
    const concurrency = Math.min(each.concurrency ?? pacing.batchLanes, limits.batchConcurrency);
    // Few files make small chunks, so that they too are spread over all lanes.
    const size = Math.min(Math.ceil(chosen.length / concurrency), MAX_CHUNK_FILES);
    const groups = groupsOf(chosen, size);
    await concurrently([...groups.entries()], ROWS_AT_ONCE, ([index, group]) =>
      this.#chunks.create(roundOf(batch), batch.chunks + index, {
        paths: group.map(({ path }) => path),
        etags: each.changed ? group.map(({ etag }) => etag) : undefined,
      }),
    );
    const chunks = batch.chunks + groups.length;
    const lanes = cursor === undefined ? Math.min(concurrency, chunks) : undefined;
    return { ...batch, chunks, cursor, lanes };
  }
}
