import fs from 'node:fs';
import { pathFault } from '../contract/paths.ts';
import { PAGE_SIZE } from './file-store.ts';

interface Entry {
  /** From the root. A folder's path ends in "/". */
  path: string;
  order: string;
}

/** Walks a folder's files in the order in which S3 would list them. */
export class FolderWalker {
  readonly #root: string;
  /** Without it, paging through one large folder would read and sort it for every page. */
  #lastLargeFolder?: { folder: string; changed: bigint; entries: Entry[] };

  constructor(root: string) {
    this.#root = root;
  }

  *paths(prefix: string, after: string): Generator<string> {
    const folder = prefix.slice(0, prefix.lastIndexOf('/') + 1);
    if (folder && pathFault(folder.slice(0, -1))) return;
    yield* this.#walk(folder, prefix, orderOf(after));
  }

  *#walk(folder: string, prefix: string, after: string): Generator<string> {
    for (const { path, order } of this.#entries(folder, after !== '')) {
      if (!path.startsWith(prefix)) continue;
      if (!path.endsWith('/')) {
        if (order > after) yield path;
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
      const entries = fs
        .readdirSync(this.#root + folder, { withFileTypes: true })
        .filter((entry) => !pathFault(folder + entry.name))
        .map((entry) => folder + entry.name + (entry.isDirectory() ? '/' : ''))
        .map((path) => ({ path, order: orderOf(path) }))
        .sort((a, b) => (a.order < b.order ? -1 : 1));
      if (entries.length > PAGE_SIZE) this.#lastLargeFolder = { folder, changed, entries };
      return entries;
    } catch (error) {
      if (isMissing(error)) return [];
      throw error;
    }
  }
}

/** A string that compares as the path's UTF-8 bytes do. */
function orderOf(path: string): string {
  return /^[ -~]*$/.test(path) ? path : Buffer.from(path).toString('latin1');
}

export function isMissing(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP'].includes(code);
}
