/** How writers tell a database's index that files have changed. */
import { randomUUID } from 'node:crypto';
import { INDEXES_PREFIX } from '../contract/indexes.ts';
import type { Log } from '../contract/log.ts';
import { mapConcurrently } from './concurrently.ts';
import type { FileStore } from './file-store.ts';
import { sha256 } from './sha256.ts';
import { encodeRecord } from './stored-format.ts';

export const MANIFESTS_PREFIX = `${INDEXES_PREFIX}manifests/`;

/** In a marker's name, this comes before the only path that the marker lists. */
const PATH_SIGN = '=';
/** A file's name on a disk has at most 255 bytes. */
const LONGEST_NAMED_PATH = 200;
const TRIES = 3;

/** What a marker asks of the upkeep of its index. */
export interface Marker {
  paths: string[];
  /** A segment that a query could not read. */
  damaged?: string;
  /** Files may have changed unnoticed, so all are to be compared with the index. */
  wantsCheck?: boolean;
}

/** Of a fixed length, and distinct also on a disk that ignores case. */
export function keyOf(database: string): string {
  return sha256(database).slice(0, 32);
}

/** The prefix keeps it apart from every id that a caller may choose. */
export function indexJobId(database: string): string {
  return `job.index.${keyOf(database)}`;
}

export function markersPrefix(database: string): string {
  return `${INDEXES_PREFIX}pending/${keyOf(database)}/`;
}

/** Undefined for a file at the root. */
export function databaseOf(path: string): string | undefined {
  const end = path.indexOf('/');
  return end > 0 ? path.slice(0, end) : undefined;
}

/** The marker, if its name says all, which saves reading it. */
export function markerInName(name: string): Marker | undefined {
  const [, path] = name.split(PATH_SIGN);
  return path ? { paths: [Buffer.from(path, 'base64url').toString()] } : undefined;
}

/** A name is never used for two markers, because queries cache their contents. */
export async function writeMarker(
  internal: FileStore,
  database: string,
  marker: Marker,
  id: string = randomUUID(),
): Promise<void> {
  const path = marker.paths.length === 1 && Buffer.from(marker.paths[0]).toString('base64url');
  const name = path && path.length <= LONGEST_NAMED_PATH ? id + PATH_SIGN + path : id;
  await internal.write(markersPrefix(database) + name, encodeRecord(marker));
}

/** To be called once the files have changed. It leaves a marker for each database with an index. */
export async function markPending(internal: FileStore, paths: readonly string[]): Promise<void> {
  const groups = new Map<string, string[]>();
  for (const path of new Set(paths)) {
    const database = databaseOf(path);
    if (database !== undefined && !groups.get(database)?.push(path)) groups.set(database, [path]);
  }
  await mapConcurrently([...groups], async ([database, changed]) => {
    if (await internal.stat(MANIFESTS_PREFIX + keyOf(database)))
      await writeMarker(internal, database, { paths: changed });
  });
}

/** `markPending` for a write, which must not fail because of an index. */
export async function notePending(
  internal: FileStore,
  paths: readonly string[],
  log: Log,
): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return await markPending(internal, paths);
    } catch (error) {
      if (tries < TRIES) continue;
      return log.warn('An index will learn of a write only from its event', { error });
    }
  }
}
