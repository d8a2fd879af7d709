/** All that a query can ask of the world. Inputs and outputs are JSON values and byte arrays. */
import type { ExportCalls } from './exports.ts';
import type { IndexCalls } from './indexes.ts';
import type { Permission } from './permission.ts';
import type { RequestParameters } from './served-request.ts';
import type { FileCopy } from './updates.ts';
import type { Skipped } from './warnings.ts';

export interface ListedFile {
  path: string;
  etag: string;
  size: number;
  /** In epoch milliseconds. */
  modified: number;
}

export interface ListedPage {
  files: ListedFile[];
  skipped?: Skipped[];
  cursor?: string;
}

/** Its path has no final "/", and the root's is empty. */
export interface ListedFolder {
  path: string;
  modified: number;
  isLink?: boolean;
}

export interface FolderListing {
  files: ListedFile[];
  folders: ListedFolder[];
  skipped: Skipped[];
}

export interface FileContent {
  etag: string;
  bytes: Uint8Array;
}

export interface SnapshotKey {
  path: string;
  etag: string;
  format: number;
}

/** As thin as the store's own operations, so that a host has no logic to repeat. Null is a missing file. */
export interface FileCalls {
  statFiles(input: { paths: string[] }): (ListedFile | null)[];
  /** A file of more than `maxBytes` fails the call with status 413. */
  readFiles(input: { paths: string[]; maxBytes: number }): (FileContent | null)[];
  /** With `sample`, any so many files will do. An answer without files is still the first page. */
  listFiles(input: { prefix: string; cursor?: string; sample?: number }): ListedPage;
  statFolder(input: { path: string }): ListedFolder | null;
  /** Null if that would mean reading more than `limit` entries. */
  listFolder(input: { path: string; isDeep: boolean; limit?: number }): FolderListing | null;
  /** Keeps bytes outside the worker until the query's changes are stored. */
  writeScratch(input: { contents: Uint8Array[] }): FileCopy[];
  readScratch(input: { name: string }): Uint8Array;
  readSnapshot(input: SnapshotKey): Uint8Array | null;
  storeSnapshot(input: SnapshotKey & { bytes: Uint8Array }): null;
}

/** The calls through which modules reach their host halves. */
export interface ModuleCalls {
  callModule(input: { module: string; name: string; input: unknown }): unknown;
  /** The outcome of slow work. Null if it is still under way after that long. */
  collect(input: { ticket: number; milliseconds: number }): { value: unknown } | null;
}

export interface RequestCalls {
  /** Of the request that a RESTXQ function answers. Its form is not read before this call. */
  requestParameters(input: null): RequestParameters;
}

type Calls = ExportCalls & FileCalls & IndexCalls & ModuleCalls & RequestCalls;
export type CallName = keyof Calls;
export type CallInput<Name extends CallName> = Parameters<Calls[Name]>[0];
export type CallOutput<Name extends CallName> = ReturnType<Calls[Name]>;

/** A blocking call. It throws a refusal as a `Problem`. `permission` narrows the caller's. */
export type CallHost = <Name extends CallName>(
  call: Name,
  input: CallInput<Name>,
  permission?: Permission,
) => CallOutput<Name>;
