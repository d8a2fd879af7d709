import fs from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { DiskFolders } from './disk/disk-folders.ts';
import { describe, Disk, renameOver, syncFolders } from './disk/disk.ts';
import { guarded } from './disk/errors.ts';
import { whileLocked } from './disk/folder-lock.ts';
import { FolderStaging } from './disk/folder-staging.ts';
import { FolderUploads } from './disk/folder-uploads.ts';
import { nextDraftName, sweep } from './disk/scratch.ts';
import {
  type ByteRange,
  checkReadableAtOnce,
  type Content,
  type FileInfo,
  type FilePage,
  type FileStore,
  fileTooLarge,
  holds,
  type Place,
  preconditionFailed,
  type StoredFile,
  type WriteCondition,
} from './file-store.ts';
import { FolderWalker, isMissing } from './folder-walker.ts';
import { countBytes, countRequest } from './meter.ts';
import type { Staging } from './staging.ts';
import { checkParts, type UploadedParts } from './uploads.ts';

/** Below this size, a trip through Node's thread pool costs more than the read. */
const SYNC_READ_BYTES = 256 * 1024;
/** A long listing lets requests through, since each of a query's calls would wait for a whole page. */
const FIRST_TURN_MILLISECONDS = 2;
const TURN_MILLISECONDS = 0.2;
const readFile = promisify(fs.readFile);

/** Plain files in a folder. Writes are atomic and durable, and conditions hold across processes. */
export class FolderStore implements FileStore {
  readonly place: Place;
  readonly staging: Staging;
  readonly folders: DiskFolders;
  readonly uploads: FolderUploads;
  readonly #disk: Disk;
  readonly #walker: FolderWalker;

