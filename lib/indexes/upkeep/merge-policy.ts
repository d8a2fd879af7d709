import type { Segment } from '../../contract/indexes.ts';
import { MEGABYTE } from '../../contract/settings.ts';

/** What one worker merges at a time. */
const LARGEST_MERGE = 128 * MEGABYTE;

/** Smaller segments count as this large, since rewriting them costs less than opening them. */
const SMALLEST_TIER = 32 * 1024;

/** A segment is rewritten only to take in at least this fraction of its size. */
const TIER_FACTOR = 8;

/** The segments to make into one next, or none. With `purges`, no dead file may stay. */
export function nextMerge(segments: readonly Segment[], purges: boolean): Segment[] {
  let group: Segment[] = [];
  let bytes = 0;
  for (const segment of segments.toSorted((a, b) => a.bytes - b.bytes)) {
    const isOfTier = segment.bytes <= TIER_FACTOR * Math.max(bytes, SMALLEST_TIER);
    if (!isOfTier || bytes + segment.bytes > LARGEST_MERGE) {
      if (group.length > 1) break;
      [group, bytes] = [[], 0];
    }
    group.push(segment);
    bytes += segment.bytes;
  }
  if (group.length > 1) return group;
  const wasteful = segments.find(({ dead, files }) => dead.length > (purges ? 0 : files / 2));
  return wasteful ? [wasteful] : [];
}

export function afterMerge(all: readonly Segment[], inputs: Segment[], made: Segment[]): Segment[] {
  return [...all.filter((segment) => !inputs.includes(segment)), ...made];
}
