import type { CallHost, FileContent, ListedFile, ListedPage } from '../../contract/host-calls.ts';
import { isModulePath } from '../../contract/paths.ts';
import type { Limits } from '../../contract/settings.ts';
import type { Version } from '../../contract/updates.ts';
import type { Skipped } from '../../contract/warnings.ts';
import type { PieceCache } from '../../indexes/segments/reader.ts';
import { InputError } from '../../xquery/parsing.ts';
import { declaredNamespace } from '../../xquery/syntax.ts';
import type { Tree, XNode } from '../../xquery/trees.ts';
import { keyOfParsing, type Parsing } from '../reading/options.ts';
import { Shapes } from '../reading/shapes.ts';
import { StoredIndexes } from './stored-indexes.ts';
import { ArchiveView } from './archive-view.ts';
import type { Documents } from './documents.ts';
import { DtdFiles } from './dtd-files.ts';
import type { FileCache } from './file-cache.ts';
import { readFile, readFiles } from './read-files.ts';
import { type FileSource, Reading } from './reading.ts';
import { Scan, WINDOWS } from './scan.ts';
import type { ScanRoom } from './scan-room.ts';
import type { Sources } from './sources.ts';

/** Where modules are looked for when an import names no location. */
const REPOSITORY = 'repo/';

/** Enough to tell that a folder outlasts the deletion of one file. */
const SAMPLE_FILES = 2;

export interface FileCaches {
  documents: Documents;
  sources: Sources;
  dtdFiles: FileCache<Uint8Array>;
  indexPieces: PieceCache;
}

/** The file tree as one evaluation sees it: each file is looked at once, so it stays the same. */
export class FileView {
  readonly dtdFiles: DtdFiles;
  readonly shapes: Shapes;
  readonly indexes: StoredIndexes;
  readonly archives: ArchiveView;
  /** By the key of their parsing. */
  readonly #readings = new Map<string, Reading>();
  readonly #documentVersions = new Map<string, Version>();
  readonly #sources = new Map<string, string | undefined>();
  readonly #listings = new Map<string, ListedFile[]>();
  readonly #skipped = new Map<string, Skipped[]>();
  readonly #firstPages = new Map<string, ListedPage>();
  readonly #samples = new Map<string, ListedPage>();
  readonly #stats = new Map<string, ListedFile | undefined>();
  /** The first version of each file that the query has learnt of in any other way. */
  readonly #versions = new Map<string, Version>();
  readonly #caches: FileCaches;
  readonly #limits: Limits;
  readonly #room: ScanRoom;

  constructor(caches: FileCaches, limits: Limits, memoryMegabytes: number) {
    this.#room = caches.documents.scanRoom(memoryMegabytes);
    this.#limits = limits;
    this.#caches = caches;
    this.dtdFiles = new DtdFiles(caches.dtdFiles);
    this.indexes = new StoredIndexes(caches.indexPieces, limits);
    this.shapes = new Shapes(caches.documents);
    this.archives = new ArchiveView(this, caches.documents, limits);
  }

  document(path: string, host: CallHost, parsing?: Parsing): XNode | undefined {
    return this.reading(parsing, host).document(path, host);
  }

