/** Files of any size, read record by record: what the host and a worker say about them. */
import type { ProblemDetails } from './problem.ts';

/** One version of a stored file. */
export interface FileVersion {
  path: string;
  etag: string;
  size: number;
  /** In an archive: the entry or the folder that is read, in place of all documents. */
  entry?: string;
  /** It can only be read in order, and ends at an empty range. `size` is then an upper bound. */
  isPipe?: boolean;
}

/** A place from which reading can go on: just before a record's start tag. */
export interface RecordPosition {
  /** In the file's own bytes, or in a compressed file's unpacked bytes. */
  offset: number;
  /** All that a reader must know there, such as the open elements. Equal ones give equal records. */
  context: string;
  /** What saves unpacking a compressed file from its start again. */
  unpacking?: string;
}

/** The records whose start tags begin in a stretch of a file. */
export interface Stretch {
  /** The file's start if it is absent. With `near`, the reader guesses the first record from that byte on. */
  from?: RecordPosition | { near: number };
  until?: number;
  /** What lies before `from`, if that is known, so that errors count from the file's start. */
  before?: { records: number; lines: number };
}

export type ColumnType =
  | {
      kind: 'string' | 'boolean' | 'integer' | 'float' | 'double' | 'date' | 'timestamp' | 'binary';
    }
  | { kind: 'decimal'; precision: number; scale: number }
  | { kind: 'list'; member: ColumnType }
  | { kind: 'struct'; fields: Column[] };

export interface Column {
  name: string;
  type: ColumnType;
}

/** What is made of each record. With `split`, that is the result of the evaluation's own query. */
export type RecordWork = { namespaces?: Record<string, string> } & (
  | { split: string }
  | { rows: string; columns?: [name: string, expression: string][] }
);

export type TextType = 'integer' | 'decimal' | 'boolean' | 'date' | 'dateTime' | 'string';

/** An element or attribute as a sample has shown it. */
export interface SampledField {
  uri: string;
  local: string;
  /** The one that the file uses. */
  prefix?: string;
  isAttribute?: boolean;
  repeats?: boolean;
  /** Absent while it has had no text. */
  type?: TextType;
  /** Of an ancestor: its place among the ancestors of its name, from the record outwards. */
  nearness?: number;
  fields: SampledField[];
}

export interface SampledFields {
  record: SampledField;
  ancestors: SampledField[];
}

/** What every part of an export must agree on. It comes from the first records. */
export interface ExportPlan {
  /** With the columns that were inferred, if it had none. */
  work: RecordWork;
  isInferred: boolean;
  /** What the inferred columns cover. Each record is checked against it. */
  sampled?: SampledFields;
  /** Absent where the format has no columns. */
  schema?: Column[];
  /** Whether workers can share the file out. If not, `reason` says why. */
  isDivisible: boolean;
  reason?: string;
}

/** How results are written. */
export interface ExportFormat {
  /** A target, of which only the ending counts. */
  name: string;
  output?: Record<string, string>;
  /** The columns whose values choose a folder, such as `year=2026/`, and are left out of the files. */
  partition?: string[];
  /** In place of a file, each output is a JSON array of typed items. */
  asItems?: boolean;
}

export interface FailedRecord {
  /** From 1. It counts from the stretch's start, unless that has `before`. */
  record: number;
  offset: number;
  error: ProblemDetails;
}

/** A stretch that has been read. Its numbers count from its own start. */
export interface ExportOutcome {
  /** Of its first record, and of the first that it left. Absent where the file has no more. */
  start?: RecordPosition;
  end?: RecordPosition;
  /** It stopped for lack of time. Then its outputs are unfinished, and this lets the next task go on with them. */
  suspended?: string;
  records: number;
  lines: number;
  rows: number;
  failed: number;
  /** The first of them. */
  failures: FailedRecord[];
  /** The stretch has failed as a whole, as on malformed XML. Its outputs are unfinished. */
  error?: ProblemDetails;
}

/** A worker's calls for large files. */
export interface ExportCalls {
  /** Status 412 if the file is no longer this version. With `ahead`, the host starts to fetch the next range. */
  readRange(input: {
    path: string;
    etag: string;
    start: number;
    length: number;
    ahead?: boolean;
  }): Uint8Array;
  /** Appends to the output of a folder such as `year=2026/`, which is empty without partitions. */
  writeOutput(input: { folder: string; bytes: Uint8Array }): null;
}
