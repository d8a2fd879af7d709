import type { CallHost, FileContent } from '../../contract/host-calls.ts';
import { type IndexOptions, type Segment, SEGMENT_FORMAT } from '../../contract/indexes.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { Version } from '../../contract/updates.ts';
import type { Tree } from '../../xquery/trees.ts';
import { DEPENDENT } from './keys.ts';
import type { FileEntry } from './layout.ts';
import { LARGEST_COPY_BYTES, PackWriter } from './packs.ts';
import { PostingsTable } from './postings-table.ts';
import { TermCollector } from './terms.ts';
import { SegmentWriter } from './writer.ts';

/** Each is looked up by every query. */
const MOST_DEPENDENCIES = 16;
/** They stand in the manifest, which every query reads. */
export const MOST_FAULTS = 100;
const FULL_TABLE_BYTES = 192 * MEGABYTE;

/** Makes one segment of files that come in the order of their paths. */
export class SegmentBuilder {
  readonly #name: string;
  readonly #host: CallHost;
  readonly #table = new PostingsTable();
  readonly #terms: TermCollector;
  readonly #packs: PackWriter;
  readonly #entries: FileEntry[] = [];
  readonly #wordCounts: number[] = [];
  readonly #unindexed: number[] = [];
  readonly #faults: Segment['faults'] = [];
  readonly #dependencies = new Map<string, Version>();

  constructor(name: string, options: IndexOptions, host: CallHost) {
    this.#name = name;
    this.#host = host;
    this.#terms = new TermCollector(this.#table, options.fullText);
    this.#packs = new PackWriter(name, host);
  }

  get isFull(): boolean {
    return this.#table.bytes > FULL_TABLE_BYTES;
  }

  addDocument(path: string, content: FileContent, tree: Tree): void {
    const file = this.#addContent(path, content);
    const { dtdVersions = [] } = tree.info;
    if (!this.#canDependOn(dtdVersions)) {
      this.#unindexed.push(file);
      return;
    }
    for (const [dtd, version] of dtdVersions) this.#dependencies.set(dtd, version);
    if (dtdVersions.length > 0) this.#table.add(this.#table.term(DEPENDENT), file, 0);
    this.#wordCounts[file] = this.#terms.add(tree, file);
  }

  addMalformed(path: string, content: FileContent, detail: string): void {
    this.#faults.push({ file: this.#addContent(path, content), path, detail });
  }

  addUnread({ path, etag, size }: FileEntry): void {
    this.#unindexed.push(this.#addEntry({ path, etag, size }));
  }

  finish(): Segment {
    const name = this.#name;
    const writer = new SegmentWriter(name);
    this.#table.writeTo(writer);
    const { bytes, headBytes } = writer.finish(this.#entries, this.#wordCounts, this.#unindexed);
    const packs = this.#packs.finish();
    this.#host('writeIndex', { name, bytes });
    return {
      format: SEGMENT_FORMAT,
      name,
      bytes: bytes.length,
      headBytes,
      packs,
      files: this.#entries.length,
      dead: [],
      malformed: this.#faults.map(({ file }) => file),
      faults: this.#faults.slice(0, MOST_FAULTS),
      dependencies: [...this.#dependencies],
    };
  }

  #canDependOn(versions: readonly (readonly [string, Version])[]): boolean {
    const added = versions.filter(([path]) => !this.#dependencies.has(path));
    return added.length === 0 || this.#dependencies.size < MOST_DEPENDENCIES;
  }

  #addContent(path: string, { etag, bytes }: FileContent): number {
    const isCopied = bytes.length > 0 && bytes.length <= LARGEST_COPY_BYTES;
    const copy = isCopied ? this.#packs.add(bytes) : undefined;
    return this.#addEntry({ path, etag, size: bytes.length, copy });
  }

  #addEntry(entry: FileEntry): number {
    this.#wordCounts.push(0);
    return this.#entries.push(entry) - 1;
  }
}
