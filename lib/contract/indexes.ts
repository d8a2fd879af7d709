/** Stored indexes: what callers ask for and see, and what the host and a worker say about them. */
import type { Caller } from './permission.ts';
import type { Version } from './updates.ts';
import type { Skipped } from './warnings.ts';

export interface FullTextOptions {
  language: string;
  stemming: boolean;
  /** Whether `ft:search` tells words apart by these, unless it is told otherwise. */
  diacritics: boolean;
  case: boolean;
}

export interface IndexOptions {
  fullText?: FullTextOptions;
  skipMalformed: boolean;
}

/** The body of a request for an index. */
export interface IndexRequest {
  fullText?: boolean | Partial<FullTextOptions>;
  skipMalformed?: boolean;
}

/** What `db:optimize` asks for. An index keeps the options that it leaves open. */
export interface Optimization {
  database: string;
  hasFullText?: boolean;
  words: Partial<FullTextOptions>;
}

export interface MalformedFile {
  path: string;
  detail: string;
}

export interface IndexInfo {
  database: string;
  state: 'building' | 'ready';
  options: IndexOptions;
  documents: number;
  bytes: number;
  /** How many changed files queries still read from the file store. */
  pending: number;
  /** The first of them, by path. */
  malformed: MalformedFile[];
  malformedCount: number;
  /** The id of the job that builds it, while there is one. */
  job?: string;
  /** Why the last build failed. */
  failure?: string;
}

/** What the routes, projects and `db:optimize` can do with indexes. It checks the caller's permission. */
export interface IndexService {
  /** Starts building, unless the index exists with these options. */
  put(caller: Caller, database: string, request: IndexRequest): Promise<IndexInfo>;
  get(caller: Caller, database: string): Promise<IndexInfo>;
  list(caller: Caller): Promise<IndexInfo[]>;
  delete(caller: Caller, database: string): Promise<void>;
}

/** A part of an object in the internal store. */
export interface StoredRange {
  name: string;
  start: number;
  length: number;
}

export interface StoredObject {
  name: string;
  bytes: number;
}

/** The layout of the segments that this release writes and reads. */
export const SEGMENT_FORMAT = 1;

/** A segment as a manifest lists it. Its files are numbered from 0 in the order of their paths. */
export interface Segment extends StoredObject {
  format: number;
  /** The part at the object's end that opens it. */
  headBytes: number;
  /** The objects that hold copies of its small files. */
  packs: StoredObject[];
  files: number;
  /** The numbers of the files that have since been changed or deleted, rising. */
  dead: number[];
  /** The numbers of the files that are not XML, and why for the first of them. */
  malformed: number[];
  faults: (MalformedFile & { file: number })[];
  /** The files other than themselves, such as DTDs, on which its documents' content depends. */
  dependencies: [path: string, version: Version][];
}

/** An index as one query sees it. A path is live in at most one segment. */
export interface OpenedIndex {
  database: string;
  options: IndexOptions;
  segments: Segment[];
  /** The paths for which the segments may be out of date. */
  pending: string[];
  /** What lies in the folder but cannot be a file. */
  skipped?: Skipped[];
}

export interface IndexedFile {
  path: string;
  etag: string;
  segment: string;
  file: number;
}

/** What a worker does for the upkeep of an index. The name of each object that it writes starts with `name`. */
export interface Indexing {
  /** Reads the files as they are now. It leaves out those that are missing or cannot be XML by their names. */
  build(input: { name: string; paths: string[]; options: IndexOptions }): Segment[];
  /** One segment without the dead files. It keeps the packs that have none, and copies the others. */
  merge(input: { name: string; segments: Segment[] }): Segment[];
  /** The live files among `paths`, or all of them. */
  find(input: { segments: Segment[]; paths?: string[] }): IndexedFile[];
}

export type IndexingStep = {
  [Name in keyof Indexing]: { step: Name; input: Parameters<Indexing[Name]>[0] };
}[keyof Indexing];

/** The answer to a step. It fails with `damaged` if it cannot read a segment or one of its packs. */
export type IndexingOutcome<Name extends keyof Indexing> =
  | { output: ReturnType<Indexing[Name]> }
  | { damaged: string };

/** A worker's calls for indexes. */
export interface IndexCalls {
  /** Null unless the database has an index that is built. */
  openIndex(input: { database: string }): OpenedIndex | null;
  /** Null for a range that is missing or cannot be read now. */
  readIndex(input: { ranges: StoredRange[] }): (Uint8Array | null)[];
  /** Only while it performs a step of upkeep. */
  writeIndex(input: { name: string; bytes: Uint8Array }): null;
  /** Asks for a segment to be built anew. */
  reportDamage(input: { database: string; segment: string }): null;
}

/** Where the internal store keeps all that belongs to indexes. */
export const INDEXES_PREFIX = 'indexes/';
