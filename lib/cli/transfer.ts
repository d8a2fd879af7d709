/** Copies files and folders between this machine and the file tree. */
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { chmod, mkdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { hasStatus } from '../client/error.ts';
import type { Files, WriteOptions } from '../client/files.ts';
import { formatCount, formatSize } from '../client/format.ts';
import { checkPath } from '../contract/paths.ts';
import { asFailure, EXIT, Failure } from './failure.ts';
import { filesIn, type LocalFile } from './local-files.ts';
import { readInput, STANDARD_INPUT } from './read-input.ts';
import { note, ProgressBar } from './terminal.ts';

export interface PutConditions {
  ifMatch?: string;
  ifAbsent?: boolean;
}

interface Sized {
  path: string;
  size: number;
}

const AT_A_TIME = 8;
const STREAMED_BYTES = 4_000_000;

/** `orders`, `orders/` and `/orders/` are the prefix `orders/`, and `/` is the root. */
export function asFolder(path: string): string {
  return path.replace(/\/*$/, '/').replace(/^\.?\//, '');
}

/** Works through files with a progress bar. One bad file does not stop the others. */
export async function eachOf<File extends Sized>(
  files: readonly File[],
  act: (file: File, onProgress: (bytes: number) => void) => Promise<unknown>,
): Promise<void> {
  const bar = new ProgressBar();
  const totalBytes = files.reduce((sum, { size }) => sum + size, 0);
  const waiting = files.values();
  const failures: Failure[] = [];
  let fatal: Failure | undefined;
  let [doneFiles, doneBytes] = [0, 0];

  async function work(): Promise<void> {
    for (const file of waiting) {
      if (fatal) return;
      let counted = 0;
      const onProgress = (bytes: number): void => {
        doneBytes += bytes - counted;
        counted = bytes;
        bar.show(
          Math.min(1, doneBytes / totalBytes),
          `${doneFiles} of ${formatCount(files.length, 'file')}, ${formatSize(doneBytes)}`,
        );
      };
      onProgress(0);
      try {
        await act(file, onProgress);
      } catch (error) {
        const failure = asFailure(error);
        const hitsAll = failure.exitCode === EXIT.unavailable || hasStatus(error, 401);
        if (hitsAll || files.length === 1) fatal = failure;
        else failures.push(new Failure(failure.exitCode, `${file.path}: ${failure.message}`));
      }
      doneFiles++;
      onProgress(file.size);
    }
  }
  await Promise.all(Array.from({ length: AT_A_TIME }, work));
  bar.clear();
  for (const { message } of failures) note(message);
  if (fatal) throw fatal;
  if (failures.length > 0) {
    throw new Failure(
      failures[0].exitCode,
      `${failures.length} of ${formatCount(files.length, 'file')} failed. The others are done.`,
    );
  }
}

function summarize(verb: string, files: readonly Sized[]): void {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  note(
    `${verb} ${files.length === 1 ? files[0].path : formatCount(files.length, 'file')} (${formatSize(bytes)}).`,
  );
}

export async function upload(
  files: Files,
  local: string,
  path: string | undefined,
  flags: PutConditions,
): Promise<void> {
  const conditions = {
    ifMatch: flags.ifMatch,
    ifNoneMatch: flags.ifAbsent ? ('*' as const) : undefined,
  };
  if (local === STANDARD_INPUT) {
    if (!path) throw new Failure(EXIT.usage, 'Give the path to store standard input at.');
    return uploadPipe(files, process.stdin, path, conditions);
  }
  const stats = await stat(local);
  const name = basename(resolve(local));
  let sources: LocalFile[];
  if (stats.isDirectory()) {
    const prefix = asFolder(path ?? name);
    if (prefix !== '') checkPath(prefix.slice(0, -1));
    sources = filesIn(local, prefix);
  } else {
    const target = path === undefined || path.endsWith('/') ? asFolder(path ?? '') + name : path;
    if (!stats.isFile()) return uploadPipe(files, createReadStream(local), target, conditions);
    sources = [{ local, path: target, size: stats.size }];
  }
  await eachOf(sources, async (file, onProgress) => {
    const content =
      file.size > STREAMED_BYTES ? unchangedBytes(file.local) : await readInput(file.local);
    await files.put(checkPath(file.path), content, { ...conditions, onProgress });
  });
  return summarize('Stored', sources);
}

/** Fails at its end, and so stores nothing, if another program has written to the file meanwhile. */
async function* unchangedBytes(local: string): AsyncGenerator<Uint8Array> {
  const before = await stat(local);
  yield* createReadStream(local, { highWaterMark: 2 ** 20 }) as AsyncIterable<Uint8Array>;
  const after = await stat(local);
  if (after.mtimeMs !== before.mtimeMs || after.size !== before.size)
    throw new Failure(EXIT.failed, `${local} was changed while it was being sent. Send it again.`);
}

async function uploadPipe(
  files: Files,
  pipe: AsyncIterable<Uint8Array>,
  path: string,
  conditions: WriteOptions,
): Promise<void> {
  const bar = new ProgressBar();
  let size = 0;
  const onProgress = (bytes: number): void => bar.show(0, formatSize((size = bytes)));
  await files.put(path, pipe, { ...conditions, onProgress }).finally(() => bar.clear());
  summarize('Stored', [{ path, size }]);
}

/** A file appears only once it is whole. A device or a pipe is written to as it is. */
async function saveWhole(content: AsyncIterable<Uint8Array>, target: string): Promise<void> {
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile()) return writeFile(target, content);
  const real = old ? await realpath(target) : target;
  const draft = join(dirname(real), `.xqless-${randomUUID()}`);
  try {
    await writeFile(draft, content, { mode: old?.mode });
    if (old) await chmod(draft, old.mode);
    await rename(draft, real);
  } catch (error) {
    await rm(draft, { force: true });
    throw error instanceof Error && 'path' in error
      ? Object.assign(error, { path: target })
      : error;
  }
}

export async function download(
  files: Files,
  path: string,
  local: string | undefined,
): Promise<void> {
  const save = async (
    stored: string,
    target: string,
    onProgress?: (bytes: number) => void,
  ): Promise<Sized> => {
    const chunks = files.stream(stored);
    // A missing file makes no folder.
    let next = await chunks.next();
    let size = 0;
    async function* counted(): AsyncGenerator<Uint8Array> {
      for (; !next.done; next = await chunks.next()) {
        size += next.value.length;
        onProgress?.(size);
        yield next.value;
      }
    }
    try {
      await mkdir(dirname(target), { recursive: true });
      await saveWhole(counted(), target);
    } finally {
      await chunks.return();
    }
    return { path: target, size };
  };
  const folder = local ?? (basename(path) || '.');
  if (!path.endsWith('/')) {
    const isFolder =
      folder.endsWith('/') || (await stat(folder).catch(() => undefined))?.isDirectory();
    return summarize('Saved', [await save(path, isFolder ? join(folder, basename(path)) : folder)]);
  }
  const prefix = asFolder(path);
  const entries: Sized[] = [];
  for await (const entry of files.list(prefix)) entries.push(entry);
  if (entries.length === 0) {
    throw new Failure(
      EXIT.missing,
      `There are no stored files in ${path}. Check it with "xqless files ls".`,
    );
  }
  // A bucket can hold keys with "..", which must not lead out of the folder.
  await eachOf(entries, (entry, onProgress) =>
    save(entry.path, join(folder, checkPath(entry.path.slice(prefix.length))), onProgress),
  );
  return summarize('Saved', entries);
}
