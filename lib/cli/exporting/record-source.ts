/** The file whose records are exported, as a worker reads it. */
import type { FileVersion } from '../../contract/exports.ts';
import { notFound } from '../../contract/problem.ts';
import type { FileStore } from '../../storage/file-store.ts';
import type { PipedInput } from '../piped-input.ts';

export interface RecordSource {
  file: FileVersion;
  /** The tree, with the file in it. */
  files: FileStore;
  /** Undefined for a pipe. */
  size?: number;
  /** Begins the last pass over the file. `onRead` is told how many bytes that has read. */
  beginPass(onRead: (bytes: number) => void): void;
}

function sourceOf(files: FileStore, file: FileVersion, pipe: PipedInput | undefined): RecordSource {
  let onRead: ((bytes: number) => void) | undefined;
  const readRange: FileStore['readRange'] = async (path, range) => {
    if (path !== file.path) return files.readRange(path, range);
    const bytes = await (pipe?.range(range.start, range.length) ?? files.readRange(path, range));
    if (bytes?.length) onRead?.(range.start + bytes.length);
    return bytes;
  };
  return {
    file,
    size: pipe ? undefined : file.size,
    files: {
      readRange,
      stat: (...call) => files.stat(...call),
      read: (...call) => files.read(...call),
      write: (...call) => files.write(...call),
      delete: (...call) => files.delete(...call),
      list: (...call) => files.list(...call),
      place: files.place,
      folders: files.folders,
    },
    beginPass(listener) {
      onRead = listener;
      pipe?.stopKeeping();
    },
  };
}

export async function storedSource(files: FileStore, path: string): Promise<RecordSource> {
  const info = await files.stat(path);
  if (!info) throw notFound(`There is no file ${path}.`);
  return sourceOf(files, { path, etag: info.etag, size: info.size }, undefined);
}

/** `path` is where the pipe stands in the tree, and so where its DTD is looked for. */
export function pipedSource(files: FileStore, path: string, pipe: PipedInput): RecordSource {
  return sourceOf(files, { path, etag: 'piped', size: Number.MAX_SAFE_INTEGER }, pipe);
}
