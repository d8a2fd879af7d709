import type { InputFile } from '../contract/input-file.ts';
import type { FileStore } from './file-store.ts';

/** The files as a triggered query reads them: its own in the version that fired it, if that is kept. */
export function pinned(files: FileStore, file: InputFile | undefined): FileStore {
  if (!file?.version) return files;
  const { id, etag } = file.version;
  async function find<Found extends { etag: string }>(
    path: string,
    look: (versionId?: string) => Promise<Found | undefined>,
  ): Promise<Found | undefined> {
    const kept = path === file?.path ? await look(id) : undefined;
    // While versioning is suspended, each write takes the id "null" anew.
    return kept?.etag === etag ? kept : look();
  }
  return {
    stat: (path) => find(path, (versionId) => files.stat(path, versionId)),
    read: (path, maxBytes) => find(path, (versionId) => files.read(path, maxBytes, versionId)),
    readRange: async (path, range) =>
      (path === file.path && range.ifMatch === etag
        ? await files.readRange(path, { ...range, versionId: id })
        : undefined) ?? files.readRange(path, range),
    write: (...call) => files.write(...call),
    delete: (...call) => files.delete(...call),
    list: (...call) => files.list(...call),
    uploads: files.uploads,
    place: files.place,
    folders: files.folders,
  };
}
