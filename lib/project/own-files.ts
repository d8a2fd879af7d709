import type { ProjectSource } from '../contract/projects.ts';
import { type FileStore, fileTooLarge, rangeOf, type StoredFile } from '../storage/file-store.ts';
import { sha256 } from '../storage/sha256.ts';

const refuseChange = (): Promise<never> => Promise.reject(new Error('A check changes no file.'));

/** A project's files alone, as a tree to check it against. */
export function ownFiles(files: ProjectSource['files']): FileStore {
  const modified = new Date();
  // Workers cache by path and ETag, so an ETag must tell this content from any other.
  const stored = files.map(({ path, bytes }): StoredFile => ({
    path,
    bytes,
    size: bytes.length,
    etag: sha256(bytes),
    modified,
  }));
  const byPath = new Map(stored.map((file) => [file.path, file]));
  return {
    stat: async (path) => byPath.get(path),
    async read(path, maxBytes = Infinity) {
      const file = byPath.get(path);
      if (file && file.size > maxBytes) throw fileTooLarge(path, file.size, maxBytes);
      return file;
    },
    async readRange(path, range) {
      const file = byPath.get(path);
      return file && rangeOf(file, range);
    },
    list: async (prefix) => ({ files: stored.filter(({ path }) => path.startsWith(prefix)) }),
    write: refuseChange,
    delete: refuseChange,
  };
}
