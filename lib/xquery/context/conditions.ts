/** What a query demands of a collection's documents, in a form that an index can answer. */
import { count, SequenceView, type Value } from '../values/sequence.ts';
import type { Tree } from '../values/tree.ts';

/**
 * The nodes whose string values a condition is about. `local` is a local name in any namespace,
 * and for a text node that of its parent. Without it, any name will do.
 */
export interface Holder {
  kind: 'element' | 'attribute' | 'text';
  local?: string;
}

/** A word of a search. It stands for all words of a text that have the same folded form. */
export type WordProbe =
  | { kind: 'exact'; folded: string }
  /** Any word that has the same stem in this language. */
  | { kind: 'stem'; folded: string; language: string }
  /** For wildcards and fuzzy search. `key` tells it from other patterns. */
  | { kind: 'pattern'; key: string; prefix: string; accepts(folded: string): boolean };

/**
 * Holds for a document if some node in it meets it. Strings compare by codepoints, and bounds are
 * inclusive. An index may answer with more documents than meet a condition, but never with fewer.
 */
export type Condition =
  /** `all` of nothing always holds, and `any` of nothing never does. */
  | { kind: 'all' | 'any'; conditions: readonly Condition[] }
  | { kind: 'exists'; holder: Holder }
  | { kind: 'equal'; holder: Holder; values: readonly string[] }
  | { kind: 'prefix'; holder: Holder; prefix: string }
  | { kind: 'between'; holder: Holder; min?: string; max?: string }
  /** One of the values is among those that spaces separate in an attribute. */
  | { kind: 'token'; holder: Holder; values: readonly string[] }
  /**
   * The value, cast to `type`, is in the range: for dates, in milliseconds since 1970 in UTC.
   * With `orInvalid`, a value that cannot be cast counts too, so that the query raises its error.
   */
  | {
      kind: 'range';
      holder: Holder;
      type: 'double' | 'date' | 'dateTime';
      min: number;
      max: number;
      orInvalid: boolean;
    }
  /** The word stands in a text node. */
  | { kind: 'word'; probe: WordProbe };

export const ALWAYS: Condition = { kind: 'all', conditions: [] };

/** How well documents match some words, by the statistics of a whole index. */
export interface Relevance {
  /** The BM25 score of a document, brought between 0 and 1. */
  score(document: Tree): number;
}

/** Documents by falling relevance, and equal scores in the order of their paths. */
export interface Ranking {
  readonly length: number;
  /**
   * As a rule one document. Where the index proves damaged, all documents that have not had their
   * turn share one rank, in the order of their paths, and the later ranks are empty.
   */
  at(rank: number): Value;
}

/** The stored documents of a collection, in the order of their paths. Each is read when it is needed. */
export abstract class StoredDocuments extends SequenceView {
  /** Whether `narrowed` can leave anything out. */
  abstract readonly isIndexed: boolean;

  override get holdsDocumentNodes(): boolean {
    return true;
  }

  override get readsDocuments(): boolean {
    return true;
  }

  /** Raises the error of a malformed file now. An index knows which files must be read for that. */
  checkWellFormed(): void {
    const none = this.isIndexed ? this.narrowed({ kind: 'any', conditions: [] }) : this;
    // Counting reads the files that are not known to be documents.
    if (none === this) count(this);
  }

  /** Some of these documents, in the same order, and among them all that meet the condition. */
  abstract narrowed(condition: Condition): Value;

  /** As `narrowed`, but by `Relevance.score`. Undefined if no index of words covers the documents. */
  abstract ranked(condition: Condition, words: readonly WordProbe[]): Ranking | undefined;
}
