import type { CallHost } from '../../contract/host-calls.ts';
import { budget } from '../../xquery/running.ts';
import { Damage, unsealed } from './bytes.ts';
import { DEPENDENT } from './keys.ts';
import { eachPosting, type Span, spanOf, TermCursor } from './layout.ts';
import { readRanges } from './ranges.ts';
import type { OpenSegment } from './reader.ts';
import type { SegmentWriter } from './writer.ts';

/** Goes through all the terms of a segment whose bytes are in memory. */
class Terms {
  /** Undefined after the last. */
  key: string | undefined;
  /** The new number of each file, or -1. */
  readonly numbers: Int32Array;
  readonly #segment: OpenSegment;
  readonly #bytes: Buffer;
  #cursor = new TermCursor(Buffer.alloc(0));
  #nextBlock = 0;

  constructor(segment: OpenSegment, bytes: Buffer | undefined, numbers: Int32Array) {
    if (!bytes) throw new Damage(segment.name);
    this.#segment = segment;
    this.#bytes = bytes;
    this.numbers = numbers;
    this.advance();
  }

  advance(): void {
    const { terms } = this.#segment.head;
    this.key = undefined;
    while (!this.#cursor.next()) {
      if (this.#nextBlock === terms.keys.length) return;
      this.#cursor = new TermCursor(this.#piece(spanOf(terms, this.#nextBlock++)));
    }
    this.key = this.#cursor.key();
  }

  postings(): Buffer {
    const postings = this.#cursor.postings();
    return Array.isArray(postings) ? this.#piece(postings) : postings;
  }

  #piece([start, length]: Span): Buffer {
    return unsealed(this.#bytes.subarray(start, start + length), this.#segment.name);
  }
}

/** Writes the terms of all segments as one dictionary. `numbers` are those of `Terms`, by segment. */
export function mergeTerms(
  segments: readonly OpenSegment[],
  numbers: readonly Int32Array[],
  writer: SegmentWriter,
  host: CallHost,
): { hasDependents: boolean } {
  const whole = readRanges(
    segments.map(({ name, bytes }) => ({ name, start: 0, length: bytes })),
    host,
  );
  const sources = segments.map(
    (segment, index) => new Terms(segment, whole[index], numbers[index]),
  );
  const room = segments.reduce((sum, { files }) => sum + files, 0);
  const files = new Int32Array(room);
  const counts = new Int32Array(room);
  let length = 0;
  let isSorted = true;
  let renumbering: Int32Array;
  let hasDependents = false;

  function collect(old: number, count: number): void {
    const file = renumbering[old];
    if (file < 0) return;
    if (length > 0 && file < files[length - 1]) isSorted = false;
    files[length++] = file;
    counts[file] = count;
  }
  for (;;) {
    let least: string | undefined;
    for (const { key } of sources) if (key !== undefined && !(least && least <= key)) least = key;
    if (least === undefined) return { hasDependents };
    [length, isSorted] = [0, true];
    for (const source of sources) {
      if (source.key !== least) continue;
      renumbering = source.numbers;
      eachPosting(source.postings(), collect);
      source.advance();
    }
    if (!isSorted) files.subarray(0, length).sort();
    for (let at = 0; at < length; at++) writer.posting(files[at], counts[files[at]]);
    writer.endTerm(least);
    hasDependents ||= least === DEPENDENT && length > 0;
    budget.spend(1 + length);
  }
}
