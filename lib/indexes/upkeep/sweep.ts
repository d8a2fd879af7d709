/** Removes what no index uses any more. */
import { INDEXES_PREFIX } from '../../contract/indexes.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import { listAll } from '../../storage/file-store.ts';
import { keyOf, MANIFESTS_PREFIX, markersPrefix } from '../../storage/pending-paths.ts';
import { encodeRecord } from '../../storage/stored-format.ts';
import { unlessOvertaken } from '../../storage/updates/changes.ts';
import type { Built } from './manifest.ts';
import type { Round } from './round.ts';
import { type IndexStore, objectsPrefix, type StoredManifest } from './store.ts';
import { MARKER_GRACE, objectGrace, type Timing } from './times.ts';

/** Notes of deleted indexes, to which a step or a write that was under way may yet have added. */
const REMOVED_PREFIX = `${INDEXES_PREFIX}removed/`;

export interface Removal {
  database: string;
  at: number;
}

/** An object goes once two sweeps, a grace period apart, have found it unused. */
export async function sweep(round: Round, { segments }: Built): Promise<void> {
  const { internal, store, manifest } = round;
  const prefix = objectsPrefix(manifest.database);
  const note = `${prefix}unused`;
  const grace = objectGrace(round.jobSeconds);
  const earlier = await store.record<{ names: string[]; at: number }>(note);
  if (earlier && round.now() < earlier.at + grace)
    return round.commit({ ...manifest, sweepAt: earlier.at + grace });
  const used = new Set(segments.flatMap((each) => [each, ...each.packs]).map(({ name }) => name));
  const unused = (await listAll(internal, prefix))
    .map(({ path }) => path)
    .filter((path) => path !== note && !used.has(path));
  const noted = new Set(earlier?.names);
  const names = unused.filter((path) => !noted.has(path));
  const at = round.now();
  // Once this is committed, no round that began earlier can bring an unused object into use.
  await round.commit(manifest);
  await store.deleteAll(unused.filter((path) => noted.has(path)));
  await (names.length > 0
    ? internal.write(note, encodeRecord({ names, at }))
    : internal.delete(note));
  await round.commit({ ...manifest, sweepAt: names.length > 0 ? at + grace : undefined });
}

/** False if the manifest has been replaced meanwhile. */
export async function removeIndex(
  store: IndexStore,
  { manifest: { database }, etag }: StoredManifest,
  timing: Timing,
): Promise<boolean> {
  const { internal } = store;
  // Listed first, because whatever is stored later may belong to a new index.
  const found = await belongings(store, database);
  await internal.write(
    REMOVED_PREFIX + keyOf(database),
    encodeRecord({ database, at: timing.now() }),
  );
  const deleting = internal.delete(MANIFESTS_PREFIX + keyOf(database), { ifMatch: etag });
  if (!(await unlessOvertaken(deleting.then(() => true)))) return false;
  await discard(store, found, timing);
  return true;
}

export async function removals(store: IndexStore): Promise<Removal[]> {
  const notes = await listAll(store.internal, REMOVED_PREFIX);
  const found = await mapConcurrently(notes, ({ path }) => store.record<Removal>(path));
  return found.filter((removal) => removal !== undefined);
}

/** Ends a removal whose grace period is over. A new index sweeps up for itself. */
export async function finishRemoval(
  store: IndexStore,
  database: string,
  timing: Timing & { jobSeconds: number },
): Promise<void> {
  const note = REMOVED_PREFIX + keyOf(database);
  const removal = await store.record<Removal>(note);
  if (!removal || timing.now() < removal.at + objectGrace(timing.jobSeconds)) return;
  const found = await belongings(store, database);
  if (!(await store.internal.stat(MANIFESTS_PREFIX + keyOf(database))))
    await discard(store, found, timing);
  await store.internal.delete(note);
}

interface Belongings {
  markers: string[];
  objects: string[];
}

async function belongings({ internal }: IndexStore, database: string): Promise<Belongings> {
  const [markers, objects] = await Promise.all(
    [markersPrefix(database), objectsPrefix(database)].map(async (prefix) =>
      (await listAll(internal, prefix)).map(({ path }) => path),
    ),
  );
  return { markers, objects };
}

async function discard(store: IndexStore, found: Belongings, timing: Timing): Promise<void> {
  await store.deleteAll(found.objects);
  // A query that has just read the manifest may still be listing the markers.
  if (found.markers.length > 0) await timing.sleep(MARKER_GRACE);
  await store.deleteAll(found.markers);
}
