import type { CallHost, ListedFile } from '../../contract/host-calls.ts';
import { notADocument, skippedWarning, type Warning } from '../../contract/warnings.ts';
import { InputError } from '../../xquery/parsing.ts';
import {
  budget,
  keyOfReading,
  type ReadOptions,
  type Relevance,
  type WordProbe,
} from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import { fromItems, type Value } from '../../xquery/values.ts';
import type { Parsing } from '../reading/options.ts';
import type { ArchiveFolder } from './archive-view.ts';
import type { FileView } from './file-view.ts';
import type { Candidate, IndexedFiles } from './indexed-files.ts';
import { hasNoExtension, isDocumentPath, mayBeXml } from './packed.ts';
import type { FileSource } from './reading.ts';
import { type Folder, indexedDocuments, listedDocuments } from './stored-folder.ts';

/** The files that may be XML at a path. They are read only when `documents` is called. */
interface Members {
  paths: string[];
  /** Unless they are packed. */
  files?: readonly ListedFile[];
  documents(paths: readonly string[], parsing?: Parsing): XNode[];
}

/** How a query asks for a collection. */
export interface Asked {
  options?: ReadOptions;
  shape: (document: XNode) => XNode;
  /** Reads the files as they are stored. Undefined if the query has a working tree. */
  store?: CallHost;
}

/** What the path of a document or a collection stands for: a file, a folder, an archive or a part of one. */
export class Collections {
  readonly #files: FileView;
  readonly #host: CallHost;
  readonly #warn: (warning: Warning) => void;
  /** The collections whose index has `skipMalformed`. */
  readonly #lenient = new Set<string>();

  constructor(files: FileView, host: CallHost, warn: (warning: Warning) => void) {
    this.#files = files;
    this.#host = host;
    this.#warn = warn;
  }

  document(path: string, parsing?: Parsing): XNode | undefined {
    const archive = this.#files.archives.around(path, this.#host);
    if (archive) return archive.document(path, parsing);
    return this.#files.document(path, this.#host, parsing) ?? this.#soleDocument(path, parsing);
  }

  bytes(path: string): Uint8Array | undefined {
    const archive = this.#files.archives.around(path, this.#host);
    return archive ? archive.bytes(path) : this.#files.bytes(path, this.#host);
  }

