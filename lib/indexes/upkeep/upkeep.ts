import type { BuildParts, IndexUpkeep } from '../../contract/index-upkeep.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { advanceBuild, buildPart } from './build.ts';
import { applyMarkers, retireMarkers } from './changes.ts';
import { checkFiles, outdatedSegments } from './check.ts';
import { type Built, keptSegments, withBuild } from './manifest.ts';
import { afterMerge, nextMerge } from './merge-policy.ts';
import type { Round, UpkeepDependencies } from './round.ts';
import { Damaged, Steps } from './steps.ts';
import { IndexStore, Overtaken } from './store.ts';
import { finishRemoval, sweep } from './sweep.ts';
import { objectGrace, REAL_TIME, RETRY_AFTER } from './times.ts';

type Defaulted = 'now' | 'sleep' | 'part';

export type UpkeepOptions = Omit<UpkeepDependencies, Defaulted> &
  Partial<Pick<UpkeepDependencies, Defaulted>>;

const DEFAULTS: Pick<UpkeepDependencies, Defaulted> = {
  ...REAL_TIME,
  part: { bytes: 64 * MEGABYTE, files: 50_000 },
};

/** Does what indexes need. Any number may work on one index, and each may be cut off anywhere. */
export class Upkeep implements IndexUpkeep {
  readonly #dependencies: UpkeepDependencies;
  readonly #store: IndexStore;

  constructor(options: UpkeepOptions) {
    this.#dependencies = { ...DEFAULTS, ...options };
    this.#store = new IndexStore(options.internal);
  }

  async advance(database: string, signal?: AbortSignal): Promise<BuildParts | 'more' | 'idle'> {
    const round = await this.#begin(database, signal);
    try {
      const outcome = round ? await advanceOrRebuild(round) : 'idle';
      if (outcome === 'idle') await finishRemoval(this.#store, database, this.#dependencies);
      return outcome;
    } catch (error) {
      if (error instanceof Overtaken) return 'more';
      throw error;
    }
  }

  async buildPart(
    database: string,
    id: string,
    part: number,
    signal?: AbortSignal,
  ): Promise<number> {
    const round = await this.#begin(database, signal);
    const build = round?.manifest.build;
    if (!round || build?.id !== id) return 0;
    await buildPart(round, build, part).catch(unlessOvertaken);
    return build.parts[part].files;
  }

  async fail(database: string, detail: string): Promise<void> {
    const round = await this.#begin(database);
    const failure = { detail, retryAt: this.#dependencies.now() + RETRY_AFTER };
    await round?.commit({ ...round.manifest, failure }).catch(unlessOvertaken);
  }

  async #begin(database: string, signal?: AbortSignal): Promise<Round | undefined> {
    const store = this.#store;
    let stored = await store.manifest(database);
    if (!stored) return undefined;
    const round: Round = {
      ...this.#dependencies,
      store,
      signal,
      steps: new Steps(this.#dependencies.runStep, database, signal),
      manifest: stored.manifest,
      async commit(next) {
        stored = await store.replace(stored, next);
        round.manifest = stored.manifest;
      },
    };
    return round;
  }
}

function unlessOvertaken(error: unknown): void {
  if (!(error instanceof Overtaken)) throw error;
}

async function advanceOrRebuild(round: Round): Promise<BuildParts | 'more' | 'idle'> {
  const { built, build } = round.manifest;
  const options = (build ?? built)?.options;
  if (!options) return 'idle';
  if (round.manifest.failure) await round.commit({ ...round.manifest, failure: undefined });
  try {
    if (build) return (await advanceBuild(round, build)) ?? 'more';
    return built && (await maintain(round, built)) ? 'more' : 'idle';
  } catch (error) {
    if (!(error instanceof Damaged)) throw error;
    const { manifest, log } = round;
    const lost = new Set(error.segments.map(({ name }) => name));
    log.warn('Segments of an index are built anew', {
      database: manifest.database,
      segments: [...lost],
    });
    const kept = keptSegments(manifest).filter(({ name }) => !lost.has(name));
    await round.commit(withBuild(manifest, options, kept));
    return 'more';
  }
}

/** Does each thing that is due once, so that a stream of writes starves none. False if none was. */
async function maintain(round: Round, found: Built): Promise<boolean> {
  const before = round.manifest;
  const outdated = await outdatedSegments(round.files, found.segments);
  if (outdated.length > 0) throw new Damaged('A segment', outdated);
  const listed = await round.store.markerNames(before.database);
  await applyMarkers(round, found, listed);
  if (round.manifest.build) return true;
  const seen = round.now();
  const applied = new Set(round.manifest.applied);

  const isDue = (time = Infinity): boolean => time <= round.now();
  const built = (): Built => round.manifest.built ?? found;
  await merge(round, built(), isDue(round.manifest.purgeAt));
  if (isDue(round.manifest.checkAt)) await checkFiles(round, built());
  if (isDue(round.manifest.sweepAt)) await sweep(round, built());
  const retired = listed.filter((name) => applied.has(name));
  await retireMarkers(round, retired, seen);
  return listed.length > 0 || round.manifest !== before;
}

async function merge(round: Round, built: Built, purges: boolean): Promise<void> {
  const { manifest } = round;
  const inputs = nextMerge(built.segments, purges);
  if (inputs.length === 0 && !purges) return;
  const made = inputs.length > 0 ? await round.steps.merge(inputs) : [];
  const segments = afterMerge(built.segments, inputs, made);
  await round.commit({
    ...manifest,
    built: { ...built, segments },
    purgeAt: segments.some(({ dead }) => dead.length > 0) ? manifest.purgeAt : undefined,
    sweepAt: manifest.sweepAt ?? round.now() + objectGrace(round.jobSeconds),
  });
}
