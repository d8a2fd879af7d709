import type { Log } from '../../contract/log.ts';
import { isDiskFull } from '../disk/errors.ts';
import type { FileStore, Stores, WriteCondition } from '../file-store.ts';
import { Committer } from './commit.ts';

/** Longer than the lease of an update whose process has died, and within the gateway's limit. */
const PATIENCE_MILLISECONDS = 20_000;

/**
 * The files as `PUT` and `DELETE` use them. A conditional one builds on what its sender has read,
 * which an update under way may yet undo, so it waits for that update. The others take no lock.
 */
export function takingTurns(stores: Stores, log: Log): FileStore {
  const { files } = stores;
  const committer = new Committer(stores, log);
  function inTurn<Result>(
    path: string,
    { ifMatch, ifNoneMatch }: WriteCondition = {},
    write: () => Promise<Result>,
  ): Promise<Result> {
    if (ifMatch === undefined && ifNoneMatch === undefined) return write();
    return committer.inTurn({ path }, { deadline: Date.now() + PATIENCE_MILLISECONDS }, write);
  }
  return {
    stat: (path) => files.stat(path),
    read: (path, maxBytes) => files.read(path, maxBytes),
    readRange: (path, range) => files.readRange(path, range),
    list: (prefix, cursor, sample) => files.list(prefix, cursor, sample),
    uploads: files.uploads,
    async write(path, bytes, options) {
      const written = await inTurn(path, options, () => files.write(path, bytes, options));
      await committer.notePending([path]);
      return written;
    },
    async delete(path, condition) {
      const remove = (): Promise<void> => files.delete(path, condition);
      await inTurn(path, condition, remove).catch((error: unknown) => {
        // The lock was free but had no room, and deleting is how room is made.
        if (!isDiskFull(error)) throw error;
        return remove();
      });
      await committer.notePending([path]);
    },
  };
}
