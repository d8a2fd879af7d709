import { mapConcurrently } from '../../storage/concurrently.ts';
import { markersPrefix } from '../../storage/pending-paths.ts';
import { outdatedSegments } from './check.ts';
import type { Manifest } from './manifest.ts';
import { nextMerge } from './merge-policy.ts';
import type { UpkeepDependencies } from './round.ts';
import { IndexStore } from './store.ts';
import { removals } from './sweep.ts';
import { objectGrace } from './times.ts';

type Dependencies = Pick<UpkeepDependencies, 'files' | 'internal' | 'log' | 'jobSeconds'>;

/** The databases whose indexes have work waiting. It writes nothing. */
export async function dueDatabases(dependencies: Dependencies, now: number): Promise<string[]> {
  const { internal, log, jobSeconds } = dependencies;
  const store = new IndexStore(internal);
  const warn = (error: unknown): void => log.warn('An index cannot be kept up', { error });
  const [manifests, removed] = await Promise.all([store.manifests(warn), removals(store)]);
  const areDue = await mapConcurrently(manifests, (manifest) =>
    isDue(dependencies, manifest, now).catch(warn),
  );
  const due = [
    ...manifests.filter((_, index) => areDue[index]),
    ...removed.filter(({ at }) => at + objectGrace(jobSeconds) <= now),
  ];
  return [...new Set(due.map(({ database }) => database))];
}

async function isDue(
  { files, internal }: Dependencies,
  { database, built, build, failure, checkAt, purgeAt = Infinity, sweepAt = Infinity }: Manifest,
  now: number,
): Promise<boolean> {
  if (failure && now < failure.retryAt) return false;
  if (build || !built) return build !== undefined;
  return (
    Math.min(checkAt, purgeAt, sweepAt) <= now ||
    nextMerge(built.segments, false).length > 0 ||
    (await internal.list(markersPrefix(database), undefined, 1)).files.length > 0 ||
    (await outdatedSegments(files, built.segments)).length > 0
  );
}
