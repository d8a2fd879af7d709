/** The file whose records are exported, as a worker reads it. */
import type { FileVersion } from '../../contract/exports.ts';
import { notFound } from '../../contract/problem.ts';
import type { FileStore, StoredFile } from '../../storage/file-store.ts';
import { findRecordFile } from '../../storage/record-file.ts';
import type { PipedInput } from '../piped-input.ts';

export interface RecordSource {
  file: FileVersion;
  /** The tree, with the file in it. */
  files: FileStore;
  /** Begins the last pass over the file. `onRead` is told how many bytes that has read. */
  beginPass(onRead: (bytes: number) => void): void;
  /** A pipe as a whole file, unless it has more than `maxBytes`. */
  held?: (maxBytes: number) => Promise<RecordSource | undefined>;
}

/** Without `pipe`, the file is in the tree. `held` is all of a pipe. */
function sourceOf(
  files: FileStore,
  file: FileVersion,
  pipe?: PipedInput,
  held?: StoredFile,
): RecordSource {
  let onRead: ((bytes: number) => void) | undefined;
  const readRange: FileStore['readRange'] = async (path, range) => {
    if (path !== file.path) return files.readRange(path, range);
    const bytes = await (pipe?.range(range.start, range.length) ?? files.readRange(path, range));
    if (bytes?.length) onRead?.(range.start + bytes.length);
    return bytes;
  };
  return {
    file,
    files: {
      readRange,
      stat: async (path) => (path === held?.path ? held : files.stat(path)),
      read: async (path, maxBytes) => (path === held?.path ? held : files.read(path, maxBytes)),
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
  const file = await findRecordFile(files, path);
  if (!file) throw notFound(`There is no file ${path}.`);
  return sourceOf(files, file);
}

/** `path` is where the pipe stands in the tree, and so where its DTD is looked for. */
export function pipedSource(files: FileStore, path: string, pipe: PipedInput): RecordSource {
  const etag = 'piped';
  return {
    ...sourceOf(files, { path, etag, size: Number.MAX_SAFE_INTEGER, isPipe: true }, pipe),
    async held(maxBytes) {
      if (await pipe.isLongerThan(maxBytes)) return undefined;
      const bytes = await pipe.range(0, maxBytes);
      const file = { path, etag, size: bytes.length };
      return sourceOf(files, file, pipe, { ...file, modified: new Date(), bytes });
    },
  };
}
