import { hasStatus } from '../../contract/problem.ts';
import type { FileStore, WriteCondition } from '../file-store.ts';

/** An ETag, or null for a file that does not exist. */
export type Version = string | null;

export interface FileChange {
  path: string;
  /** Null deletes the file. */
  bytes: Uint8Array | null;
  /** What the query saw. Absent if it never looked, and then any version will do. */
  expected?: Version;
}

/** Someone else was faster. Nothing has been changed, so the query can run again. */
export class WriteConflict extends Error {
  readonly path: string;

  constructor(path: string) {
    super(`${path} was changed by someone else while the query ran.`);
    this.path = path;
  }
}

export function conditionOn(version: Version): WriteCondition {
  return version === null ? { ifNoneMatch: '*' } : { ifMatch: version };
}

/** Undefined if the condition of the write or the delete did not hold. */
export async function unlessOvertaken<Result>(
  attempt: Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (hasStatus(error, 412)) return undefined;
    throw error;
  }
}

export function checkVersion({ path, expected }: FileChange, current: Version): void {
  if (expected !== undefined && expected !== current) throw new WriteConflict(path);
}

/**
 * Changes a locked file whose version is known. A write may have landed although it is reported
 * as failed, as when the SDK repeats one whose answer was lost, so the content has the last word.
 */
export async function applyChange(
  files: FileStore,
  change: FileChange,
  current: Version,
): Promise<void> {
  const { path, bytes } = change;
  try {
    if (bytes) await files.write(path, bytes, conditionOn(current));
    else if (current !== null) await files.delete(path, conditionOn(current));
  } catch (error) {
    if (!hasStatus(error, 412) && !hasStatus(error, 503)) throw error;
    const stored = await files.read(path);
    if (bytes && stored ? Buffer.compare(stored.bytes, bytes) === 0 : !bytes && !stored) return;
    throw hasStatus(error, 412) ? new WriteConflict(path) : error;
  }
}
