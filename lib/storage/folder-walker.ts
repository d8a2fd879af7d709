import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { cursorAfter, orderOf } from '../contract/cursor.ts';
import { hasScratchName, pathFault } from '../contract/paths.ts';
import type { Skipped } from '../contract/warnings.ts';
import { hasCode } from './disk/errors.ts';
import { type FileInfo, type FilePage, PAGE_SIZE, pathOfCursor } from './file-store.ts';

interface Entry {
  /** From the root. A folder's path ends in "/". */
  path: string;
  order: string;
  /** Why its name cannot be a path. */
  fault?: string;
}

/** Lists a folder's files in the order in which S3 would. */
export class FolderWalker {
  readonly #root: string;
  /** Without it, paging through one large folder would read and sort it for every page. */
  #lastLargeFolder?: { folder: string; changed: bigint; entries: Entry[] };

  constructor(root: string) {
    this.#root = root;
  }

  /** It pauses after each entry. `infoOf` gives undefined for whatever the store would not read. */
  *page(
    prefix: string,
    cursor: string | undefined,
    infoOf: (path: string) => FileInfo | undefined,
  ): Generator<void, FilePage> {
    const after = orderOf(cursor ? pathOfCursor(cursor) : '');
    const folder = prefix.slice(0, prefix.lastIndexOf('/') + 1);
    const page: FilePage = { files: [] };
    if (folder && pathFault(folder.slice(0, -1))) return page;
    for (const { path, fault } of this.#walk(folder, prefix, after)) {
      if (page.files.length === PAGE_SIZE) {
        return { ...page, cursor: cursorAfter(page.files[PAGE_SIZE - 1].path) };
      }
      const found = fault ? { path, reason: fault } : (infoOf(path) ?? this.#whyNoFile(path));
      if (!found) continue;
      if ('reason' in found) (page.skipped ??= []).push(found);
      else page.files.push(found);
      yield;
    }
    return page;
  }

  /** The first files that the disk names in and below a folder, which is not read to its end. */
  sample(
    folder: string,
    count: number,
    infoOf: (path: string) => FileInfo | undefined,
  ): FileInfo[] {
    if (!folder.endsWith('/') || pathFault(folder.slice(0, -1))) return [];
    const opened = unlessMissing(() => fs.opendirSync(this.#root + folder));
    if (!opened) return [];
    const files: FileInfo[] = [];
    try {
      while (files.length < count) {
        const entry = unlessMissing(() => opened.readSync());
        if (!entry) break;
        const path = folder + entry.name;
        if (entry.isDirectory())
          files.push(...this.sample(`${path}/`, count - files.length, infoOf));
        else if (!pathFault(path)) files.push(...[infoOf(path) ?? []].flat());
      }
    } finally {
      opened.closeSync();
    }
    return files;
  }

  *#walk(folder: string, prefix: string, after: string): Generator<Entry> {
    for (const entry of this.#entries(folder, after !== '')) {
      const { path, order, fault } = entry;
      if (!path.startsWith(prefix)) continue;
      if (fault || !path.endsWith('/')) {
        if (order > after) yield entry;
      } else if (order > after || after.startsWith(order)) {
        yield* this.#walk(path, prefix, after);
      }
    }
  }

  #entries(folder: string, isLaterPage: boolean): Entry[] {
    try {
      const changed = fs.statSync(this.#root + folder, { bigint: true }).mtimeNs;
      const last = this.#lastLargeFolder;
      if (isLaterPage && last?.folder === folder && last.changed === changed) return last.entries;
      const entries = readFolder(this.#root + folder)
        .filter(({ name }) => !hasScratchName(name.toString()))
        .map((entry) => entryOf(folder, entry))
        .sort((a, b) => (a.order < b.order ? -1 : 1));
      if (entries.length > PAGE_SIZE) this.#lastLargeFolder = { folder, changed, entries };
      return entries;
    } catch (error) {
      if (isMissing(error)) return [];
      throw error;
    }
  }

  /** Undefined for a file that has just been deleted. */
  #whyNoFile(path: string): Skipped | undefined {
    const location = this.#root + path;
    const own = unlessMissing(() => fs.lstatSync(location));
    if (!own || own.isDirectory()) return undefined;
    const target = unlessMissing(() => fs.statSync(location));
    if (!target) return own.isSymbolicLink() ? { path, reason: BROKEN_LINK } : undefined;
    if (target.isDirectory()) return { path: `${path}/`, reason: LINKED_FOLDER };
    if (!target.isFile()) return { path, reason: SPECIAL_FILE };
    const real = unlessMissing(() => fs.realpathSync.native(location));
    const isOutside = real !== undefined && !real.startsWith(this.#root);
    return isOutside ? { path, reason: 'a link leads out of the file tree' } : undefined;
  }
}

export const BROKEN_LINK = 'it is a link that leads nowhere';
export const LINKED_FOLDER = 'it is a link to a folder';
export const SPECIAL_FILE = 'it is a pipe, a socket or a device';

/** Names come as bytes only where one may not be UTF-8, because strings are quicker. */
export function readFolder(location: string): fs.Dirent<string | Buffer>[] {
  const entries = fs.readdirSync(location, { withFileTypes: true });
  if (!entries.some(({ name }) => name.includes('\uFFFD'))) return entries;
  return fs.readdirSync(location, { withFileTypes: true, encoding: 'buffer' });
}

/** Why an entry of `readFolder` cannot be stored at `path`. */
export function nameFault({ name }: fs.Dirent<string | Buffer>, path: string): string | undefined {
  return typeof name === 'string' || isUtf8(name) ? pathFault(path) : 'its name is not UTF-8';
}

function entryOf(folder: string, entry: fs.Dirent<string | Buffer>): Entry {
  const bare = folder + entry.name.toString();
  const path = entry.isDirectory() ? `${bare}/` : bare;
  const fault = nameFault(entry, bare);
  // Decoded, a faulty name can equal a sound one, and would be lost if a page ended with that.
  return { path, order: orderOf(path) + (fault ? '\0' : ''), fault };
}

function unlessMissing<Found>(look: () => Found): Found | undefined {
  try {
    return look();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export function isMissing(error: unknown): boolean {
  return hasCode(error, 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP');
}
