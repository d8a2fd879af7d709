import fs from 'node:fs';
import { join } from 'node:path';
import type { CallInput, FolderListing, ListedFolder } from '../../contract/host-calls.ts';
import { checkPath, hasScratchName } from '../../contract/paths.ts';
import type { FolderChanges } from '../../contract/updates.ts';
import { type Folders, listedFile } from '../file-store.ts';
import { isMissing, nameFault, readFolder } from '../folder-walker.ts';
import { countRequest } from '../meter.ts';
import type { Disk } from './disk.ts';
import { guarded, hasCode } from './errors.ts';

/** The folders of a disk, which unlike a bucket's can be empty. */
export class DiskFolders implements Folders {
  readonly #disk: Disk;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  stat(path: string): Promise<ListedFolder | null> {
    countRequest();
    return guarded(path, () => this.statNow(path));
  }

  list(request: CallInput<'listFolder'>): Promise<FolderListing | null> {
    countRequest();
    return guarded(request.path, () => this.listNow(request));
  }

  /** A link that leads out of the tree counts as missing. */
  statNow(path: string): ListedFolder | null {
    const location = join(this.#disk.root, path && checkPath(path));
    try {
      const stats = fs.statSync(location, { throwIfNoEntry: false });
      if (!stats?.isDirectory() || !this.#disk.contains(fs.realpathSync.native(location)))
        return null;
      const isLink = fs.lstatSync(location).isSymbolicLink();
      return { path, modified: stats.mtime.getTime(), isLink };
    } catch (error) {
      if (isMissing(error)) return null;
      throw error;
    }
  }

  listNow({ path, isDeep, limit = Infinity }: CallInput<'listFolder'>): FolderListing | null {
    const listing: FolderListing = { files: [], folders: [], skipped: [] };
    const unread = this.statNow(path) ? [path] : [];
    for (const folder of unread) {
      const entries = this.#read(folder);
      if (entries.length > limit) return null;
      for (const entry of entries) {
        const inner = this.#add(listing, folder, entry);
        if (isDeep && inner && !inner.isLink) unread.push(inner.path);
      }
    }
    return listing;
  }

  /** Runs `store`, which changes files, and then leaves the folders as the query left them. */
  async keeping<Result>(
    { kept, removed }: FolderChanges,
    store: () => Promise<Result>,
  ): Promise<Result> {
    // The disk would otherwise remove each folder that loses its last file.
    const locations = kept.map((path) => join(this.#disk.root, checkPath(path)));
    for (const location of locations) if (fs.existsSync(location)) this.#disk.spare(location);
    const result = await store();
    for (const path of removed.toSorted().reverse()) await guarded(path, () => this.#remove(path));
    for (const path of kept)
      await guarded(path, () => fs.mkdirSync(this.#disk.locateFolder(path), { recursive: true }));
    return result;
  }

  /** A folder that someone else has filled in the meantime stays. */
  #remove(path: string): void {
    try {
      fs.rmdirSync(this.#disk.locateFolder(path));
    } catch (error) {
      if (!isMissing(error) && !hasCode(error, 'ENOTEMPTY', 'EEXIST')) throw error;
    }
  }

  #read(folder: string): fs.Dirent<string | Buffer>[] {
    try {
      const entries = readFolder(join(this.#disk.root, folder));
      return entries.filter(({ name }) => !hasScratchName(name.toString()));
    } catch (error) {
      if (isMissing(error)) return [];
      throw error;
    }
  }

  /** Gives the entry if it is a folder. */
  #add(
    { files, folders, skipped }: FolderListing,
    parent: string,
    entry: fs.Dirent<string | Buffer>,
  ): ListedFolder | null {
    const path = (parent && `${parent}/`) + entry.name.toString();
    const fault = nameFault(entry, path);
    const file = fault || entry.isDirectory() ? undefined : this.#disk.info(path);
    const folder = fault || file ? null : this.statNow(path);
    if (file) files.push(listedFile(file));
    else if (folder) folders.push(folder);
    else if (fault) skipped.push({ path, reason: fault });
    else if (!entry.isFile() && !entry.isDirectory())
      skipped.push({ path, reason: 'it is no file or folder of the file tree, nor a link to one' });
    return folder;
  }
}
