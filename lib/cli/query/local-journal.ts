import { accessSync, constants, existsSync, readdirSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, sep } from 'node:path';
import type { LogFields } from '../../contract/log.ts';
import { DiskTree } from '../../local/disk-tree.ts';
import type { FileStore } from '../../storage/file-store.ts';
import { FolderStore } from '../../storage/folder-store.ts';
import { sha256 } from '../../storage/sha256.ts';
import { Journal } from '../../storage/updates/journal.ts';
import { Records } from '../../storage/updates/records.ts';
import { note } from '../terminal.ts';

/** A server's own, if `root` holds its files, so that the two take turns and recover each other. */
function serversInternalFolder(root: string): string | undefined {
  const internal = join(root, '..', 'internal');
  if (basename(root) !== 'files' || !existsSync(join(root, '..', 'state'))) return undefined;
  try {
    accessSync(internal, constants.W_OK);
    return internal;
  } catch {
    return undefined;
  }
}

function stateFolder(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'xqless');
}

/** The journal makes an update of several files all or nothing. It is kept out of the user's folder. */
function journalFolder(root: string): string {
  return serversInternalFolder(root) ?? join(stateFolder(), sha256(root));
}

function hasEntries(folder: string): boolean {
  return existsSync(join(folder, 'updates', 'journal'));
}

/** Its one record, `root`, tells a command in another folder whose journal this is. */
function labelsIn(internal: FolderStore): Records<{ path: string }> {
  return new Records(internal, '');
}

function withParents(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...withParents(parent)];
}

/** The roots with an update under way or cut off: at or above `start`, or anywhere in `root`. */
async function unfinishedRoots(root: string, start: string): Promise<Set<string>> {
  const roots = new Set(withParents(start).filter((each) => hasEntries(journalFolder(each))));
  const state = stateFolder();
  const folders = existsSync(state) ? readdirSync(state).map((name) => join(state, name)) : [];
  for (const folder of folders.filter(hasEntries)) {
    const path = (await labelsIn(new FolderStore(folder)).get('root'))?.value.path;
    if (path?.startsWith(join(root, sep)) && existsSync(path)) roots.add(path);
  }
  return roots;
}

async function recover(tree: DiskTree): Promise<void> {
  const internal = new FolderStore(journalFolder(tree.root));
  const report = (message: string, { files, paths }: LogFields): void => {
    const names = (paths as string[]).map((path) => tree.fileOf(path));
    const others = Number(files) - names.length;
    if (others > 0) names.push(`${others} more`);
    note(`xqless: ${message}${names.length > 0 ? `: ${names.join(', ')}` : ''}.`);
  };
  const log = { info: note, warn: report, error: console.error };
  await new Journal({ files: tree.files, internal }, log).recover();
}

/** Completes or undoes what killed commands have left among the files of `tree`, and says so. */
export async function recoverCutOff(tree: DiskTree, start = '.'): Promise<void> {
  for (const root of await unfinishedRoots(tree.root, realpathSync(start))) {
    await recover(new DiskTree(root));
  }
}

async function openJournal({ root }: DiskTree): Promise<FolderStore> {
  const internal = new FolderStore(journalFolder(root));
  const labels = labelsIn(internal);
  if (!serversInternalFolder(root) && !(await labels.get('root'))) {
    await labels.put('root', { path: root }, null);
  }
  return internal;
}

/** Opened on first use, so that a query that writes nothing leaves no trace. */
export function journalOf(tree: DiskTree): FileStore {
  let opening: Promise<FolderStore> | undefined;
  const opened = (): Promise<FolderStore> => (opening ??= openJournal(tree));
  return {
    get place() {
      return { kind: 'folder' as const, name: join(journalFolder(tree.root), sep) };
    },
    stat: async (path) => (await opened()).stat(path),
    read: async (path, maxBytes) => (await opened()).read(path, maxBytes),
    readRange: async (path, range) => (await opened()).readRange(path, range),
    write: async (path, content, options) => (await opened()).write(path, content, options),
    delete: async (path, condition) => (await opened()).delete(path, condition),
    list: async (prefix, cursor) => (await opened()).list(prefix, cursor),
  };
}
