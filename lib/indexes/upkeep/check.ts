/** Finds the changes that no marker has told of. */
import { SEGMENT_FORMAT, type Segment } from '../../contract/indexes.ts';
import { mayBeXml } from '../../contract/paths.ts';
import type { Skipped } from '../../contract/warnings.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { FileStore } from '../../storage/file-store.ts';
import { writeMarker } from '../../storage/pending-paths.ts';
import { firstOf } from './build.ts';
import type { Built } from './manifest.ts';
import type { Round } from './round.ts';
import { CHECK_EVERY } from './times.ts';

/** Compares a listing with the index, and leaves a marker for what differs. */
export async function checkFiles(round: Round, built: Built): Promise<void> {
  const { files, internal, steps, manifest } = round;
  const unseen = new Map<string, string>();
  for (const segment of built.segments)
    for (const { path, etag } of await steps.find([segment])) unseen.set(path, etag);
  const paths: string[] = [];
  const skipped: Skipped[] = [];
  let cursor: string | undefined;
  do {
    const page = await files.list(`${manifest.database}/`, cursor);
    for (const { path, etag } of page.files) {
      if (mayBeXml(path) && unseen.get(path) !== etag) paths.push(path);
      unseen.delete(path);
    }
    skipped.push(...(page.skipped ?? []));
    cursor = page.cursor;
  } while (cursor !== undefined);
  const differing = [...paths, ...unseen.keys()];
  if (differing.length > 0) await writeMarker(internal, manifest.database, { paths: differing });
  await round.commit({
    ...manifest,
    built: { ...built, skipped: firstOf(skipped) },
    checkAt: round.now() + CHECK_EVERY,
  });
}

/** Those of another format, and those that were built with a DTD or the like that has changed since. */
export async function outdatedSegments(files: FileStore, segments: Segment[]): Promise<Segment[]> {
  const paths = new Set(segments.flatMap(({ dependencies }) => dependencies.map(([path]) => path)));
  const versions = new Map(
    await mapConcurrently(
      [...paths],
      async (path) => [path, (await files.stat(path))?.etag ?? null] as const,
    ),
  );
  return segments.filter(
    ({ format, dependencies }) =>
      format !== SEGMENT_FORMAT ||
      dependencies.some(([path, version]) => versions.get(path) !== version),
  );
}
