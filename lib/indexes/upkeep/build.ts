/** A build lists the files into parts, has each part indexed, merges, and commits all at once. */
import { cursorAfter } from '../../contract/cursor.ts';
import type { BuildParts } from '../../contract/index-upkeep.ts';
import { mayBeXml } from '../../contract/paths.ts';
import type { Skipped } from '../../contract/warnings.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import { listAll } from '../../storage/file-store.ts';
import { encodeRecord } from '../../storage/stored-format.ts';
import { type Build, type Built, withBuild } from './manifest.ts';
import { afterMerge, nextMerge } from './merge-policy.ts';
import type { Round } from './round.ts';
import { type Indexed, joined } from './steps.ts';
import { objectsPrefix } from './store.ts';
import { CHECK_EVERY, objectGrace } from './times.ts';

const MOST_SKIPPED = 100;

/** Takes one resumable step. It resolves to the parts if they are what the build waits for. */
export async function advanceBuild(round: Round, build: Build): Promise<BuildParts | undefined> {
  if (!build.isListed) await listPart(round, build);
  else if (build.staged) await mergeOrCommit(round, build, build.staged);
  else {
    if (build.parts.length === 1) await buildPart(round, build, 0);
    const done = await listAll(round.internal, resultsPrefix(round, build));
    if (done.length < build.parts.length)
      return { build: build.id, files: build.parts.map(({ files }) => files) };
    await stage(round, build);
  }
  return undefined;
}

/** It can be repeated, and any one result will do. */
export async function buildPart(round: Round, build: Build, index: number): Promise<void> {
  const { internal, store, steps, manifest } = round;
  const result = resultsPrefix(round, build) + index;
  if (await internal.stat(result)) return;
  const part = await store.record<{ paths: string[] }>(build.parts[index].name);
  if (part)
    await internal.write(result, encodeRecord(await steps.build(part.paths, build.options)));
  else await round.commit(withBuild(manifest, build.options, []));
}

function resultsPrefix({ manifest }: Round, { id }: Build): string {
  return `${objectsPrefix(manifest.database)}${id}-built-`;
}

async function listPart(round: Round, build: Build): Promise<void> {
  const { files, internal, steps, manifest, part } = round;
  const paths: string[] = [];
  const skipped = [...build.skipped];
  let bytes = 0;
  let { cursor } = build;
  let isFull = false;
  do {
    const page = await files.list(`${manifest.database}/`, cursor);
    const listed = page.files.filter(({ path }) => mayBeXml(path));
    const kept = await steps.find(
      build.keeps,
      listed.map(({ path }) => path),
    );
    const present = new Set(kept.map(({ path }) => path));
    skipped.push(...(page.skipped ?? []));
    cursor = page.cursor;
    for (const { path, size } of listed.filter((file) => !present.has(file.path))) {
      paths.push(path);
      bytes += size;
      isFull = bytes >= part.bytes || paths.length >= part.files;
      if (!isFull) continue;
      cursor = cursorAfter(path);
      break;
    }
  } while (cursor !== undefined && !isFull);
  const added = paths.length > 0 ? [{ name: steps.newName(), files: paths.length }] : [];
  for (const { name } of added) await internal.write(name, encodeRecord({ paths }));
  const progress = { parts: [...build.parts, ...added], cursor, isListed: cursor === undefined };
  await round.commit({ ...manifest, build: { ...build, ...progress, skipped: firstOf(skipped) } });
}

export function firstOf(skipped: readonly Skipped[]): Skipped[] {
  return [...new Map(skipped.map((each) => [each.path, each])).values()].slice(0, MOST_SKIPPED);
}

async function stage(round: Round, build: Build): Promise<void> {
  const { store } = round;
  const prefix = resultsPrefix(round, build);
  const results = await mapConcurrently(build.parts, (_, index) =>
    store.record<Indexed>(prefix + index),
  );
  if (!results.every((result) => result !== undefined)) return;
  const made = joined([{ segments: build.keeps, unindexed: [] }, ...results]);
  await mergeOrCommit(round, build, { ...made, options: build.options, skipped: build.skipped });
}

async function mergeOrCommit(round: Round, build: Build, staged: Built): Promise<void> {
  const { manifest, steps } = round;
  const inputs = nextMerge(staged.segments, false);
  if (inputs.length > 0) {
    const segments = afterMerge(staged.segments, inputs, await steps.merge(inputs));
    return round.commit({ ...manifest, build: { ...build, staged: { ...staged, segments } } });
  }
  const now = round.now();
  await round.commit({
    ...manifest,
    built: staged,
    build: undefined,
    checkAt: build.keeps.length > 0 ? manifest.checkAt : now + CHECK_EVERY,
    sweepAt: manifest.sweepAt ?? now + objectGrace(round.jobSeconds),
  });
}
