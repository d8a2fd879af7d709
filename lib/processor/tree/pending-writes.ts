import type { CallHost, CallInput, FileContent, ListedFile } from '../../contract/host-calls.ts';
import { Problem, tooLarge } from '../../contract/problem.ts';
import { describeLimit, type Limits, MEGABYTE } from '../../contract/settings.ts';
import type { FileChange, FileCopy, Version } from '../../contract/updates.ts';
import type { FileView } from '../files/file-view.ts';

/** Once a query has written more, its writes wait in scratch objects. */
const HELD_BYTES = 32 * MEGABYTE;
const ETAG_PREFIX = 'pending:';

/** Caches outlive a query, so no two contents in one worker may share a version. */
let versions = 0;

type Part = Uint8Array | FileCopy;

export interface PendingFile extends ListedFile {
  parts: Part[];
}

export function isPendingVersion(etag: string): boolean {
  return etag.startsWith(ETAG_PREFIX);
}

function isHeld(part: Part): part is Uint8Array {
  return part instanceof Uint8Array;
}

function joined(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

/** The files that a query has written or deleted, until it succeeds and they are stored. */
export class PendingWrites {
  /** Null for a deleted file. */
  readonly files = new Map<string, PendingFile | null>();
  /** What the query had seen at each path before it first changed it. */
  readonly #expected = new Map<string, Version | undefined>();
  readonly #held = new Set<PendingFile>();
  #heldBytes = 0;
  /** Spares joining a file's parts again for each of its ranges. */
  #lastRead: FileContent | null = null;
  readonly #host: CallHost;
  readonly #view: FileView;
  readonly #limits: Limits;

  constructor(host: CallHost, view: FileView, limits: Limits) {
    this.#host = host;
    this.#view = view;
    this.#limits = limits;
  }

  write(path: string, bytes: Uint8Array): void {
    this.#checkSize(path, bytes.length);
    this.#hold(this.#put(path, [bytes], bytes.length), bytes.length);
  }

  /** The file must be pending. */
  append(file: PendingFile, bytes: Uint8Array): void {
    this.#checkSize(file.path, file.size + bytes.length);
    file.parts.push(bytes);
    this.#hold(this.#put(file.path, file.parts, file.size + bytes.length), bytes.length);
  }

  /** `source` is stored or pending. Its bytes stay where they are. */
  copy(source: ListedFile, path: string): void {
    const parts = this.files.get(source.path)?.parts ?? [{ from: source.path, etag: source.etag }];
    const heldBytes = parts.filter(isHeld).reduce((sum, { length }) => sum + length, 0);
    this.#hold(this.#put(path, [...parts], source.size), heldBytes);
  }

  delete(path: string): void {
    this.#set(path, null);
  }

  /** Null if the stored file that it copies has gone, which the commit would notice too. */
  read({ path, etag, size, parts }: PendingFile, maxBytes = Infinity): FileContent | null {
    if (size > maxBytes) throw tooLarge(`${path} has ${size} bytes, and the limit is ${maxBytes}.`);
    const contents = parts.map((part) => (isHeld(part) ? part : this.#fetch(part, size)));
    if (!contents.every((bytes) => bytes !== undefined)) return null;
    // The parser may ruin the bytes that it is given, so held ones are copied.
    return { etag, bytes: isHeld(parts[0]) ? Buffer.concat(contents) : joined(contents) };
  }

  /** A copy of a stored file may have any size, so its ranges come from the original. */
  readRange(range: CallInput<'readRange'>, host: CallHost): Uint8Array {
    const { path, etag, start, length } = range;
    const file = this.files.get(path);
    if (file?.etag === etag) {
      const [first, second] = file.parts;
      if (!second && !isHeld(first) && !first.isScratch)
        return host('readRange', { ...range, path: first.from, etag: first.etag });
      if (this.#lastRead?.etag !== etag) this.#lastRead = this.read(file);
      if (this.#lastRead) return Buffer.from(this.#lastRead.bytes.subarray(start, start + length));
    }
    const detail = `${path} has changed or is missing.`;
    throw new Problem({ status: 412, code: 'xqless:precondition', detail });
  }

  /** What a write to the path must find in the store. */
  expected(path: string): Version | undefined {
    return this.#expected.has(path) ? this.#expected.get(path) : this.#view.versionSeen(path);
  }

  /** A pending file's content in one piece, as the host takes it. */
  contentOf(path: string): FileChange['bytes'] {
    const file = this.files.get(path);
    if (!file) return null;
    if (file.parts.length === 1) return file.parts[0];
    if (file.parts.every(isHeld)) return joined(file.parts);
    const whole = this.read(file);
    // If what it began with has gone, that stale copy makes the commit run the query again.
    if (!whole) return file.parts[0];
    return this.#host('writeScratch', { contents: [whole.bytes] })[0];
  }

  #fetch({ from, isScratch }: FileCopy, size: number): Uint8Array | undefined {
    if (isScratch) return this.#host('readScratch', { name: from });
    const maxBytes = Math.max(size, this.#limits.documentMegabytes * MEGABYTE);
    return this.#host('readFiles', { paths: [from], maxBytes })[0]?.bytes;
  }

  #put(path: string, parts: Part[], size: number): PendingFile {
    const file = { path, parts, size, etag: ETAG_PREFIX + ++versions, modified: Date.now() };
    this.#set(path, file);
    return file;
  }

  #set(path: string, file: PendingFile | null): void {
    this.#expected.set(path, this.expected(path));
    const previous = this.files.get(path);
    if (previous && this.#held.delete(previous) && previous.parts !== file?.parts)
      for (const part of previous.parts) if (isHeld(part)) this.#heldBytes -= part.length;
    this.files.set(path, file);
    this.#view.noteWrite(path, file?.etag ?? null);
  }

  #hold(file: PendingFile, addedBytes: number): void {
    if (isHeld(file.parts[file.parts.length - 1])) this.#held.add(file);
    this.#heldBytes += addedBytes;
    if (this.#heldBytes > HELD_BYTES) this.#spill();
  }

  /** A file's held parts always come after its others. */
  #spill(): void {
    const files = [...this.#held];
    const contents = files.map(({ parts }) => joined(parts.filter(isHeld)));
    const copies = this.#host('writeScratch', { contents });
    for (const [index, file] of files.entries())
      file.parts = [...file.parts.filter((part) => !isHeld(part)), copies[index]];
    this.#held.clear();
    this.#heldBytes = 0;
  }

  #checkSize(path: string, size: number): void {
    if (size <= this.#limits.documentMegabytes * MEGABYTE) return;
    throw tooLarge(`${path} would be over ${describeLimit(this.#limits, 'documentMegabytes')}.`);
  }
}
