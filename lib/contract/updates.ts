/** What a query asks to have stored. */
import type { Optimization } from './indexes.ts';

/** The content of the file that keeps an empty database in being. */
export const MARKER = new TextEncoder().encode('{"format":1}\n');

/** An ETag, or null for a file that does not exist. */
export type Version = string | null;

/** The bytes of another stored file, which need not pass through the query. */
export interface FileCopy {
  from: string;
  etag: string;
  /** `from` names one of the query's scratch objects. */
  isScratch?: boolean;
}

/** What a query has done to folders, which matters only where they can be empty. */
export interface FolderChanges {
  kept: readonly string[];
  removed: readonly string[];
}

export interface FileChange {
  path: string;
  /** Null deletes the file. */
  bytes: Uint8Array | FileCopy | null;
  /** What the query saw. Absent if it never looked, and then any version will do. */
  expected?: Version;
}

/** A database that an update deletes from, with a file that the query expected to stay. */
export interface Thinned {
  database: string;
  witness: string;
  marker: string;
}

/** All that a query asks to have stored. Databases are named without a slash. */
export interface Update {
  changes: readonly FileChange[];
  /** Those that it creates or drops. The changes name every file that it saw in them. */
  replaces?: readonly string[];
  /** Those that must still exist, each with a file that the query saw there. */
  needs?: readonly { database: string; witness: string }[];
  /** Those that must go on existing, whatever others delete at the same time. */
  thins?: readonly Thinned[];
  folders?: FolderChanges;
  /** For once the changes are stored. */
  optimizes?: readonly Optimization[];
}
