/** Fetching the postings for many lookups in all segments, in two round trips. */
import { MEGABYTE } from '../../contract/settings.ts';
import { budget, partitionPoint } from '../../xquery/running.ts';
import { type Head, type Span, spanOf, TermCursor } from '../segments/layout.ts';
import type { OpenSegment, Piece, SegmentReader } from '../segments/reader.ts';
import type { Lookup } from './lookups.ts';

/** A lookup that spans more than this is fetched in several turns, to bound the memory. */
const BYTES_AT_ONCE = 8 * MEGABYTE;

/** Hears of each term that a lookup finds, with the positions of that lookup and of the segment. */
export type Found = (lookup: number, segment: number, postings: Buffer) => void;

interface Wanted {
  lookup: number;
  segment: number;
  span: Span;
}

function blocksFor(head: Head, { from, to, reach }: Lookup): [first: number, end: number] {
  const { keys } = head.terms;
  const [least, most] = reach && head.reach ? (head.reach[reach] ?? [0, 0]) : [0, keys.length];
  const first = partitionPoint(keys.length, (block) => keys[block] <= from) - 1;
  const end = from < to ? partitionPoint(keys.length, (block) => keys[block] < to) : 0;
  return [Math.max(least, first), Math.min(most, end)];
}

export function fetchPostings(
  lookups: readonly Lookup[],
  segments: readonly OpenSegment[],
  reader: SegmentReader,
  found: Found,
): void {
  function eachPiece(wanted: Wanted[], use: (each: Wanted, bytes: Buffer) => void): void {
    for (let next = 0; next < wanted.length;) {
      const first = next;
      const pieces: Piece[] = [];
      for (let bytes = 0; next < wanted.length && bytes < BYTES_AT_ONCE; next++) {
        const { segment, span } = wanted[next];
        const [lastSegment, lastSpan] = pieces.at(-1) ?? [];
        if (lastSegment !== segments[segment] || lastSpan?.[0] !== span[0]) bytes += span[1];
        pieces.push([segments[segment], span]);
      }
      for (const [index, bytes] of reader.bytes(pieces).entries())
        use(wanted[first + index], bytes);
    }
  }

  const blocks: Wanted[] = [];
  for (const [segment, { head }] of segments.entries()) {
    const start = blocks.length;
    for (const [lookup, range] of lookups.entries()) {
      const [first, end] = blocksFor(head, range);
      for (let block = first; block < end; block++)
        blocks.push({ lookup, segment, span: spanOf(head.terms, block) });
    }
    budget.spend(blocks.length - start);
  }
  blocks.sort((left, right) => left.segment - right.segment || left.span[0] - right.span[0]);

  const apart: Wanted[] = [];
  eachPiece(blocks, ({ lookup, segment }, block) => {
    const { from, to, accepts } = lookups[lookup];
    const cursor = new TermCursor(block);
    let isInside = false;
    while (cursor.next()) {
      isInside ||= !cursor.isBefore(from);
      if (!isInside) continue;
      if (!cursor.isBefore(to)) break;
      if (accepts && !accepts(cursor.key())) continue;
      const postings = cursor.postings();
      if (Array.isArray(postings)) apart.push({ lookup, segment, span: postings });
      else found(lookup, segment, postings);
    }
    budget.spend(block.length / 16);
  });
  eachPiece(apart, ({ lookup, segment }, postings) => {
    budget.spend(postings.length);
    found(lookup, segment, postings);
  });
}
