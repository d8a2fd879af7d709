import { isDeepStrictEqual } from 'node:util';
import { indexJobId } from '../../storage/pending-paths.ts';
import type {
  FullTextOptions,
  IndexInfo,
  IndexOptions,
  IndexRequest,
  IndexService,
  Optimization,
  Segment,
} from '../../contract/indexes.ts';
import type { Log } from '../../contract/log.ts';
import { checkDatabaseName } from '../../contract/paths.ts';
import { type Caller, demand } from '../../contract/permission.ts';
import { notFound, type Problem, unavailable } from '../../contract/problem.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { FileStore } from '../../storage/file-store.ts';
import { type Manifest, withBuild } from './manifest.ts';
import { IndexOpener } from './opener.ts';
import { IndexStore, Overtaken } from './store.ts';
import { removeIndex } from './sweep.ts';
import { REAL_TIME, type Timing } from './times.ts';

const MAX_CONFLICTS = 20;
const MOST_MALFORMED = 100;
const FULL_TEXT_DEFAULTS = { language: 'en', stemming: false, diacritics: false, case: false };

export interface IndexesOptions {
  internal: FileStore;
  log: Log;
  /** Starts the job of a database's index. Without it, or if it fails, the next tick does. */
  start?: (database: string) => Promise<void>;
  timing?: Timing;
}

/** Asks for indexes, describes them and removes them. Jobs do the work. */
export class Indexes implements IndexService {
  readonly #options: IndexesOptions;
  readonly #store: IndexStore;
  readonly #opener: IndexOpener;

  constructor(options: IndexesOptions) {
    this.#options = options;
    this.#store = new IndexStore(options.internal);
    this.#opener = new IndexOpener(options.internal);
  }

  async put(caller: Caller, database: string, request: IndexRequest): Promise<IndexInfo> {
    demand(caller.permission, 'create', 'Building an index');
    await this.#ensure(database, () => optionsOf(request));
    return this.get(caller, database);
  }

  async optimize(caller: Caller, { database, hasFullText, words }: Optimization): Promise<void> {
    demand(caller.permission, 'create', 'Building an index');
    await this.#ensure(database, (present) => {
      const wantsWords = hasFullText ?? present?.fullText !== undefined;
      const fullText = wantsWords && { ...present?.fullText, ...given(words) };
      return optionsOf({ ...present, fullText });
    });
  }

  /** Builds the index unless it has the options that `choose` makes of its present ones. */
  async #ensure(database: string, choose: (present?: IndexOptions) => IndexOptions): Promise<void> {
    checkDatabaseName(database);
    const { start, log } = this.#options;
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const stored = await this.#store.manifest(database);
      const manifest = stored?.manifest ?? { database, applied: [], checkAt: 0 };
      const present = (manifest.build ?? manifest.built)?.options;
      const options = choose(present);
      const isSame = isDeepStrictEqual(options, present);
      if (isSame && !manifest.failure) return;
      try {
        const next = isSame ? manifest : withBuild(manifest, options, []);
        await this.#store.replace(stored, { ...next, failure: undefined });
      } catch (error) {
        if (error instanceof Overtaken) continue;
        throw error;
      }
      return start?.(database).catch((error: unknown) =>
        log.warn('A build is left to the next tick', { database, error }),
      );
    }
    throw tooBusy(database);
  }

  async get(caller: Caller, database: string): Promise<IndexInfo> {
    demand(caller.permission, 'read', 'Looking at an index');
    checkDatabaseName(database);
    const info = await this.#describe(database);
    if (!info) throw noIndex(database);
    return info;
  }

  async list(caller: Caller): Promise<IndexInfo[]> {
    demand(caller.permission, 'read', 'Listing the indexes');
    const manifests = await this.#store.manifests((error) =>
      this.#options.log.warn('An index cannot be listed', { error }),
    );
    const databases = manifests.map(({ database }) => database).sort();
    const infos = await mapConcurrently(databases, (database) => this.#describe(database));
    return infos.filter((info) => info !== undefined);
  }

  async delete(caller: Caller, database: string): Promise<void> {
    demand(caller.permission, 'create', 'Deleting an index');
    checkDatabaseName(database);
    const { timing = REAL_TIME } = this.#options;
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const stored = await this.#store.manifest(database);
      if (!stored && conflicts === 0) throw noIndex(database);
      if (!stored || (await removeIndex(this.#store, stored, timing))) return;
    }
    throw tooBusy(database);
  }

  async #describe(database: string): Promise<IndexInfo | undefined> {
    const { manifest, pending } = await this.#opener.look(database);
    return manifest && infoOf(manifest, pending);
  }
}

function given(options: Partial<FullTextOptions>): Partial<FullTextOptions> {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function optionsOf({ fullText, skipMalformed = false }: IndexRequest): IndexOptions {
  if (!fullText) return { skipMalformed };
  const chosen = fullText === true ? {} : given(fullText);
  return { fullText: { ...FULL_TEXT_DEFAULTS, ...chosen }, skipMalformed };
}

function infoOf({ database, built, build, failure }: Manifest, pending: string[]): IndexInfo {
  const segments = built?.segments ?? [];
  const sum = (count: (segment: Segment) => number): number =>
    segments.reduce((total, segment) => total + count(segment), 0);
  const malformedCount = sum(
    ({ malformed, dead }) => new Set([...malformed, ...dead]).size - dead.length,
  );
  const malformed = segments
    .flatMap(({ faults, dead }) => faults.filter(({ file }) => !dead.includes(file)))
    .map(({ path, detail }) => ({ path, detail }))
    .sort((a, b) => (a.path < b.path ? -1 : 1));
  return {
    database,
    state: build || !built ? 'building' : 'ready',
    options: (build ?? built)?.options ?? optionsOf({}),
    documents: sum(({ files, dead }) => files - dead.length) - malformedCount,
    bytes: sum(({ bytes, packs }) => packs.reduce((total, pack) => total + pack.bytes, bytes)),
    pending: new Set([...pending, ...(built?.unindexed ?? [])]).size,
    malformed: malformed.slice(0, MOST_MALFORMED),
    malformedCount,
    ...(build && { job: indexJobId(database) }),
    ...(failure && { failure: failure.detail }),
  };
}

function noIndex(database: string): Problem {
  return notFound(`The database ${JSON.stringify(database)} has no index.`);
}

function tooBusy(database: string): Problem {
  return unavailable(
    `The index of ${JSON.stringify(database)} is changing too often. Try again shortly.`,
  );
}
