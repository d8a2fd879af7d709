import type { CallHost, FileContent } from '../../contract/host-calls.ts';
import { conflict, type Problem } from '../../contract/problem.ts';
import type { Version } from '../../contract/updates.ts';
import { PassingTree, rootOf, type Tree, type XNode } from '../../xquery/trees.ts';
import type { FileCache, Versioned } from './file-cache.ts';
import type { Candidate } from './indexed-files.ts';

/** Larger files are fetched alone, perhaps as snapshots. */
export const LARGEST_BATCHED = 2 ** 20;

export type KnownFile = Omit<Candidate, 'isDocument'> & Partial<Candidate>;

/** Where a scan gets the content of its files. */
export interface FileSource {
  host: CallHost;
  read(files: readonly KnownFile[]): (FileContent | null)[];
  /** Whether it reads an index's copies, of which one request brings many. */
  isIndex?: boolean;
  /** Whether the documents are kept until the query ends, whatever they weigh. */
  isKept?: boolean;
}

/** What it takes to bring back a document that a scan has dropped. */
interface Passed {
  file: KnownFile;
  source: FileSource;
  id: number;
  tree: WeakRef<Tree>;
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
  /** Undefined for a file that was missing. */
  readonly #kept = new Map<string, XNode | undefined>();
  readonly #passed = new Map<string, Passed>();

  /** It notes in `versions` the first version that it finds of each file. */
  constructor(
    cache: FileCache<XNode>,
    scanCache: FileCache<XNode>,
    versions: Map<string, Version>,
  ) {
    this.#cache = cache;
    this.#scanCache = scanCache;
    this.#versions = versions;
  }

  document(path: string, host: CallHost): XNode | undefined {
    if (this.#kept.has(path)) return this.#kept.get(path);
    const passed = this.#passed.get(path);
    return passed ? this.#again(passed) : this.#keep(path, this.#cache.get(path, host));
  }

  holds(path: string, tree: Tree): boolean {
    return (this.#kept.get(path)?.tree ?? this.#passed.get(path)?.tree.deref()) === tree;
  }

  /** Whether the document can be had without its file. */
  isAtHand({ path, etag }: KnownFile): boolean {
    if (this.#kept.has(path)) return true;
    const passed = this.#passed.get(path);
    return (passed ? passed.tree.deref() : this.#cache.current(path, etag)) !== undefined;
  }

  /** The document if that takes no work, as it does for most of a warm scan. */
  ready({ path, etag }: KnownFile): XNode | undefined {
    const kept = this.#kept.get(path);
    if (kept || this.#kept.has(path) || this.#passed.has(path)) return kept;
    const cached = this.#cache.current(path, etag);
    return cached && this.#keep(path, cached);
  }

  /** `content` is the file's, if it has been fetched. */
  scanned(file: KnownFile, source: FileSource, content?: FileContent | null): XNode | undefined {
    const { path } = file;
    if (this.#kept.has(path)) return this.#kept.get(path);
    const passed = this.#passed.get(path);
    if (passed) return this.#again(passed, content);
    const read = this.#load(file, source, content);
    if (!read || source.isKept || this.#cache.current(path, read.etag))
      return this.#keep(path, read);
    const { etag, value } = read;
    const tree = new PassingTree(value.tree, value.tree.id);
    const seen = etag === file.etag ? file : { ...file, etag };
    this.#passed.set(path, { file: seen, source, id: tree.id, tree: new WeakRef(tree) });
    this.#noteVersion(path, etag);
    return rootOf(tree);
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
    const { file, source, id } = passed;
    const alive = passed.tree.deref();
    if (alive) return rootOf(alive);
    const read = this.#load(file, source, content?.etag === file.etag ? content : undefined);
    if (read?.etag !== file.etag) throw changedMeanwhile(file.path);
    const tree = new PassingTree(read.value.tree, id);
    passed.tree = new WeakRef(tree);
    return rootOf(tree);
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
