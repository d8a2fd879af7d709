import { mapConcurrently } from './concurrently.ts';
import type { FileStore } from './file-store.ts';
import type { StagedWrite, Staging } from './staging.ts';

export interface Observer {
  /** A write has become final. A delete has no ETag. */
  changed?(path: string, etag?: string): void | Promise<void>;
  /** A file that existed has been deleted. */
  deleted?(path: string): void | Promise<void>;
  /** These files are about to show an update that may yet be undone, or have ceased to. */
  provisional?(paths: readonly string[], isProvisional: boolean): void;
  /** An update has let go of these files, which are as they were but for their ctime. */
  touched?(paths: readonly string[]): void;
}

/** The same files, with an observer who is told of each change that passes through. */
export function observed(files: FileStore, observer: Observer): FileStore {
  return {
    stat: (path) => files.stat(path),
    read: (path, maxBytes) => files.read(path, maxBytes),
    readRange: (path, range) => files.readRange(path, range),
    list: (prefix, cursor, sample) => files.list(prefix, cursor, sample),
    async write(path, bytes, options) {
      const written = await files.write(path, bytes, options);
      await observer.changed?.(path, written.etag);
      return written;
    },
    async delete(path, condition) {
      const existed = observer.deleted && (await files.stat(path));
      await files.delete(path, condition);
      await observer.changed?.(path);
      if (existed) await observer.deleted?.(path);
    },
    uploads: files.uploads,
    place: files.place,
    folders: files.folders,
    staging: files.staging && observedStaging(files.staging, observer),
  };
}

function observedStaging(staging: Staging, observer: Observer): Staging {
  const mark = (writes: readonly StagedWrite[], isProvisional: boolean): void =>
    observer.provisional?.(
      writes.map(({ path }) => path),
      isProvisional,
    );
  return {
    stage: (file, bytes) => staging.stage(file, bytes),
    async discard(files) {
      await staging.discard(files);
      observer.touched?.(files.map(({ path }) => path));
    },
    swap(writes) {
      mark(writes, true);
      return staging.swap(writes);
    },
    async undo(writes) {
      await staging.undo(writes);
      observer.touched?.(writes.map(({ path }) => path));
      mark(writes, false);
    },
    async keep(writes) {
      await staging.keep(writes);
      mark(writes, false);
      await mapConcurrently(writes, async ({ path, etag }) => observer.changed?.(path, etag));
    },
  };
}
