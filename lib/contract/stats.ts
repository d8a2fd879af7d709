/** What it took to answer a query. */
import { asciiJson } from './abridging.ts';
import type { EngineName } from './evaluation.ts';

export const STATS_HEADER = 'xqless-stats';

/** What a query asked of the file stores and the table while it was evaluated. */
export interface StorageUse {
  requests: number;
  /** Of the contents of files and indexes. Listings and the table's rows are not counted. */
  bytes: number;
}

export interface IndexUse {
  database: string;
  /** How many the index has. */
  documents: number;
  /** How many of them the query had to consider. */
  candidates: number;
}

export interface QueryStats {
  engine: EngineName;
  milliseconds: number;
  storage: StorageUse;
  /** Absent if the query used no index. */
  indexes?: IndexUse[];
}

/** So that the header stays short, whatever the number of databases and the length of their names. */
const HEADER_CHARACTERS = 1000;

export function statsHeaders(stats: QueryStats | undefined): Record<string, string> {
  if (!stats) return {};
  let indexes = stats.indexes?.slice(0, 10);
  while (indexes && asciiJson(indexes).length > HEADER_CHARACTERS) indexes = indexes.slice(0, -1);
  return { [STATS_HEADER]: asciiJson({ ...stats, indexes }) };
}
