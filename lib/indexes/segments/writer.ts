import { ByteWriter } from './bytes.ts';
import { reachOf } from './keys.ts';
import {
  type Blocks,
  encodeFiles,
  type FileEntry,
  FILES_PER_BLOCK,
  type Head,
  type Span,
  writePosting,
} from './layout.ts';

const BLOCK_BYTES = 16 * 1024;
/** Postings up to this length stand in the dictionary, which saves a rare value a round trip. */
const INLINE_BYTES = 24;
const MOST_REACHES = 4096;

function sharedLength(left: string, right: string): number {
  let length = 0;
  while (length < left.length && left.charCodeAt(length) === right.charCodeAt(length)) length++;
  return length;
}

/** Lays out a segment. Terms come in the order of their keys, each after its rising postings. */
export class SegmentWriter {
  readonly #name: string;
  readonly #out = new ByteWriter();
  readonly #dictionary = new ByteWriter();
  readonly #blocks: Blocks = { keys: [], starts: [] };
  readonly #reach = new Map<string, [number, number]>();
  #lastKey = '';
  #lastFile = 0;
  #postingsStart = 0;

  constructor(name: string) {
    this.#name = name;
  }

  posting(file: number, count: number): void {
    writePosting(this.#out, file - this.#lastFile, count);
    this.#lastFile = file;
  }

  /** A term without postings is left out. */
  endTerm(key: string): void {
    const out = this.#out;
    const dictionary = this.#dictionary;
    const start = this.#postingsStart;
    if (out.length === start) return;
    const shared = this.#sharedInBlock(key);
    this.#noteReach(key);
    dictionary.number(shared);
    dictionary.number(key.length - shared);
    dictionary.latin1(key, shared);
    if (out.length - start <= INLINE_BYTES) {
      dictionary.number(2 * (out.length - start));
      dictionary.bytes(out.view(start));
      out.length = start;
    } else {
      dictionary.number(2 * out.seal(start, this.#name) + 1);
      dictionary.number(start);
    }
    this.#lastKey = key;
    this.#lastFile = 0;
    this.#postingsStart = out.length;
  }

  finish(
    entries: readonly FileEntry[],
    wordCounts: readonly number[],
    unindexed: number[],
  ): { bytes: Uint8Array; headBytes: number } {
    const out = this.#out;
    this.#endBlock();
    const { keys, starts } = this.#blocks;
    const terms = {
      keys,
      starts: [...starts, this.#dictionary.length].map((at) => at + out.length),
    };
    out.bytes(this.#dictionary.view());

    const files: Blocks = { keys: [], starts: [out.length] };
    for (let first = 0; first < entries.length; first += FILES_PER_BLOCK) {
      this.#piece(() => out.bytes(encodeFiles(entries.slice(first, first + FILES_PER_BLOCK))));
      files.keys.push(entries[first].path);
      files.starts.push(out.length);
    }
    const lengths = this.#piece(() => {
      out.number(wordCounts.length);
      for (const count of wordCounts) out.number(count);
    });
    const words = wordCounts.reduce((sum, count) => sum + count, 0);
    const reach = this.#reach.size > MOST_REACHES ? undefined : Object.fromEntries(this.#reach);
    const head: Head = { terms, reach, files, lengths, words, unindexed };
    const [, headBytes] = this.#piece(() => out.bytes(Buffer.from(JSON.stringify(head))));
    return { bytes: out.view(), headBytes };
  }

  #noteReach(key: string): void {
    const name = reachOf(key);
    if (name === undefined || this.#reach.size > MOST_REACHES) return;
    const end = this.#blocks.keys.length;
    const known = this.#reach.get(name);
    if (known) known[1] = end;
    else this.#reach.set(name, [end - 1, end]);
  }

  #piece(write: () => void): Span {
    const start = this.#out.length;
    write();
    return [start, this.#out.seal(start, this.#name)];
  }

  /** Starts a new block if one is due. Its first key shares nothing. */
  #sharedInBlock(key: string): number {
    const shared = sharedLength(this.#lastKey, key);
    const { keys, starts } = this.#blocks;
    if (this.#dictionary.length - (starts.at(-1) ?? -BLOCK_BYTES) < BLOCK_BYTES) return shared;
    this.#endBlock();
    keys.push(key.slice(0, shared + 1));
    starts.push(this.#dictionary.length);
    return 0;
  }

  #endBlock(): void {
    const start = this.#blocks.starts.at(-1);
    if (start !== undefined) this.#dictionary.seal(start, this.#name);
  }
}