  /** A folder that has an index, or that would not fit in memory, is read as the query goes. */
  documents(path: string, asked: Asked): Value | undefined {
    const { options, shape, store } = asked;
    const indexed = store && this.#indexedDocuments(path, asked, store);
    if (indexed) return indexed;
    const members = this.#members(path);
    if (!members) return undefined;
    const { files } = members;
    if (!store || !files || files.length < 2 || this.#files.reserve(files, store, options))
      return fromItems(members.documents(members.paths, options).map(shape));
    return listedDocuments(this.#folder(path, asked, this.#files.storeSource(store)), files);
  }

  /** Undefined unless the path is in a database with an index of words. */
  relevance(path: string, words: readonly WordProbe[]): Relevance | undefined {
    const database = path.slice(0, path.indexOf('/') + 1);
    if (database === '') return undefined;
    return this.#files.indexes.at(database, this.#host)?.relevance(words);
  }

  #indexOf(path: string, host: CallHost): IndexedFiles | undefined {
    const folder = folderOf(path);
    if (path === '' || this.#files.archives.around(folder, host)) return undefined;
    if (this.#files.indexes.optionsAt(folder, host)?.skipMalformed) this.#lenient.add(path);
    return this.#files.indexes.at(folder, host);
  }

  #indexedDocuments(path: string, asked: Asked, host: CallHost): Value | undefined {
    const index = this.#indexOf(path, host);
    if (!index?.hasMany()) return undefined;
    for (const skipped of index.skipped) this.#warn(skippedWarning(skipped));
    const read: FileSource['read'] = (files) => index.read(files as readonly Candidate[]);
    const folder = this.#folder(path, asked, { host, read, isIndex: true });
    if (keyOfReading(asked.options) === '') folder.index = index;
    return indexedDocuments(folder, index, () => {
      folder.source.read = this.#files.storeSource(host).read;
      return this.list(folderOf(path), host)
        .filter((file) => mayBeXml(file.path))
        .map((file) => ({ ...file, isDocument: false }));
    });
  }

  #folder(named: string, { options, shape }: Asked, source: FileSource): Folder {
    const reading = this.#files.reading(options, source.host);
    const leaveOut = (path: string, error: InputError): void => this.#leaveOut(path, named, error);
    return { path: named, reading, source, shape, leaveOut };
  }

  /** It reads only the files whose names do not tell what they are. */
  documentPaths(path: string): string[] | undefined {
    const members = this.#members(path);
    return members?.paths.filter(
      (each) => isDocumentPath(each) || members.documents([each]).length > 0,
    );
  }

  /** All files in and below a folder, with a warning for whatever cannot be one. */
  list(folder: string, host = this.#host): ListedFile[] {
    const listed = this.#files.list(folder, host);
    for (const skipped of this.#files.skipped(folder)) this.#warn(skippedWarning(skipped));
    return listed;
  }

  /** All files of an archive, or at a path in one. Undefined if the path leads to no archive. */
  entries(path: string): { archive: ArchiveFolder; paths: string[] } | undefined {
    const archive = this.#files.archives.around(folderOf(path), this.#host);
    if (!archive) return undefined;
    return { archive, paths: archive.filesAt(path, (each) => this.#warn(skippedWarning(each))) };
  }

  /** In BaseX, `doc("factbook")` is the document of a database that has only one. */
  #soleDocument(name: string, parsing?: Parsing): XNode | undefined {
    if (name.includes('/') || !hasNoExtension(name)) return undefined;
    const paths = this.#files.firstPage(`${name}/`, this.#host).filter(mayBeXml);
    return paths.length === 1 ? this.#files.document(paths[0], this.#host, parsing) : undefined;
  }

  #members(path: string): Members | undefined {
    const entries = this.entries(path);
    if (entries) return this.#packedMembers(path, entries.archive, entries.paths);
    const folder = folderOf(path);
    const inFolder = this.list(folder);
    if (inFolder.length > 0 || this.#files.skipped(folder).length > 0 || path === '')
      return this.#storedMembers(
        path,
        inFolder.filter((file) => mayBeXml(file.path)),
      );
    const single = path === folder ? undefined : this.#files.stat(path, this.#host);
    return single && this.#storedMembers(path, [single]);
  }

  #storedMembers(named: string, files: ListedFile[]): Members {
    let byPath: Map<string, ListedFile> | undefined;
    const fileAt = (path: string): ListedFile | [] =>
      (byPath ??= new Map(files.map((file) => [file.path, file]))).get(path) ?? [];
    const notXml = (path: string, error: InputError): void => this.#leaveOut(path, named, error);
    return {
      paths: files.map(({ path }) => path),
      files,
      documents: (paths, parsing) =>
        this.#files.documentsAmong(
          paths.length === files.length ? files : paths.flatMap(fileAt),
          this.#host,
          notXml,
          parsing,
        ),
    };
  }

  #packedMembers(named: string, archive: ArchiveFolder, all: string[]): Members | undefined {
    if (all.length === 0 && folderOf(named) !== folderOf(archive.path)) return undefined;
    const read = (path: string, parsing?: Parsing): XNode | [] => {
      budget.spend(1);
      try {
        return archive.document(path, parsing) ?? [];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.#leaveOut(path, named, error);
        return [];
      }
    };
    return {
      paths: all.filter((path) => path === named || mayBeXml(path)),
      documents(paths, parsing) {
        archive.reserve(paths);
        return paths.flatMap((path) => read(path, parsing));
      },
    };
  }

  /** A file must be XML if its name says so, or if it is `named` by itself. */
  #leaveOut(path: string, named: string, error: InputError): void {
    if (path === named || (isDocumentPath(path) && !this.#lenient.has(named))) throw error;
    this.#warn(notADocument(path, error.reason));
  }
}

function folderOf(path: string): string {
  return path === '' || path.endsWith('/') ? path : `${path}/`;
}
