import { randomUUID } from 'node:crypto';
import type {
  IndexedFile,
  Indexing,
  IndexingOutcome,
  IndexingStep,
  IndexOptions,
  Segment,
} from '../../contract/indexes.ts';
import { Problem } from '../../contract/problem.ts';
import { objectsPrefix } from './store.ts';

/** Has a worker perform a step. */
export type RunStep = (
  step: IndexingStep,
  signal?: AbortSignal,
) => Promise<IndexingOutcome<keyof Indexing>>;

export interface Indexed {
  segments: Segment[];
  unindexed: string[];
}

/** A worker could not read a segment or a pack. */
export class Damaged extends Error {
  readonly segments: readonly Segment[];

  /** If `name` is not of one of the `suspects`, all of them count as damaged. */
  constructor(name: string, suspects: readonly Segment[]) {
    super(`${name} is damaged.`);
    const named = suspects.filter((segment) =>
      [segment, ...segment.packs].some((object) => object.name === name),
    );
    this.segments = named.length > 0 ? named : suspects;
  }
}

/** What workers do for one database. */
export class Steps {
  readonly #run: RunStep;
  readonly #database: string;
  readonly #signal?: AbortSignal;

  constructor(run: RunStep, database: string, signal?: AbortSignal) {
    this.#run = run;
    this.#database = database;
    this.#signal = signal;
  }

  /** Files that exceed a worker's limits are halved, until the one that does so alone is found. */
  async build(paths: string[], options: IndexOptions): Promise<Indexed> {
    if (paths.length === 0) return { segments: [], unindexed: [] };
    try {
      const input = { name: this.newName(), paths, options };
      return {
        segments: await this.#perform<'build'>({ step: 'build', input }, []),
        unindexed: [],
      };
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      if (paths.length === 1) return { segments: [], unindexed: paths };
      const half = paths.length >> 1;
      return joined([
        await this.build(paths.slice(0, half), options),
        await this.build(paths.slice(half), options),
      ]);
    }
  }

  merge(segments: Segment[]): Promise<Segment[]> {
    const input = { name: this.newName(), segments };
    return this.#perform<'merge'>({ step: 'merge', input }, segments);
  }

  async find(segments: Segment[], paths?: string[]): Promise<IndexedFile[]> {
    if (segments.length === 0 || paths?.length === 0) return [];
    return this.#perform<'find'>({ step: 'find', input: { segments, paths } }, segments);
  }

  newName(): string {
    return objectsPrefix(this.#database) + randomUUID();
  }

  async #perform<Name extends keyof Indexing>(
    step: IndexingStep & { step: Name },
    reads: Segment[],
  ): Promise<ReturnType<Indexing[Name]>> {
    const outcome = (await this.#run(step, this.#signal)) as IndexingOutcome<Name>;
    if ('damaged' in outcome) throw new Damaged(outcome.damaged, reads);
    return outcome.output;
  }
}

export function joined(all: readonly Indexed[]): Indexed {
  return {
    segments: all.flatMap(({ segments }) => segments),
    unindexed: all.flatMap(({ unindexed }) => unindexed),
  };
}

function isOverLimit(error: unknown): boolean {
  if (!(error instanceof Problem)) return false;
  const { status, code } = error.details;
  return status === 413 || code === 'xquery:memory' || code === 'xquery:timeout';
}