  constructor(folder: string) {
    this.#disk = new Disk(folder);
    this.#walker = new FolderWalker(this.#disk.root);
    this.place = { kind: 'folder', name: this.#disk.root };
    this.folders = new DiskFolders(this.#disk);
    this.staging = new FolderStaging(this.#disk);
    this.uploads = new FolderUploads(this.#disk);
  }

  stat(path: string): Promise<FileInfo | undefined> {
    countRequest();
    return guarded(path, () => this.info(path));
  }

  read(path: string, maxBytes = Infinity): Promise<StoredFile | undefined> {
    countRequest();
    return guarded(path, async () => {
      if (!this.info(path)) return undefined;
      const descriptor = openIfPresent(this.#disk.root + path);
      if (descriptor === undefined) return undefined;
      try {
        const info = describe(path, fs.fstatSync(descriptor, { bigint: true }));
        checkSize(info, maxBytes);
        const small = info.size < SYNC_READ_BYTES;
        const bytes = small ? fs.readFileSync(descriptor) : await readFile(descriptor);
        return { ...info, bytes: countBytes(bytes) };
      } finally {
        fs.closeSync(descriptor);
      }
    });
  }

  readRange(path: string, range: ByteRange): Promise<Uint8Array | undefined> {
    countRequest();
    return guarded(path, () => this.readRangeNow(path, range));
  }

  write(
    path: string,
    content: Content | UploadedParts,
    condition: WriteCondition = {},
  ): Promise<{ etag: string; created: boolean }> {
    countRequest();
    if (content instanceof Uint8Array) countBytes(content);
    return guarded(path, async () => {
      const target = this.#disk.locate(path);
      const folder = dirname(target);
      const isUpload = 'upload' in content;
      if (isUpload) {
        checkParts(path, content);
        const landed = this.info(path);
        if (landed && (await this.uploads.hasLanded(content)))
          return { etag: landed.etag, created: false };
      }
      const draft = isUpload
        ? await this.uploads.seal(content, target)
        : await this.#disk.draft(path, target, nextDraftName(), content);
      const previous = await whileLocked([folder], () => {
        const current = this.#checked(path, condition);
        (current ? renameOver : fs.renameSync)(draft.file, target);
        return current;
      }).catch((error: unknown) => {
        if (isUpload) this.uploads.reopen(content.upload);
        else this.#disk.discard(draft.file);
        throw error;
      });
      await syncFolders(folder, draft.outermost);
      return { etag: draft.etag, created: !previous };
    });
  }

  /** Of a link, it deletes the link. */
  delete(path: string, condition: WriteCondition = {}): Promise<void> {
    countRequest();
    return guarded(path, async () => {
      if (!this.#checked(path, condition)) return;
      const location = this.#disk.root + path;
      await whileLocked([dirname(location)], () => {
        if (this.#checked(path, condition)) fs.unlinkSync(location);
      });
      await syncFolders(this.#disk.prune(dirname(location)));
    });
  }

  list(prefix: string, cursor?: string, sample?: number): Promise<FilePage> {
    countRequest();
    return guarded(prefix, async () => {
      const steps = this.#listing(prefix, cursor, sample);
      for (let pauseAt = performance.now() + FIRST_TURN_MILLISECONDS; ;) {
        const step = steps.next();
        if (step.done) return step.value;
        if (performance.now() < pauseAt) continue;
        await nextTurn();
        pauseAt = performance.now() + TURN_MILLISECONDS;
      }
    });
  }

  /** `list`, for callers that cannot wait. */
  page(prefix: string, cursor?: string, sample?: number): FilePage {
    const steps = this.#listing(prefix, cursor, sample);
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
    }
  }

  /** `read`, for callers that cannot wait. */
  readNow(path: string, maxBytes: number): StoredFile | undefined {
    const info = this.info(path);
    if (!info) return undefined;
    checkSize(info, maxBytes);
    return { ...info, bytes: fs.readFileSync(this.#disk.root + path) };
  }

  /** `readRange`, for callers that cannot wait. */
  readRangeNow(path: string, range: ByteRange): Uint8Array | undefined {
    const descriptor = this.info(path) && openIfPresent(this.#disk.root + path);
    if (descriptor === undefined) return undefined;
    try {
      const statNow = (): FileInfo => describe(path, fs.fstatSync(descriptor, { bigint: true }));
      const bytes = Buffer.allocUnsafe(
        Math.max(0, Math.min(range.length, statNow().size - range.start)),
      );
      const length = fs.readSync(descriptor, bytes, 0, bytes.length, range.start);
      // Afterwards, because another program may be writing into the file.
      if (!holds(range, statNow().etag)) throw preconditionFailed(path, range);
      return countBytes(bytes.subarray(0, length));
    } finally {
      fs.closeSync(descriptor);
    }
  }

  /** `stat`, for callers that cannot wait. */
  info(path: string): FileInfo | undefined {
    return this.#disk.info(path);
  }

  /** Removes the drafts, uploads and locks that crashed processes have left, anywhere in the folder. */
  sweep(): void {
    sweep(this.#disk.root, 'tree');
  }

  *#listing(prefix: string, cursor?: string, sample?: number): Generator<void, FilePage> {
    const infoOf = this.#disk.infoBelow(prefix.slice(0, prefix.lastIndexOf('/') + 1));
    const files = sample ? this.#walker.sample(prefix, sample, infoOf) : [];
    return files.length > 0 ? { files } : yield* this.#walker.page(prefix, cursor, infoOf);
  }

  #checked(path: string, condition: WriteCondition): FileInfo | undefined {
    const current = this.info(path);
    if (!holds(condition, current?.etag)) throw preconditionFailed(path, condition);
    return current;
  }
}

/** Another process may have deleted it just now. */
function openIfPresent(location: string): number | undefined {
  try {
    return fs.openSync(location, 'r');
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function checkSize(info: FileInfo, maxBytes: number): void {
  if (info.size > maxBytes) throw fileTooLarge(info.path, info.size, maxBytes);
  checkReadableAtOnce(info);
}
