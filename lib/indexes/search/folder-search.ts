import type { ListedFile } from '../../contract/host-calls.ts';
import { budget, type Condition, type WordProbe } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import { DEPENDENT } from '../segments/keys.ts';
import type { Copy } from '../segments/layout.ts';
import type { FileNumber, OpenSegment } from '../segments/reader.ts';
import { BestFiles } from './best-files.ts';
import { FileSet } from './file-set.ts';
import type { IndexSearch } from './index-search.ts';
import { only } from './lookups.ts';
import { filesMeeting, filesWith } from './matching.ts';

export interface Candidate extends Omit<ListedFile, 'modified'> {
  /** Whether this version is known to be well-formed, so that it can be counted without being read. */
  isDocument: boolean;
  /** Where the index has its bytes. */
  copy?: readonly [OpenSegment, Copy];
}

/** How the files of a database differ from what its segments say. */
export interface Changes {
  paths: ReadonlySet<string>;
  /** Those of them that exist and may be XML. */
  files: readonly Omit<ListedFile, 'modified'>[];
  /** The names of the segments of which a dependency has changed. */
  outdated: ReadonlySet<string>;
}

function byPath(left: Candidate, right: Candidate): number {
  return compareCodepoints(left.path, right.path);
}

/** The files in and below one folder of an indexed database. */
export class FolderSearch {
  /** At least so many of them are documents. */
  readonly documents: number;
  readonly #index: IndexSearch;
  readonly #changed: ReadonlySet<string>;
  /** For each segment, the folder's live files whose terms it has. */
  readonly #indexed: FileSet[];
  /** The others, which every query must look at. */
  readonly #doubtful: Candidate[];

  /** Without a `folder`, it is the whole database. */
  constructor(index: IndexSearch, folder: string | undefined, changes: Changes) {
    const { segments, reader } = index;
    this.#index = index;
    this.#changed = changes.paths;
    this.#indexed = this.#filesIn(folder);
    const outdated = segments.filter(({ name }) => changes.outdated.has(name));
    const dependents = filesWith(only(DEPENDENT), outdated, reader);
    const doubtful = segments.flatMap((segment, number) => {
      const indexed = this.#indexed[number];
      const dependent = dependents[outdated.indexOf(segment)]?.toArray() ?? [];
      for (const file of segment.dead) indexed.delete(file);
      const files = [...segment.malformed, ...segment.head.unindexed, ...dependent].filter((file) =>
        indexed.has(file),
      );
      for (const file of files) indexed.delete(file);
      return files.map((file): FileNumber => [segment, file]);
    });
    const changed = changes.files.filter(({ path }) => path.startsWith(folder ?? ''));
    this.#doubtful = [
      ...this.#candidates(doubtful, false).filter(({ path }) => !changes.paths.has(path)),
      ...changed.map((file) => ({ ...file, isDocument: false })),
    ].sort(byPath);
    const changedHere = [...changes.paths].filter((path) => path.startsWith(folder ?? ''));
    this.documents = this.#indexed.reduce((sum, { size }) => sum + size, -changedHere.length);
  }

  select(condition: Condition): Candidate[] {
    const { segments } = this.#index;
    const files = this.#meeting(condition).flatMap((numbers, index) =>
      numbers.map((file): FileNumber => [segments[index], file]),
    );
    budget.spend(files.length);
    return this.#candidates(files, true)
      .filter(({ path }) => !this.#changed.has(path))
      .concat(this.#doubtful)
      .sort(byPath);
  }

  rank(
    condition: Condition,
    words: readonly WordProbe[],
  ): { best: BestFiles<Candidate>; doubtful: Candidate[] } | undefined {
    const { segments, reader } = this.#index;
    const ranking = this.#index.relevance(words);
    if (!ranking) return undefined;
    // `select` drops these by their paths, but here most paths are never looked up.
    for (const [segment, file] of reader.find(segments, [...this.#changed]))
      this.#indexed[segments.indexOf(segment)].delete(file);
    const lengths = reader.wordCounts(segments);
    const hits = this.#meeting(condition).map((files, index) => {
      const scores = new Float64Array(files.length);
      for (let at = 0; at < files.length; at++)
        scores[at] = ranking.scoreOfFile(index, files[at], lengths[index][files[at]]);
      return { segment: segments[index], files, scores };
    });
    const best = new BestFiles(hits, (files) => this.#candidates(files, true));
    return { best, doubtful: this.#doubtful };
  }

  #meeting(condition: Condition): number[][] {
    const { options, segments, reader } = this.#index;
    const sets = filesMeeting(condition, options, segments, reader);
    return this.#indexed.map((indexed, index) =>
      (sets ? sets[index].keepOnly(indexed) : indexed).toArray(),
    );
  }

  #filesIn(folder: string | undefined): FileSet[] {
    const { segments, reader } = this.#index;
    if (folder === undefined) return segments.map(({ files }) => FileSet.ofRange(files, 0, files));
    // "0" is the character after "/".
    const limits = [folder, `${folder.slice(0, -1)}0`];
    const bounds = reader.seek(
      segments.flatMap((segment) => limits.map((path) => [segment, path] as const)),
    );
    return segments.map(({ files }, index) =>
      FileSet.ofRange(files, bounds[2 * index].file, bounds[2 * index + 1].file),
    );
  }

  #candidates(files: readonly FileNumber[], isDocument: boolean): Candidate[] {
    return this.#index.reader.entries(files).map(({ path, etag, size, copy }, index) => ({
      path,
      etag,
      size,
      isDocument,
      copy: copy && [files[index][0], copy],
    }));
  }
}
