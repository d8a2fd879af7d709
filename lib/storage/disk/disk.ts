import type { Hash } from 'node:crypto';
import fs from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { promisify } from 'node:util';
import { checkPath, isModulePath } from '../../contract/paths.ts';
import { badRequest } from '../../contract/problem.ts';
import { type Content, type FileInfo, type Original, preconditionFailed } from '../file-store.ts';
import { isMissing } from '../folder-walker.ts';
import { fileAndFolder, hasCode } from './errors.ts';
import { sweep } from './scratch.ts';

/** Another process may remove an empty folder just as this one makes it. */
const FOLDER_ATTEMPTS = 50;
const REMEMBERED_SWEEPS = 10_000;
const COPY_BUFFER_BYTES = 2 ** 20;

// Only these take a trip through Node's thread pool, which costs more than the other calls do.
const fsync = (file: number): Promise<void> => promisify(fs.fsync)(file);
const writeFile = (file: number, bytes: Uint8Array): Promise<void> =>
  promisify(fs.writeFile)(file, bytes);

/** New content that is durable, and lacks only its name. */
const BIGINT_IF_THERE = { bigint: true, throwIfNoEntry: false } as const;

export interface Draft {
  file: string;
  etag: string;
  /** The outermost folder that must be synced for the name to be durable too. */
  outermost: string;
}

export function describe(path: string, stats: fs.BigIntStats): FileInfo {
  const etag = `${stats.mtimeNs.toString(36)}-${stats.size.toString(36)}-${stats.ino.toString(36)}`;
  return { path, size: Number(stats.size), etag, modified: stats.mtime };
}

/** The steps from which a folder's atomic writes are made. Its failures are Node's own errors. */
export class Disk {
  /** Ends with a separator. */
  readonly root: string;
  readonly #swept = new Set<string>();
  readonly #spared = new Set<string>();
  #lastWriteMicroseconds = 0;

  constructor(folder: string) {
    fs.mkdirSync(folder, { recursive: true });
    this.root = join(fs.realpathSync.native(folder), sep);
  }

