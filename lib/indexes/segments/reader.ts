import { crc32 } from 'node:zlib';
import type { CallHost } from '../../contract/host-calls.ts';
import { type Segment, SEGMENT_FORMAT } from '../../contract/indexes.ts';
import { type BoundedCache, partitionPoint } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import { Damage, unsealed } from './bytes.ts';
import {
  type Copy,
  decodeFiles,
  decodeNumbers,
  type FileEntry,
  FILES_PER_BLOCK,
  type Head,
  type Span,
  spanOf,
} from './layout.ts';
import { readRanges } from './ranges.ts';

export interface OpenSegment extends Segment {
  head: Head;
}

/** Decoded pieces of segments. A segment never changes, so they are good for ever. */
export type PieceCache = BoundedCache<unknown>;

export type Piece = readonly [segment: Segment, span: Span];
export type FileNumber = readonly [segment: OpenSegment, file: number];

/** What a piece takes in the cache beside its content, and how much more than its bytes at most. */
const ENTRY_BYTES = 256;
const DECODED_FACTOR = 4;

/** Reads from several segments at once: each method takes one round trip at most. It throws `Damage`. */
export class SegmentReader {
  readonly #host: CallHost;
  readonly #cache: PieceCache;

  constructor(host: CallHost, cache: PieceCache) {
    this.#host = host;
    this.#cache = cache;
  }

  open(segments: readonly Segment[]): OpenSegment[] {
    const unknown = segments.find(({ format }) => format !== SEGMENT_FORMAT);
    if (unknown) throw new Damage(unknown.name);
    const heads = this.#read(
      segments.map((segment) => [segment, [segment.bytes - segment.headBytes, segment.headBytes]]),
      (bytes) => JSON.parse(bytes.toString()) as Head,
    );
    return segments.map((segment, index) => ({ ...segment, head: heads[index] }));
  }

  /** Blocks of the dictionary, or postings. */
  bytes(pieces: readonly Piece[]): Buffer[] {
    // A copy, so that the cache holds no more than it counts.
    return this.#read(pieces, (bytes) => Buffer.from(new Uint8Array(bytes).buffer), 1);
  }

  wordCounts(segments: readonly OpenSegment[]): Uint32Array[] {
    return this.#read(
      segments.map((segment) => [segment, segment.head.lengths]),
      decodeNumbers,
    );
  }

  entries(files: readonly FileNumber[]): FileEntry[] {
    const wanted: Piece[] = [];
    let last: readonly [OpenSegment?, number?] = [];
    // Files mostly come in runs from one block.
    const places = files.map(([segment, file]) => {
      const block = Math.floor(file / FILES_PER_BLOCK);
      if (last[0] !== segment || last[1] !== block) {
        wanted.push([segment, spanOf(segment.head.files, block)]);
        last = [segment, block];
      }
      return wanted.length - 1;
    });
    const blocks = this.#read(wanted, decodeFiles);
    return files.map(([, file], index) => blocks[places[index]][file % FILES_PER_BLOCK]);
  }

  /** For each path, the number of the first file in its segment that does not come before it. */
  seek(paths: readonly (readonly [OpenSegment, string])[]): { file: number; isThere: boolean }[] {
    const numbers = paths.map(([{ head }, path]) => {
      const { keys } = head.files;
      return partitionPoint(keys.length, (block) => compareCodepoints(keys[block], path) <= 0) - 1;
    });
    const blocks = this.#read(
      paths.flatMap(([segment], index): Piece[] =>
        numbers[index] < 0 ? [] : [[segment, spanOf(segment.head.files, numbers[index])]],
      ),
      decodeFiles,
    ).values();
    return paths.map(([, path], index) => {
      const block = numbers[index] < 0 ? [] : (blocks.next().value ?? []);
      const at = partitionPoint(block.length, (at) => compareCodepoints(block[at].path, path) < 0);
      const file = Math.max(0, numbers[index]) * FILES_PER_BLOCK + at;
      return { file, isThere: block[at]?.path === path };
    });
  }

  /** Where the segments have these paths, dead or alive. */
  find(segments: readonly OpenSegment[], paths: readonly string[]): FileNumber[] {
    const sought = segments.flatMap((segment) => paths.map((path) => [segment, path] as const));
    return this.seek(sought).flatMap(({ file, isThere }, index) =>
      isThere ? [[sought[index][0], file] as const] : [],
    );
  }

  /** The bytes of files. Undefined where a copy is damaged. */
  copies(files: readonly (readonly [Segment, Copy, size: number])[]): (Buffer | undefined)[] {
    const ranges = files.map(([{ packs }, [pack, start], length]) => ({
      name: packs[pack].name,
      start,
      length,
    }));
    return readRanges(ranges, this.#host).map((bytes, index) =>
      bytes && crc32(bytes) === files[index][1][2] ? bytes : undefined,
    );
  }

  #read<Decoded>(
    pieces: readonly Piece[],
    decode: (bytes: Buffer) => Decoded,
    factor = DECODED_FACTOR,
  ): Decoded[] {
    const keys = pieces.map(([{ name }, [start]]) => `${start} ${name}`);
    const found = new Map(keys.map((key) => [key, this.#cache.get(key)]));
    const missing = new Map<string, Piece>();
    for (const [index, key] of keys.entries()) if (!found.get(key)) missing.set(key, pieces[index]);
    const ranges = Array.from(missing.values(), ([{ name }, [start, length]]) => ({
      name,
      start,
      length,
    }));
    const fetched = readRanges(ranges, this.#host);
    for (const [index, key] of [...missing.keys()].entries()) {
      const { name, length } = ranges[index];
      found.set(key, decode(unsealed(fetched[index], name)));
      this.#cache.set(key, found.get(key), ENTRY_BYTES + factor * length);
    }
    return keys.map((key) => found.get(key) as Decoded);
  }
}

/** The files of a segment that are not dead. */
export function liveFiles(segment: OpenSegment): FileNumber[] {
  const dead = new Set(segment.dead);
  const files: FileNumber[] = [];
  for (let file = 0; file < segment.files; file++) if (!dead.has(file)) files.push([segment, file]);
  return files;
}
