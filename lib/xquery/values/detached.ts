/** V8 copies a shorter slice. A longer one points into the whole string, and so keeps that alive. */
const SHORTEST_SHARED = 13;

/** The same text, sharing no storage with a string that it was cut from. */
export function detached(slice: string): string {
  // Slicing a concatenation first copies both of its parts into one new string.
  return slice.length < SHORTEST_SHARED ? slice : ` ${slice}`.slice(1);
}

/** Copying a part that is at most this share of its whole costs little beside what it may free. */
const SMALL_SHARE = 1 / 8;

/** A part of a string, such as a snippet of a document's text, that does not keep a far longer one alive. */
export function partOf(whole: string, part: string): string {
  return part.length <= whole.length * SMALL_SHARE ? detached(part) : part;
}
