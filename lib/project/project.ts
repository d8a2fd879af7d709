import type { IndexRequest } from '../contract/indexes.ts';
import type { TriggerBody } from '../contract/jobs.ts';
import { Problem } from '../contract/problem.ts';
import type { PartKind, ProjectSource } from '../contract/projects.ts';
import { isTransient, quoted } from '../jobs/errors.ts';
import type { JobRequest } from '../jobs/new-job.ts';
import type { ManifestText } from './manifest-text.ts';

/** A project whose manifest has the right shape. */
export interface Project extends Pick<ProjectSource, 'name' | 'files'> {
  manifest: ManifestText;
  triggers: Map<string, TriggerBody>;
  services: Map<string, JobRequest>;
  /** By database. */
  indexes: Map<string, IndexRequest>;
}

/** A file, a trigger, a service or an index. */
export interface Part {
  kind: PartKind;
  id: string;
}

export function keyOf({ kind, id }: Part): string {
  return `${kind} ${id}`;
}

/** Starts a sentence. */
export function nameOf({ kind, id }: Part): string {
  return kind === 'file' ? `The file ${id}` : `The ${kind} ${quoted(id)}`;
}

/** Runs `check`, and points a refusal at the part's entry in the manifest. */
export async function atEntry<Result>(
  manifest: ManifestText,
  part: Part,
  check: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof Problem) || isTransient(error)) throw error;
    throw manifest.blame(
      [part.kind === 'index' ? 'indexes' : `${part.kind}s`, part.id],
      nameOf(part),
      error,
    );
  }
}
