/** Takes markers into the index. */
import type { IndexedFile, Segment } from '../../contract/indexes.ts';
import { mayBeXml } from '../../contract/paths.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { FileInfo } from '../../storage/file-store.ts';
import { type Marker, markersPrefix } from '../../storage/pending-paths.ts';
import { type Built, withBuild } from './manifest.ts';
import type { Round } from './round.ts';
import { Damaged } from './steps.ts';
import { MARKER_GRACE, objectGrace, PURGE_AFTER } from './times.ts';

/** Bounds the manifest, which names them. */
const MARKERS_AT_ONCE = 2000;

/** `listed` are the names of the stored markers. If much has changed, this starts a build instead. */
export async function applyMarkers(round: Round, built: Built, listed: string[]): Promise<void> {
  const { manifest, store, steps, part } = round;
  const earlier = new Set(manifest.applied);
  const names = listed.filter((name) => !earlier.has(name)).slice(0, MARKERS_AT_ONCE);
  if (names.length === 0) return;
  const read = await mapConcurrently(names, (name) => store.marker(manifest.database, name));
  const markers = read.filter((marker) => marker !== undefined);
  checkUndamaged(markers, built);

  const paths = new Set(markers.flatMap((marker) => marker.paths));
  const { stale, fresh } = await compare(round, built, [...paths].filter(mayBeXml));
  const now = round.now();
  const next = {
    ...manifest,
    purgeAt: manifest.purgeAt ?? (stale.length > 0 ? now + PURGE_AFTER : undefined),
    sweepAt: manifest.sweepAt ?? now + objectGrace(round.jobSeconds),
    checkAt: markers.some(({ wantsCheck }) => wantsCheck) ? now : manifest.checkAt,
  };
  const segments = without(built.segments, stale);
  const bytes = fresh.reduce((sum, { size }) => sum + size, 0);
  const isMuch = fresh.length > 1 && (bytes > part.bytes || fresh.length > part.files);
  // A build leaves out the files that are too much for a worker, and they must not start another.
  if (isMuch && !names.some((name) => manifest.builtFor?.includes(name))) {
    // The markers stay, so queries go on reading these files from the store.
    return round.commit(withBuild({ ...next, builtFor: names }, built.options, segments));
  }
  const added = await steps.build(
    fresh.map(({ path }) => path),
    built.options,
  );
  const unindexed = [...built.unindexed.filter((path) => !paths.has(path)), ...added.unindexed];
  await round.commit({
    ...next,
    built: { ...built, segments: [...segments, ...added.segments], unindexed },
    builtFor: undefined,
    applied: [...listed.filter((name) => earlier.has(name)), ...names],
  });
}

/** Deletes the markers that a manifest, which was in place at the time `seen`, has taken in. */
export async function retireMarkers(round: Round, names: string[], seen: number): Promise<void> {
  if (names.length === 0) return;
  await round.sleep(seen + MARKER_GRACE - round.now(), round.signal);
  const prefix = markersPrefix(round.manifest.database);
  await round.store.deleteAll(names.map((name) => prefix + name));
}

function checkUndamaged(markers: Marker[], { segments }: Built): void {
  const reported = new Set(markers.map(({ damaged }) => damaged));
  const damaged = segments.filter(({ name }) => reported.has(name));
  if (damaged.length > 0) throw new Damaged('A segment', damaged);
}

/** A write and its event both leave a marker, so many of these files are indexed as they are. */
async function compare(
  { steps, files }: Round,
  { segments }: Built,
  paths: string[],
): Promise<{ stale: IndexedFile[]; fresh: FileInfo[] }> {
  const indexed = await steps.find(segments, paths);
  const stored = (await mapConcurrently(paths, (path) => files.stat(path))).filter(
    (file) => file !== undefined,
  );
  const etags = (list: { path: string; etag: string }[]): Map<string, string> =>
    new Map(list.map(({ path, etag }) => [path, etag]));
  const [before, after] = [etags(indexed), etags(stored)];
  return {
    stale: indexed.filter(({ path, etag }) => after.get(path) !== etag),
    fresh: stored.filter(({ path, etag }) => before.get(path) !== etag),
  };
}

function without(segments: Segment[], stale: IndexedFile[]): Segment[] {
  return segments
    .map((segment) => {
      const added = stale.filter((each) => each.segment === segment.name).map(({ file }) => file);
      return { ...segment, dead: [...segment.dead, ...added].sort((a, b) => a - b) };
    })
    .filter(({ dead, files }) => dead.length < files);
}
