/** The parts of a segment, which docs/internals/segments.md describes. */
import { ByteReader, type ByteWriter } from './bytes.ts';

/** Where a sealed piece lies in its segment. */
export type Span = [start: number, length: number];

/** Pieces that lie one after the other, and are sorted. */
export interface Blocks {
  /** For each block, a key that is at most its first, and greater than all of the block before. */
  keys: string[];
  /** Where each starts, and where the last ends. */
  starts: number[];
}

export interface Head {
  terms: Blocks;
  /** By `reachOf` their keys, the blocks that have values of a name. Absent if there are too many names. */
  reach?: Record<string, [first: number, end: number]>;
  files: Blocks;
  /** For each file, its number of words. */
  lengths: Span;
  words: number;
  /** The well-formed or unread files that have no terms, so that every query must look at them. */
  unindexed: number[];
}

export const FILES_PER_BLOCK = 128;

/** Where a pack has a file's bytes, and their CRC-32. */
export type Copy = [pack: number, start: number, checksum: number];

export interface FileEntry {
  path: string;
  etag: string;
  size: number;
  copy?: Copy;
}

export function spanOf({ starts }: Blocks, block: number): Span {
  return [starts[block], starts[block + 1] - starts[block]];
}

export function encodeFiles(files: readonly FileEntry[]): Buffer {
  const rows = files.map(({ path, etag, size, copy = [] }) => [path, etag, size, ...copy]);
  return Buffer.from(JSON.stringify(rows));
}

export function decodeFiles(bytes: Buffer): FileEntry[] {
  const rows = JSON.parse(bytes.toString()) as [string, string, number, ...(Copy | [])][];
  return rows.map(([path, etag, size, ...copy]) => ({
    path,
    etag,
    size,
    copy: copy.length === 0 ? undefined : copy,
  }));
}

export function decodeNumbers(bytes: Buffer): Uint32Array {
  const reader = new ByteReader(bytes);
  return Uint32Array.from({ length: reader.number() }, () => reader.number());
}

/** Twice the distance from the file before, plus 1 if a count other than 1 follows. */
export function writePosting(out: ByteWriter, distance: number, count: number): void {
  out.number(2 * distance + Number(count > 1));
  if (count > 1) out.number(count);
}

export function eachPosting(bytes: Buffer, found: (file: number, count: number) => void): void {
  const reader = new ByteReader(bytes);
  for (let file = 0; reader.hasMore;) {
    const number = reader.number();
    found((file += number >>> 1), number & 1 ? reader.number() : 1);
  }
}

/**
 * Steps through a block of the dictionary. A term is the number of bytes that its key shares with
 * the one before, the number of the others, those others, and twice the length of its postings.
 * They follow at once, unless 1 is added to that number: then their place in the segment does.
 */
export class TermCursor {
  readonly #reader: ByteReader;
  #key = Buffer.allocUnsafe(128);
  #keyLength = 0;
  #start = 0;
  #length = 0;
  #isApart = false;

  constructor(block: Buffer) {
    this.#reader = new ByteReader(block);
  }

  next(): boolean {
    const reader = this.#reader;
    if (!reader.hasMore) return false;
    const shared = reader.number();
    const length = (this.#keyLength = shared + reader.number());
    if (length > this.#key.length) this.#key = Buffer.concat([this.#key], 2 * length);
    for (let at = shared; at < length; at++) this.#key[at] = reader.bytes[reader.at++];
    const size = reader.number();
    this.#length = size >>> 1;
    this.#isApart = (size & 1) === 1;
    this.#start = this.#isApart ? reader.number() : reader.at;
    if (!this.#isApart) reader.at += this.#length;
    return true;
  }

  /** Makes no string, since a lookup passes hundreds of keys. */
  isBefore(key: string): boolean {
    const shared = Math.min(key.length, this.#keyLength);
    for (let at = 0; at < shared; at++) {
      const difference = this.#key[at] - key.charCodeAt(at);
      if (difference !== 0) return difference < 0;
    }
    return this.#keyLength < key.length;
  }

  key(): string {
    return this.#key.toString('latin1', 0, this.#keyLength);
  }

  postings(): Buffer | Span {
    if (this.#isApart) return [this.#start, this.#length];
    return this.#reader.bytes.subarray(this.#start, this.#start + this.#length);
  }
}
