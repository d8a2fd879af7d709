import { randomUUID } from 'node:crypto';
import type { IndexOptions, Segment } from '../../contract/indexes.ts';
import type { Skipped } from '../../contract/warnings.ts';

// These are stored formats.

export const MANIFEST_FORMAT = 1;

/** What queries use. */
export interface Built {
  options: IndexOptions;
  segments: Segment[];
  /** Files that were too much for a worker to index. Queries always read them from the file store. */
  unindexed: string[];
  skipped: Skipped[];
}

/** A build under way. It indexes every file that is not live in a segment that it keeps. */
export interface Build {
  id: string;
  options: IndexOptions;
  /** The segments that stay. Files that it indexes anew are dead here, but not yet for queries. */
  keeps: Segment[];
  /** Each is a stored list of paths, for one worker. */
  parts: { name: string; files: number }[];
  /** Where listing goes on. */
  cursor?: string;
  isListed?: boolean;
  skipped: Skipped[];
  /** Set once all parts are built: what is being merged. */
  staged?: Built;
}

export interface Manifest {
  database: string;
  /** New with each write, so that no two manifests have one ETag. */
  revision?: string;
  built?: Built;
  build?: Build;
  /** The markers that `built` has taken in, and that may still be stored. */
  applied: string[];
  /** The markers that listed too many files for one worker, and so led to the latest build. */
  builtFor?: string[];
  /** When to compare all files with the index. */
  checkAt: number;
  /** When to rewrite the segments that have dead files. */
  purgeAt?: number;
  /** When to look for unused objects. */
  sweepAt?: number;
  failure?: { detail: string; retryAt: number };
}

/** `manifest` with a new build in place of any that is under way. */
export function withBuild(manifest: Manifest, options: IndexOptions, keeps: Segment[]): Manifest {
  const build = { id: randomUUID(), options, keeps, parts: [], skipped: [] };
  return { ...manifest, build, failure: undefined };
}

export function keptSegments({ built, build }: Manifest): Segment[] {
  return build?.keeps ?? built?.segments ?? [];
}