  /** A link that leads out of the folder counts as missing. */
  info(path: string): FileInfo | undefined {
    try {
      const location = this.root + checkPath(path);
      const stats = fs.statSync(location, BIGINT_IF_THERE);
      if (!stats?.isFile()) return undefined;
      return this.contains(fs.realpathSync.native(location)) ? describe(path, stats) : undefined;
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
  }

  /**
   * `info` for the sound paths that a walk finds from this folder on, following no link. It resolves
   * the folder once, since doing so for each file takes most of a listing's time.
   */
  infoBelow(folder: string): (path: string) => FileInfo | undefined {
    let isInside: boolean | undefined;
    return (path) => {
      try {
        isInside ??= this.contains(fs.realpathSync.native(this.root + folder));
        const stats = fs.lstatSync(this.root + path, BIGINT_IF_THERE);
        return isInside && stats?.isFile() ? describe(path, stats) : this.info(path);
      } catch (error) {
        if (isMissing(error)) return undefined;
        throw error;
      }
    };
  }

  /** Where a path's content lies or will lie, at the end of all links, so that a link stays one. */
  locate(path: string): string {
    const target = this.locateFolder(path);
    if (isModulePath(target) && !isModulePath(path))
      throw badRequest(`${path} is a link to a module. Change the module under its own name.`);
    return target;
  }

  locateFolder(path: string): string {
    const target = realLocation(this.root + checkPath(path), path);
    if (!this.contains(target)) throw badRequest(`${path} leads out of the file tree.`);
    return target;
  }

  /** Keeps a folder from being pruned, under this name and its real one. */
  spare(folder: string): void {
    this.#spared.add(folder).add(fs.realpathSync.native(folder));
  }

  /** Writes `content` beside `target`, with its mode and owner. After a failure nothing is left. */
  async draft(
    path: string,
    target: string,
    name: string,
    content: Content,
    digest?: Hash,
  ): Promise<Draft> {
    const folder = dirname(target);
    const file = join(folder, name);
    try {
      this.#clearWay(path, target);
      const outermost = createEmpty(file);
      return {
        file,
        outermost,
        etag: describe(path, await this.#fill(file, target, content, digest)).etag,
      };
    } catch (error) {
      this.discard(file);
      throw error;
    }
  }

  /** Makes an empty scratch file for `target`, and gives the outermost folder to be synced. */
  reserve(path: string, target: string, file: string): string {
    this.#clearWay(path, target);
    const outermost = createEmpty(file);
    adoptOwnership(file, target);
    // Parts have yet to be written, also if the file that it replaces is read-only.
    fs.chmodSync(file, fs.statSync(file).mode | 0o600);
    return outermost;
  }

  /** Makes a reserved file ready to replace `target`, and gives its ETag. */
  async finish(path: string, descriptor: number, file: string, target: string): Promise<string> {
    adoptOwnership(file, target);
    return describe(path, await this.#stamp(descriptor)).etag;
  }

  /** Removes a scratch file, and the folders that were made for it. */
  discard(file: string): void {
    try {
      fs.unlinkSync(file);
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
    this.prune(dirname(file));
  }

  /** Removes empty folders, which S3 does not have, and returns the first one that stays. */
  prune(folder: string): string {
    for (
      ;
      folder.length > this.root.length && !this.#spared.has(folder);
      folder = dirname(folder)
    ) {
      this.#sweepOnce(folder);
      try {
        fs.rmdirSync(folder);
      } catch (error) {
        if (!hasCode(error, 'ENOENT')) break;
      }
    }
    return folder;
  }

  contains(location: string): boolean {
    return (location + sep).startsWith(this.root);
  }

  #sweepOnce(folder: string): void {
    if (this.#swept.has(folder)) return;
    if (this.#swept.size === REMEMBERED_SWEEPS) this.#swept.clear();
    this.#swept.add(folder);
    sweep(folder, 'folder');
  }

  /** A folder that holds only abandoned drafts does not keep its name from a file. */
  #clearWay(path: string, target: string): void {
    this.#sweepOnce(dirname(target));
    if (!fs.statSync(target, { throwIfNoEntry: false })?.isDirectory()) return;
    sweep(target, 'tree');
    try {
      fs.rmdirSync(target);
    } catch {
      throw fileAndFolder(path);
    }
  }

  async #fill(
    draft: string,
    target: string,
    content: Content,
    digest?: Hash,
  ): Promise<fs.BigIntStats> {
    const file = fs.openSync(draft, 'r+');
    try {
      const append = (bytes: Uint8Array): Promise<void> => {
        digest?.update(bytes);
        return writeFile(file, bytes);
      };
      // A copy under a new name is no more open to others than its original.
      if ('place' in content) adoptMode(draft, content.place.name + content.path);
      adoptOwnership(draft, target);
      await ('place' in content ? readInPieces(content, append) : append(content));
      return await this.#stamp(file);
    } finally {
      fs.closeSync(file);
    }
  }

  async #stamp(file: number): Promise<fs.BigIntStats> {
    // The kernel's file times are coarse and inodes are reused, so two versions could share an ETag.
    this.#lastWriteMicroseconds = Math.max(Date.now() * 1000, this.#lastWriteMicroseconds + 2);
    fs.futimesSync(file, new Date(), this.#lastWriteMicroseconds / 1e6);
    await fsync(file);
    return fs.fstatSync(file, { bigint: true });
  }
}

/** Refuses an original that has another version, before or after it is read. */
async function readInPieces(
  { place, path, etag }: Original,
  take: (piece: Uint8Array) => Promise<void>,
): Promise<void> {
  const changed = (): Error => preconditionFailed(path, { ifMatch: etag });
  const checkVersion = async (file: FileHandle): Promise<number> => {
    const info = describe(path, await file.stat({ bigint: true }));
    if (info.etag !== etag) throw changed();
    return info.size;
  };
  const original = new Disk(place.name);
  if (original.info(path)?.etag !== etag) throw changed();
  const file = await open(original.root + path, 'r').catch((error: unknown) => {
    throw isMissing(error) ? changed() : error;
  });
  try {
    const buffer = Buffer.allocUnsafe(Math.min(COPY_BUFFER_BYTES, await checkVersion(file)));
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length);
      if (bytesRead === 0) break;
      await take(buffer.subarray(0, bytesRead));
    }
    await checkVersion(file);
  } finally {
    await file.close();
  }
}

function adoptMode(file: string, model: string): void {
  const stats = fs.statSync(model, { throwIfNoEntry: false });
  if (stats) fs.chmodSync(file, stats.mode & 0o777);
}

function realLocation(location: string, path: string): string {
  try {
    return fs.realpathSync.native(location);
  } catch (error) {
    if (!hasCode(error, 'ENOENT', 'ELOOP')) throw error;
    if (fs.lstatSync(location, { throwIfNoEntry: false })?.isSymbolicLink())
      throw badRequest(`${path} leads through a link to nothing.`);
    return join(realLocation(dirname(location), path), basename(location));
  }
}

/** Without waiting, so that this process cannot prune the folder first. */
function createEmpty(file: string): string {
  for (let attempt = 1; ; attempt++) {
    try {
      const firstNewFolder = fs.mkdirSync(dirname(file), { recursive: true });
      fs.closeSync(fs.openSync(file, 'wx'));
      return dirname(firstNewFolder ?? file);
    } catch (error) {
      if (!hasCode(error, 'ENOENT') || attempt === FOLDER_ATTEMPTS) throw error;
    }
  }
}

/** Gives a file the mode and, as far as the system allows, the owner and group of `model`. */
export function adoptOwnership(file: string, model: string): void {
  const old = fs.statSync(model, { throwIfNoEntry: false });
  if (!old) return;
  const KEEP = -1;
  for (const owner of [old.uid, KEEP]) {
    try {
      fs.chownSync(file, owner, old.gid);
      break;
    } catch (error) {
      // Only root may give a file away, and some disks have no owners.
      if (!hasCode(error, 'EPERM', 'EINVAL', 'ENOSYS', 'ENOTSUP')) throw error;
    }
  }
  fs.chmodSync(file, old.mode);
}

/** Freeing a file's blocks waits for the disk. While it is open, that is left to another thread. */
export function renameOver(draft: string, target: string): void {
  let old: number | undefined;
  try {
    // Windows cannot replace a file that is open.
    if (process.platform !== 'win32') old = fs.openSync(target, 'r');
  } catch {
    // A file that cannot be read can still be replaced.
  }
  try {
    fs.renameSync(draft, target);
  } finally {
    if (old !== undefined) fs.close(old, () => {});
  }
}

/** A new name is durable only once the folder that holds it is. */
export async function syncFolders(innermost: string, outermost = innermost): Promise<void> {
  if (process.platform === 'win32') return;
  try {
    const folder = fs.openSync(innermost, 'r');
    await fsync(folder).finally(() => fs.closeSync(folder));
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
  if (innermost.length > outermost.length) await syncFolders(dirname(innermost), outermost);
}