  /** Whether the tree is a stored document, as this evaluation has parsed it. */
  holds(path: string, tree: Tree): boolean {
    return [...this.#readings.values()].some((reading) => reading.holds(path, tree));
  }

  /** The documents among the files. `notXml` hears of each other file, and may throw. */
  documentsAmong(
    files: readonly ListedFile[],
    host: CallHost,
    notXml: (path: string, error: InputError) => void,
    parsing?: Parsing,
  ): XNode[] {
    const source = { ...this.storeSource(host), isKept: true };
    const scan = new Scan(this.reading(parsing, host), source, files, WINDOWS.whole);
    return files.flatMap(({ path }, index) => {
      try {
        return scan.document(index) ?? [];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        notXml(path, error);
        return [];
      }
    });
  }

  storeSource(host: CallHost): FileSource {
    const pathsOf = (files: readonly { path: string }[]): string[] => files.map(({ path }) => path);
    return { host, read: (files) => readFiles(pathsOf(files), host, this.#limits) };
  }

  /** Sets memory aside for keeping the files' documents until the query ends, if there is enough. */
  reserve(files: readonly ListedFile[], host: CallHost, parsing?: Parsing): boolean {
    const reading = this.reading(parsing, host);
    // Taking the cached ones first saves them from being evicted by the others.
    return this.#room.reserve(files.filter((file) => !reading.ready(file)));
  }

  bytes(path: string, host: CallHost): Uint8Array | undefined {
    return this.content(path, host)?.bytes;
  }

  content(path: string, host: CallHost): FileContent | null {
    const file = readFile(path, host, this.#limits);
    this.noteVersion(path, file?.etag ?? null);
    return file;
  }

  /** As `info`, but asked for once. */
  stat(path: string, host: CallHost): ListedFile | undefined {
    if (!this.#stats.has(path) && this.versionSeen(path) !== null)
      this.#stats.set(path, this.info(path, host) ?? undefined);
    return this.#stats.get(path);
  }

  info(path: string, host: CallHost): ListedFile | null {
    const [info] = host('statFiles', { paths: [path] });
    this.noteVersion(path, info?.etag ?? null);
    return info;
  }

  /** Those of the paths at which there is a file. */
  existing(paths: readonly string[], host: CallHost): string[] {
    const unknown = paths.filter((path) => this.versionSeen(path) === undefined);
    const found = unknown.length > 0 ? host('statFiles', { paths: unknown }) : [];
    for (const [index, path] of unknown.entries())
      this.noteVersion(path, found[index]?.etag ?? null);
    return paths.filter((path) => this.versionSeen(path) !== null);
  }

  /** What a write to the path must find there. Undefined if the query has not looked. */
  versionSeen(path: string): Version | undefined {
    if (this.#documentVersions.has(path)) return this.#documentVersions.get(path);
    if (this.#versions.has(path)) return this.#versions.get(path);
    for (let end = 0; ;) {
      if (this.#listings.has(path.slice(0, end))) return null;
      end = path.indexOf('/', end) + 1;
      if (end === 0) return undefined;
    }
  }

  firstPage(prefix: string, host: CallHost): string[] {
    return this.#firstPage(prefix, host).files.map(({ path }) => path);
  }

  /** A few of the files, or none if there are none. */
  sample(prefix: string, host: CallHost): string[] {
    const page =
      this.#samples.get(prefix) ??
      this.#firstPages.get(prefix) ??
      host('listFiles', { prefix, sample: SAMPLE_FILES });
    this.#samples.set(prefix, page);
    if (page.files.length === 0) this.#firstPages.set(prefix, page);
    return page.files.slice(0, SAMPLE_FILES).map(({ path }) => path);
  }

  source(path: string, host: CallHost, listedEtag?: string): string | undefined {
    if (!this.#sources.has(path)) {
      this.#sources.set(path, this.#caches.sources.get(path, host, listedEtag)?.value);
    }
    return this.#sources.get(path);
  }

  list(prefix: string, host: CallHost): ListedFile[] {
    let files = this.#listings.get(prefix);
    if (files) return files;
    files = [];
    const skipped: Skipped[][] = [];
    let cursor: string | undefined;
    do {
      const page: ListedPage = cursor
        ? host('listFiles', { prefix, cursor })
        : this.#firstPage(prefix, host);
      files.push(...page.files);
      skipped.push(page.skipped ?? []);
      cursor = page.cursor;
    } while (cursor);
    this.#listings.set(prefix, files);
    this.#skipped.set(prefix, skipped.flat());
    for (const { path, etag } of files) this.noteVersion(path, etag);
    return files;
  }

  /** What `list` has left out for this prefix. */
  skipped(prefix: string): Skipped[] {
    return this.#skipped.get(prefix) ?? [];
  }

  /** The paths of the repository's modules that declare a namespace. */
  libraries(namespace: string, host: CallHost): string[] {
    const declares = (text = ''): boolean => declaredNamespace(text) === namespace;
    return this.list(REPOSITORY, host)
      .filter(({ path, etag }) => isModulePath(path) && declares(this.source(path, host, etag)))
      .map(({ path }) => path);
  }

  /** Asked for once, so that `db:exists` and a `db:create` behind it see the same folder. */
  #firstPage(prefix: string, host: CallHost): ListedPage {
    const page = this.#firstPages.get(prefix) ?? host('listFiles', { prefix });
    this.#firstPages.set(prefix, page);
    return page;
  }

  /** The query itself has written or deleted the file. What it has read already stays as it was. */
  noteWrite(path: string, version: Version): void {
    this.#versions.set(path, version);
  }

  noteVersion(path: string, version: Version): void {
    if (!this.#versions.has(path)) this.#versions.set(path, version);
  }

  /** Any `host` will do, since only callers who may read get this far. */
  reading(parsing: Parsing | undefined, host: CallHost): Reading {
    const key = keyOfParsing(parsing);
    const { documents } = this.#caches;
    const reading =
      this.#readings.get(key) ??
      new Reading(
        documents.reader(this.dtdFiles, host, parsing),
        documents.scanner(this.#room, this.dtdFiles, host, parsing),
        this.#documentVersions,
        this.#room,
      );
    this.#readings.set(key, reading);
    return reading;
  }
}
