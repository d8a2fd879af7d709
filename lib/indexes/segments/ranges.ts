import type { CallHost } from '../../contract/host-calls.ts';
import type { StoredRange } from '../../contract/indexes.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { asBuffer } from '../../xquery/parsing.ts';

/** Reading this much in vain costs less than another request. */
const LARGEST_GAP = 64 * 1024;
const LARGEST_REQUEST = 8 * MEGABYTE;

/** In one round trip, with neighbours joined into one request. Undefined for what is missing. */
export function readRanges(ranges: readonly StoredRange[], host: CallHost): (Buffer | undefined)[] {
  if (ranges.length === 0) return [];
  const requests: StoredRange[] = [];
  const requestOf = new Map<StoredRange, number>();
  for (const range of ranges.toSorted(byPlace)) {
    const last = requests.at(-1);
    const end = range.start + range.length;
    const joins =
      last?.name === range.name &&
      range.start <= last.start + last.length + LARGEST_GAP &&
      end <= last.start + LARGEST_REQUEST;
    if (joins) last.length = Math.max(last.length, end - last.start);
    else requests.push({ ...range });
    requestOf.set(range, requests.length - 1);
  }
  const answers = host('readIndex', { ranges: requests });
  return ranges.map((range) => {
    const request = requestOf.get(range) ?? -1;
    const answer = answers[request];
    if (answer?.length !== requests[request].length) return undefined;
    const start = range.start - requests[request].start;
    return asBuffer(answer).subarray(start, start + range.length);
  });
}

function byPlace(left: StoredRange, right: StoredRange): number {
  if (left.name === right.name) return left.start - right.start;
  return left.name < right.name ? -1 : 1;
}
