import { randomUUID } from 'node:crypto';
import { cursorAfter } from '../contract/cursor.ts';
import type { CallInput, FolderListing, ListedFolder } from '../contract/host-calls.ts';
import { parentOf } from '../contract/paths.ts';
import type { FolderChanges } from '../contract/updates.ts';
import {
  type ByteRange,
  type Content,
  type FileInfo,
  type FilePage,
  type FileStore,
  fileTooLarge,
  type Folders,
  holds,
  listedFile,
  pathOfCursor,
  preconditionFailed,
  rangeOf,
  type StoredFile,
  type WriteCondition,
} from './file-store.ts';
import type { UploadedParts } from './uploads.ts';

function byBytes(left: string, right: string): number {
  return Buffer.compare(Buffer.from(left), Buffer.from(right));
}

function isBelow(path: string, folder: string): boolean {
  return folder === '' || path.startsWith(`${folder}/`);
}

/** The files of another store, with changes that stay in memory and never reach it. */
export class UnsavedStore implements FileStore {
  readonly folders: Folders = {
    stat: (path) => this.#statFolder(path),
    list: (request) => this.#listFolder(request),
  };
  readonly #saved: FileStore | undefined;
  /** Null hides a saved file. */
  readonly #files = new Map<string, StoredFile | null>();
  /** The folders that stay without a file, with their times. */
  readonly #kept = new Map<string, number>();
  readonly #removed = new Set<string>();

  /** Without `saved`, it starts empty. */
  constructor(saved?: FileStore) {
    this.#saved = saved;
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    return this.#files.has(path) ? (this.#files.get(path) ?? undefined) : this.#saved?.stat(path);
  }

  async read(path: string, maxBytes = Infinity): Promise<StoredFile | undefined> {
    const own = this.#files.get(path);
    if (own === undefined) return this.#saved?.read(path, maxBytes);
    if (own && own.size > maxBytes) throw fileTooLarge(path, own.size, maxBytes);
    return own ?? undefined;
  }

  async readRange(path: string, range: ByteRange): Promise<Uint8Array | undefined> {
    const own = this.#files.get(path);
    if (own === undefined) return this.#saved?.readRange(path, range);
    return own ? rangeOf(own, range) : undefined;
  }

  async write(
    path: string,
    bytes: Content | UploadedParts,
    condition: WriteCondition = {},
  ): Promise<{ etag: string; created: boolean }> {
    if (!(bytes instanceof Uint8Array))
      throw new Error('A store without a place takes only bytes.');
    const created = !(await this.#checked(path, condition));
    const etag = randomUUID();
    this.#files.set(path, { path, bytes, etag, size: bytes.length, modified: new Date() });
    return { etag, created };
  }

  async delete(path: string, condition: WriteCondition = {}): Promise<void> {
    await this.#checked(path, condition);
    if (await this.#saved?.stat(path)) this.#files.set(path, null);
    else this.#files.delete(path);
  }

  async list(prefix: string, cursor?: string): Promise<FilePage> {
    const page = (await this.#saved?.list(prefix, cursor)) ?? { files: [] };
    const [after, last] = [cursor, page.cursor].map((each) => each && pathOfCursor(each));
    const isOnPage = ({ path }: FileInfo): boolean =>
      path.startsWith(prefix) &&
      (!after || byBytes(path, after) > 0) &&
      (!last || byBytes(path, last) <= 0);
    const files = [
      ...page.files.filter(({ path }) => !this.#files.has(path)),
      ...this.#written().filter(isOnPage),
    ].sort((left, right) => byBytes(left.path, right.path));
    if (files.length === 0 && last) return this.list(prefix, cursorAfter(last));
    return { ...page, files };
  }

  /** Runs `store`, which changes files, and then makes and removes folders. */
  async keepFolders<Result>(
    { kept, removed }: FolderChanges,
    store: () => Promise<Result>,
  ): Promise<Result> {
    const result = await store();
    for (const folder of removed) {
      this.#removed.add(folder);
      for (const path of this.#kept.keys())
        if (path === folder || isBelow(path, folder)) this.#kept.delete(path);
    }
    for (const folder of kept) this.#kept.set(folder, Date.now());
    return result;
  }

  async #checked(path: string, condition: WriteCondition): Promise<FileInfo | undefined> {
    const current = await this.stat(path);
    if (!holds(condition, current?.etag)) throw preconditionFailed(path, condition);
    return current;
  }

  #written(): StoredFile[] {
    return [...this.#files.values()].filter((file) => file !== null);
  }

  #isRemoved(folder: string): boolean {
    return folder !== '' && (this.#removed.has(folder) || this.#isRemoved(parentOf(folder)));
  }

  /** The folders that the changes imply, with their times. */
  #ownFolders(): Map<string, number> {
    const folders = new Map<string, number>();
    const add = (folder: string, modified: number): void => {
      for (let path = folder; path !== '' && !folders.has(path); path = parentOf(path))
        folders.set(path, modified);
    };
    for (const [path, modified] of this.#kept) add(path, modified);
    for (const { path, modified } of this.#written()) add(parentOf(path), modified.getTime());
    return folders;
  }

  async #savedFolder(path: string): Promise<ListedFolder | null> {
    return this.#isRemoved(path) ? null : ((await this.#saved?.folders?.stat(path)) ?? null);
  }

  async #statFolder(path: string): Promise<ListedFolder | null> {
    const modified = this.#ownFolders().get(path);
    return (await this.#savedFolder(path)) ?? (modified === undefined ? null : { path, modified });
  }

  async #listFolder(request: CallInput<'listFolder'>): Promise<FolderListing | null> {
    const { path: top, isDeep } = request;
    const saved = (await this.#savedFolder(top))
      ? await this.#saved?.folders?.list(request)
      : { files: [], folders: [], skipped: [] };
    if (!saved) return null;
    const isWanted = (path: string): boolean =>
      isDeep ? isBelow(path, top) : parentOf(path) === top;
    const folders = new Map<string, ListedFolder>();
    for (const [path, modified] of this.#ownFolders())
      if (isWanted(path)) folders.set(path, { path, modified });
    for (const folder of saved.folders)
      if (!this.#isRemoved(folder.path)) folders.set(folder.path, folder);
    const written = this.#written().filter(({ path }) => isWanted(path));
    const files = saved.files.filter(({ path }) => !this.#files.has(path));
    return {
      files: [...files, ...written.map(listedFile)],
      folders: [...folders.values()],
      skipped: saved.skipped,
    };
  }
}
