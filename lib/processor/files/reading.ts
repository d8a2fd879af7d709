import type { CallHost, FileContent } from '../../contract/host-calls.ts';
import { conflict, type Problem } from '../../contract/problem.ts';
import type { Version } from '../../contract/updates.ts';
import { InputError } from '../../xquery/parsing.ts';
import { type Keeper, PassingTree, rootOf, type Tree, type XNode } from '../../xquery/trees.ts';
import { catchable } from '../errors.ts';
import type { FileCache, Versioned } from './file-cache.ts';
import type { Candidate } from './indexed-files.ts';
import type { ScanRoom } from './scan-room.ts';

/** Larger files are fetched alone, perhaps as snapshots. */
export const LARGEST_BATCHED = 2 ** 20;

export type KnownFile = Omit<Candidate, 'isDocument'> & Partial<Candidate>;

/** Where a scan gets the content of its files. */
export interface FileSource {
  host: CallHost;
  read: (files: readonly KnownFile[]) => (FileContent | null)[];
  /** Whether it reads an index's copies, of which one request brings many. */
  isIndex?: boolean;
  /** Whether the documents are kept until the query ends, whatever they weigh. */
  isKept?: boolean;
}

/** Goes through a list of files, and knows best which to fetch together. */
export interface Scanner {
  readonly source: FileSource;
  file(index: number): KnownFile;
  document(index: number): XNode | undefined;
}

/** A document that a scan has read but not cached, and how to bring it back. */
class Passed implements Keeper {
  readonly file: KnownFile;
  readonly #scanner: Scanner;
  readonly #index: number;
  readonly #room: ScanRoom;
  #id: number | undefined;
  #tree: WeakRef<Tree> | undefined;
  #mayHold: boolean | undefined;

  constructor(file: KnownFile, scanner: Scanner, index: number, room: ScanRoom) {
    this.file = file;
    this.#scanner = scanner;
    this.#index = index;
    this.#room = room;
  }

  get path(): string {
    return this.file.path;
  }

  get source(): FileSource {
    return this.#scanner.source;
  }

  /** Undefined once the query has let it go. */
  get tree(): Tree | undefined {
    return this.#tree?.deref();
  }

  /** Every parse of the file gets the id of the first, so that it is the same node. */
  adopt({ tree: parsed }: XNode): XNode {
    const tree = new PassingTree(parsed, (this.#id ??= parsed.id), this);
    this.#tree = new WeakRef(tree);
    return rootOf(tree);
  }

  mayHold(): boolean {
    return (this.#mayHold ??= this.#room.hold(this.file.size));
  }

  recall(): Tree {
    // A file that has been passed gives its document again, or fails.
    return this.tree ?? catchable(() => this.#scanner.document(this.#index) as XNode).tree;
  }
}

export function changedMeanwhile(path: string): Problem {
  return conflict(`${path} changed while the query was reading it. Run the query again.`);
}

/**
 * The documents that one evaluation parses in one way. A path gives the same node each time. One
 * that a scan could not cache lives only while the query refers to it, and is then read again.
 */
export class Reading {
  readonly #cache: FileCache<XNode>;
  readonly #scanCache: FileCache<XNode>;
  readonly #versions: Map<string, Version>;
  readonly #room: ScanRoom;
  /** Undefined for a file that was missing. */
  readonly #kept = new Map<string, XNode | undefined>();
  readonly #passed = new Map<string, Passed>();

  /** It notes in `versions` the first version that it finds of each file. */
  constructor(
    cache: FileCache<XNode>,
    scanCache: FileCache<XNode>,
    versions: Map<string, Version>,
    room: ScanRoom,
  ) {
    this.#room = room;
    this.#cache = cache;
    this.#scanCache = scanCache;
    this.#versions = versions;
  }

  document(path: string, host: CallHost): XNode | undefined {
    if (this.#kept.has(path)) return this.#kept.get(path);
    const passed = this.#passed.get(path);
    return passed ? rootOf(passed.recall()) : this.#keep(path, this.#cache.get(path, host));
  }

  holds(path: string, tree: Tree): boolean {
    return (this.#kept.get(path)?.tree ?? this.#passed.get(path)?.tree) === tree;
  }

  /** Whether the document can be had without its file. */
  isAtHand({ path, etag }: KnownFile): boolean {
    if (this.#kept.has(path)) return true;
    const passed = this.#passed.get(path);
    return (passed ? passed.tree : this.#cache.current(path, etag)) !== undefined;
  }

  /** The document if that takes no work, as it does for most of a warm scan. */
  ready({ path, etag }: KnownFile): XNode | undefined {
    const kept = this.#kept.get(path);
    if (kept || this.#kept.has(path) || this.#passed.has(path)) return kept;
    const cached = this.#cache.current(path, etag);
    return cached && this.#keep(path, cached);
  }

  /** `content` is the file's, if it has been fetched. */
  scanned(scanner: Scanner, index: number, content?: FileContent | null): XNode | undefined {
    const [file, source] = [scanner.file(index), scanner.source];
    const { path } = file;
    if (this.#kept.has(path)) return this.#kept.get(path);
    const passed = this.#passed.get(path);
    if (passed) return this.#again(passed, content);
    const read = this.#load(file, source, content);
    if (!read || source.isKept || this.#cache.current(path, read.etag))
      return this.#keep(path, read);
    const { etag, value } = read;
    const seen = etag === file.etag ? file : { ...file, etag };
    const passing = new Passed(seen, scanner, index, this.#room);
    this.#passed.set(path, passing);
    this.#noteVersion(path, etag);
    return passing.adopt(value);
  }

  #load(
    file: KnownFile,
    source: FileSource,
    content?: FileContent | null,
  ): Versioned<XNode> | undefined {
    const cache = source.isKept ? this.#cache : this.#scanCache;
    if (content !== undefined) return cache.take(file.path, content);
    if (file.size > LARGEST_BATCHED) return cache.get(file.path, source.host, file.etag);
    return cache.current(file.path, file.etag) ?? cache.take(file.path, source.read([file])[0]);
  }

  #again(passed: Passed, content?: FileContent | null): XNode {
    const { file, source, tree } = passed;
    if (tree) return rootOf(tree);
    try {
      const read = this.#load(file, source, content?.etag === file.etag ? content : undefined);
      if (read?.etag === file.etag) return passed.adopt(read.value);
    } catch (error) {
      // The version that the query knows was well-formed.
      if (!(error instanceof InputError)) throw error;
    }
    throw changedMeanwhile(file.path);
  }

  #keep(path: string, read: Versioned<XNode> | undefined): XNode | undefined {
    this.#kept.set(path, read?.value);
    this.#noteVersion(path, read?.etag ?? null);
    return read?.value;
  }

  #noteVersion(path: string, version: Version): void {
    if (!this.#versions.has(path)) this.#versions.set(path, version);
  }
}
