export interface RowKey {
  partition: string;
  sort: string;
}

/**
 * The table's secondary indexes. A row is in those that it names. They hold keys only and lag
 * behind the table, so an entry is a hint: read the row before acting on it.
 */
export const INDEX_NAMES = ['due', 'all', 'owned', 'tagged'] as const;

export type IndexName = (typeof INDEX_NAMES)[number];

export interface IndexKey {
  group: string;
  /** Orders the group, and is unique within it. */
  position: string;
}

export interface NewRow<Value> extends RowKey {
  /** The version of `value`'s shape, so that later releases can still read it. */
  format: number;
  /** Anything that survives `JSON.stringify`, up to about 350 KB. */
  value: Value;
  /** From this time on, in epoch milliseconds, the row counts as absent. */
  expires?: number;
  indexes?: Partial<Record<IndexName, IndexKey>>;
}

export interface Row<Value> extends NewRow<Value> {
  /** Different after every write. */
  revision: string;
}

/** What a write expects to find: no row, or the revision that was read. */
export type Expectation = 'absent' | { revision: string };

export interface Range {
  /** Exclusive bound at which to start, in the direction of reading. */
  after?: string;
  descending?: boolean;
  limit?: number;
}

export interface IndexEntry extends RowKey {
  position: string;
}

/**
 * The one table that holds all state other than files. Every write is to a single row, because
 * the local database has no transactions. Every failure is a `Problem` of status 503.
 */
export interface Table {
  /** Strongly consistent. */
  get<Value>(key: RowKey): Promise<Row<Value> | undefined>;
  /** Resolves to the new revision, or to undefined if the expectation does not hold. */
  put<Value>(row: NewRow<Value>, expected?: Expectation): Promise<string | undefined>;
  /** False if the row exists with another revision. */
  delete(key: RowKey, expected?: { revision: string }): Promise<boolean>;
  /** A partition's rows in sort-key order, strongly consistent. */
  rows<Value>(partition: string, range?: Range): Promise<Row<Value>[]>;
  /** A group's entries in order of position; with `before`, only those below it. */
  entries(
    index: IndexName,
    group: string,
    range?: Range & { before?: string },
  ): Promise<IndexEntry[]>;
  count(index: IndexName, group: string): Promise<number>;
}

/** A whole number as text that sorts as the number does. */
export function sortable(value: number): string {
  return String(Math.ceil(value)).padStart(15, '0');
}
