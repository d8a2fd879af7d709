/** What a collection needs of a stored index. */
import type { FileContent } from '../../contract/host-calls.ts';
import type { Skipped } from '../../contract/warnings.ts';
import type { Candidate } from '../../indexes/search/folder-search.ts';
import type { Condition, Relevance, WordProbe } from '../../xquery/running.ts';

export type { Candidate };

/**
 * The files that may be XML in and below one folder, as they were when the query first asked.
 * A method gives undefined if the index turns out to be damaged: then the folder must be listed.
 */
export interface IndexedFiles {
  /** What lies there but cannot be a file. */
  readonly skipped: readonly Skipped[];
  /** Whether at least two are known to be documents. Otherwise the index has nothing to offer. */
  hasMany(): boolean;
  /** In the order of their paths. Files that may be malformed are always among them. */
  select(condition: Condition): Candidate[] | undefined;
  /** The same files by falling score. It looks up only as many as are taken. */
  rank(condition: Condition, words: readonly WordProbe[]): RankedFiles | undefined;
  relevance(words: readonly WordProbe[]): Relevance | undefined;
  /** The content of candidates, from the index's copies where it has them. Null for a missing file. */
  read(files: readonly Candidate[]): (FileContent | null)[];
}

export interface RankedFiles {
  /** All but those that may be malformed, which are in `doubtful`. */
  readonly length: number;
  readonly doubtful: readonly Candidate[];
  slice(start: number, end: number): Candidate[] | undefined;
}
