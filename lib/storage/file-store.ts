import { cursorAfter } from '../contract/cursor.ts';
import type {
  CallInput,
  FolderListing,
  ListedFile,
  ListedFolder,
  ListedPage,
} from '../contract/host-calls.ts';
import { badCursor, Problem, tooLarge } from '../contract/problem.ts';
import { LARGEST_READ_MEGABYTES } from '../contract/settings.ts';
import type { Skipped } from '../contract/warnings.ts';
import type { Staging } from './staging.ts';
import type { UploadedParts, Uploads } from './uploads.ts';

export interface FileInfo {
  path: string;
  size: number;
  /** Without quotes. */
  etag: string;
  modified: Date;
  /** Of the write that stored it. Only a bucket keeps this, and its listings leave it out. */
  writeId?: string;
}

export interface StoredFile extends FileInfo {
  bytes: Uint8Array;
}

/**
 * A write whose condition does not hold fails with a `Problem` of status 412, and then it has
 * certainly not happened. After a 503 it may have.
 */
export interface WriteCondition {
  /** The ETag that the file must have, or `*` for any existing file. */
  ifMatch?: string;
  /** `*`: the file must not exist. */
  ifNoneMatch?: string;
}

export interface WriteOptions extends WriteCondition {
  /** Tells this write from every other, even one of the same bytes. In ASCII. */
  writeId?: string;
}

export interface ByteRange {
  start: number;
  /** At least 1. */
  length: number;
  /** If the file has another ETag, the status is 412. */
  ifMatch?: string;
  /** As for `read`. */
  versionId?: string;
}

export interface FilePage {
  files: FileInfo[];
  /** What lies among these files but cannot be one. Absent if there is nothing. */
  skipped?: Skipped[];
  /** Present while more files follow. */
  cursor?: string;
}

/** Where a store keeps its files: a bucket's name, or a folder's location ending in a separator. */
export interface Place {
  kind: 'bucket' | 'folder';
  name: string;
}

/** A file to copy, in a place of the store's own kind. If its ETag is another, the status is 412. */
export interface Original {
  place: Place;
  path: string;
  etag: string;
}

/** A store copies an original without holding it in memory. */
export type Content = Uint8Array | Original;

export interface Folders {
  stat(path: string): Promise<ListedFolder | null>;
  list(request: CallInput<'listFolder'>): Promise<FolderListing | null>;
}

/** One tree of paths, in S3 or in a local folder. Every failure is a `Problem`. */
export interface FileStore {
  /** `versionId` names a version that may have been replaced. A store that keeps none ignores it. */
  stat(path: string, versionId?: string): Promise<FileInfo | undefined>;
  /** A file of more than `maxBytes` is refused with status 413 before it is loaded. */
  read(path: string, maxBytes?: number, versionId?: string): Promise<StoredFile | undefined>;
  /** Fewer bytes where the file ends before the range does. */
  readRange(path: string, range: ByteRange): Promise<Uint8Array | undefined>;
  write(
    path: string,
    content: Content | UploadedParts,
    options?: WriteOptions,
  ): Promise<{ etag: string; created: boolean }>;
  /** Without a condition, deleting a missing file succeeds. */
  delete(path: string, condition?: WriteCondition): Promise<void>;
  /**
   * In the order of the paths' UTF-8 bytes, as S3 lists them. With `sample`, any so many files will
   * do, so that the cost does not grow with the folder. An answer without files is still the first page.
   */
  list(prefix: string, cursor?: string, sample?: number): Promise<FilePage>;
  /** Without it, the store neither takes nor gives originals. */
  readonly place?: Place;
  /** Without it, the store takes no file in parts. `write` completes an upload. */
  readonly uploads?: Uploads;
  /** Only a folder has these. */
  readonly staging?: Staging;
  readonly folders?: Folders;
}

/** The users' files, and the service's own. */
export interface Stores {
  files: FileStore;
  internal: FileStore;
}

export const PAGE_SIZE = 1000;

export function holds(condition: WriteCondition, etag: string | undefined): boolean {
  const matches = (wanted: string): boolean => etag !== undefined && [etag, '*'].includes(wanted);
  if (condition.ifMatch !== undefined && !matches(condition.ifMatch)) return false;
  return condition.ifNoneMatch === undefined || !matches(condition.ifNoneMatch);
}

export function preconditionFailed(path: string, condition: WriteCondition): Problem {
  const reason = condition.ifMatch === undefined ? 'exists already' : 'has changed or is missing';
  return new Problem({ status: 412, code: 'xqless:precondition', detail: `${path} ${reason}.` });
}

/** `readRange` of a file that is in memory. */
export function rangeOf(file: StoredFile, range: ByteRange): Uint8Array {
  if (!holds(range, file.etag)) throw preconditionFailed(file.path, range);
  return file.bytes.subarray(range.start, range.start + range.length);
}

export function checkReadableAtOnce({ path, size }: FileInfo): void {
  if (size < LARGEST_READ_MEGABYTES * 2 ** 20) return;
  throw tooLarge(`${path} is over 2 GiB, the most that can be read in one piece.`);
}

export function fileTooLarge(path: string, size: number, maxBytes: number): Problem {
  return tooLarge(`${path} has ${size} bytes, and the limit is ${maxBytes}.`);
}

export function pathOfCursor(cursor: string): string {
  const path = Buffer.from(cursor, 'base64url').toString();
  if (cursorAfter(path) !== cursor) throw badCursor();
  return path;
}

/** Every page of a listing. */
export async function listAll(store: FileStore, prefix: string): Promise<FileInfo[]> {
  const files: FileInfo[] = [];
  let cursor: string | undefined;
  do {
    const page = await store.list(prefix, cursor);
    files.push(...page.files);
    cursor = page.cursor;
  } while (cursor);
  return files;
}

/** As plain data, which can cross to a worker. */
export function listedFile({ path, etag, size, modified }: FileInfo): ListedFile {
  return { path, etag, size, modified: modified.getTime() };
}

export function listedPage(page: FilePage): ListedPage {
  return { ...page, files: page.files.map(listedFile) };
}
