import type { CallHost, FileContent } from '../../contract/host-calls.ts';
import type { IndexOptions, OpenedIndex, Segment } from '../../contract/indexes.ts';
import { type Limits, MEGABYTE } from '../../contract/settings.ts';
import type { IndexUse } from '../../contract/stats.ts';
import { type Candidate, type Changes, FolderSearch } from '../../indexes/search/folder-search.ts';
import { IndexSearch } from '../../indexes/search/index-search.ts';
import { Damage } from '../../indexes/segments/bytes.ts';
import { type PieceCache, SegmentReader } from '../../indexes/segments/reader.ts';
import { BoundedCache } from '../../xquery/running.ts';
import type { IndexedFiles } from './indexed-files.ts';
import { mayBeXml } from './packed.ts';
import { readFiles } from './read-files.ts';

/** The share of `cacheMegabytes` that pieces of indexes may take beside the documents. */
const CACHE_SHARE = 1 / 4;

export function newPieceCache({ cacheMegabytes }: Limits): PieceCache {
  return new BoundedCache(CACHE_SHARE * cacheMegabytes * MEGABYTE);
}

function documentsIn(segments: readonly Segment[]): number {
  return segments.reduce(
    (sum, { files, dead, malformed }) => sum + files - new Set([...dead, ...malformed]).size,
    0,
  );
}

function changesOf({ pending, segments }: OpenedIndex, host: CallHost): Changes {
  const changed = [...new Set(pending)].filter(mayBeXml);
  const needed = segments.flatMap(({ dependencies }) => dependencies.map(([path]) => path));
  const paths = [...new Set([...changed, ...needed])];
  const found = paths.length > 0 ? host('statFiles', { paths }) : [];
  const files = new Map(paths.map((path, index) => [path, found[index]]));
  const outdated = segments.filter(({ dependencies }) =>
    dependencies.some(([path, version]) => (files.get(path)?.etag ?? null) !== version),
  );
  return {
    paths: new Set(changed),
    files: changed.flatMap((path) => files.get(path) ?? []),
    outdated: new Set(outdated.map(({ name }) => name)),
  };
}

/** One database's index in one evaluation. Once it has proved damaged, it reads no more segments. */
class StoredIndex {
  use: IndexUse | undefined;
  readonly #opened: OpenedIndex;
  readonly #host: CallHost;
  readonly #limits: Limits;
  readonly #reader: SegmentReader;
  readonly #folders = new Map<string, IndexedFiles | undefined>();
  readonly #reported = new Set<string>();
  #search: IndexSearch | undefined;
  #changes: Changes | undefined;
  #isDamaged = false;

  constructor(opened: OpenedIndex, host: CallHost, cache: PieceCache, limits: Limits) {
    this.#opened = opened;
    this.#host = host;
    this.#limits = limits;
    this.#reader = new SegmentReader(host, cache);
  }

  get options(): IndexOptions {
    return this.#opened.options;
  }

  at(folder: string): IndexedFiles | undefined {
    if (!this.#folders.has(folder))
      this.#folders.set(
        folder,
        this.#unlessDamaged(() => this.#open(folder)),
      );
    return this.#folders.get(folder);
  }

  #open(folder: string): IndexedFiles {
    const { database, options, segments, skipped = [] } = this.#opened;
    const index = (this.#search ??= new IndexSearch(
      options,
      this.#reader.open(segments),
      this.#reader,
    ));
    this.#changes ??= changesOf(this.#opened, this.#host);
    const below = folder === `${database}/` ? undefined : folder;
    const search = new FolderSearch(index, below, this.#changes);
    return {
      skipped: skipped.filter(({ path }) => path.startsWith(folder)),
      hasMany: () => search.documents >= 2,
      select: (condition) => this.#unlessDamaged(() => this.#counted(search.select(condition))),
      rank: (condition, words) => {
        // Scores come through the database's top, which could not be opened after later damage.
        this.at(`${database}/`);
        const ranked = this.#unlessDamaged(() => search.rank(condition, words));
        if (!ranked) return undefined;
        const { best, doubtful } = ranked;
        return {
          length: best.length,
          doubtful: this.#counted(doubtful),
          slice: (start, end) => this.#unlessDamaged(() => this.#counted(best.slice(start, end))),
        };
      },
      // Scores that the query has begun to use must not change.
      relevance: (words) =>
        index.knownRelevance(words) ?? this.#unlessDamaged(() => index.relevance(words)),
      read: (files) => this.#read(files),
    };
  }

  #read(files: readonly Candidate[]): (FileContent | null)[] {
    const copied = files.flatMap((file) => (file.copy ? { file, copy: file.copy } : []));
    const copies = this.#reader.copies(copied.map(({ file, copy }) => [...copy, file.size]));
    const contents = new Map<Candidate, FileContent | null>();
    for (const [index, { file, copy }] of copied.entries()) {
      const bytes = copies[index];
      if (bytes) contents.set(file, { etag: file.etag, bytes });
      else this.#report(copy[0].name);
    }
    const others = files.filter((file) => !contents.has(file));
    if (others.length > 0) {
      const paths = others.map(({ path }) => path);
      for (const [index, content] of readFiles(paths, this.#host, this.#limits).entries())
        contents.set(others[index], content);
    }
    return files.map((file) => contents.get(file) ?? null);
  }

  #counted(candidates: Candidate[]): Candidate[] {
    const { database, segments } = this.#opened;
    this.use ??= { database, documents: documentsIn(segments), candidates: 0 };
    this.use.candidates += candidates.length;
    return candidates;
  }

  #unlessDamaged<Result>(search: () => Result): Result | undefined {
    if (this.#isDamaged) return undefined;
    try {
      return search();
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.#isDamaged = true;
      this.use = undefined;
      this.#report(error.segment);
      return undefined;
    }
  }

  #report(segment: string): void {
    if (this.#reported.has(segment)) return;
    this.#reported.add(segment);
    this.#host('reportDamage', { database: this.#opened.database, segment });
  }
}

/** The stored indexes as one evaluation sees them: each is opened once. */
export class StoredIndexes {
  readonly #cache: PieceCache;
  readonly #limits: Limits;
  readonly #databases = new Map<string, StoredIndex | null>();

  constructor(cache: PieceCache, limits: Limits) {
    this.#cache = cache;
    this.#limits = limits;
  }

  /** `folder` ends in "/". Undefined if its database has no index that can be used. */
  at(folder: string, host: CallHost): IndexedFiles | undefined {
    return this.#around(folder, host)?.at(folder);
  }

  /** They decide answers, so they hold even if the segments are damaged. */
  optionsAt(folder: string, host: CallHost): IndexOptions | undefined {
    return this.#around(folder, host)?.options;
  }

  #around(folder: string, host: CallHost): StoredIndex | undefined {
    const database = folder.slice(0, Math.max(0, folder.indexOf('/')));
    if (database === '') return undefined;
    if (!this.#databases.has(database)) {
      const opened = host('openIndex', { database });
      this.#databases.set(
        database,
        opened && new StoredIndex(opened, host, this.#cache, this.#limits),
      );
    }
    return this.#databases.get(database) ?? undefined;
  }

  usage(): IndexUse[] {
    return [...this.#databases.values()].flatMap((index) => index?.use ?? []);
  }
}
