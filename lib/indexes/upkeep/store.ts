import { randomUUID } from 'node:crypto';
import { INDEXES_PREFIX } from '../../contract/indexes.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import { type FileStore, listAll, type StoredFile } from '../../storage/file-store.ts';
import {
  keyOf,
  MANIFESTS_PREFIX,
  type Marker,
  markerInName,
  markersPrefix,
} from '../../storage/pending-paths.ts';
import { decodeRecord, encodeRecord } from '../../storage/stored-format.ts';
import { conditionOn, unlessOvertaken } from '../../storage/updates/changes.ts';
import { type Manifest, MANIFEST_FORMAT } from './manifest.ts';

export interface StoredManifest {
  manifest: Manifest;
  etag: string;
}

/** Another process has replaced the manifest since it was read. */
export class Overtaken extends Error {}

/** Holds the segments, the packs, and what a build stages. */
export function objectsPrefix(database: string): string {
  return `${INDEXES_PREFIX}objects/${keyOf(database)}/`;
}

/** The manifests and markers in the internal store. */
export class IndexStore {
  readonly internal: FileStore;

  constructor(internal: FileStore) {
    this.internal = internal;
  }

  /** Rejects a later release's manifest, so that nothing writes over it. */
  async manifest(database: string): Promise<StoredManifest | undefined> {
    const file = await this.internal.read(MANIFESTS_PREFIX + keyOf(database));
    return file && decode(file, database);
  }

  /** `onFault` is told of each that cannot be read. */
  async manifests(onFault: (error: unknown) => void): Promise<Manifest[]> {
    const listed = await listAll(this.internal, MANIFESTS_PREFIX);
    const found = await mapConcurrently(listed, async ({ path }) => {
      const file = await this.internal.read(path);
      try {
        return file ? [decodeRecord<Manifest>(file, MANIFEST_FORMAT)] : [];
      } catch (error) {
        onFault(error);
        return [];
      }
    });
    return found.flat();
  }

  /** Rejects with `Overtaken` unless `previous` is still the manifest. */
  async replace(previous: StoredManifest | undefined, next: Manifest): Promise<StoredManifest> {
    const manifest = { ...next, revision: randomUUID() };
    const written = await unlessOvertaken(
      this.internal.write(
        MANIFESTS_PREFIX + keyOf(next.database),
        encodeRecord(manifest, MANIFEST_FORMAT),
        conditionOn(previous?.etag ?? null),
      ),
    );
    if (!written) throw new Overtaken();
    return { manifest, etag: written.etag };
  }

  async markerNames(database: string): Promise<string[]> {
    const prefix = markersPrefix(database);
    return (await listAll(this.internal, prefix)).map(({ path }) => path.slice(prefix.length));
  }

  /** Undefined once it has been taken in and deleted. */
  async marker(database: string, name: string): Promise<Marker | undefined> {
    return markerInName(name) ?? this.record<Marker>(markersPrefix(database) + name);
  }

  async record<Fields>(path: string): Promise<Fields | undefined> {
    const file = await this.internal.read(path);
    return file && decodeRecord<Fields>(file);
  }

  async deleteAll(paths: readonly string[]): Promise<void> {
    await mapConcurrently(paths, (path) => this.internal.delete(path));
  }
}

/** A manifest that is no JSON counts as an index with nothing built, which a request builds anew. */
function decode(file: StoredFile, database: string): StoredManifest {
  try {
    return { manifest: decodeRecord<Manifest>(file, MANIFEST_FORMAT), etag: file.etag };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const failure = { detail: 'The manifest is damaged. Ask for the index again.', retryAt: 0 };
    return { manifest: { database, applied: [], checkAt: 0, failure }, etag: file.etag };
  }
}
