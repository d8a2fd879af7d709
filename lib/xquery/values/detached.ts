/** V8 copies a shorter slice. A longer one points into the whole string, and so keeps that alive. */
const SHORTEST_SHARED = 13;

/** The same text, sharing no storage with a string that it was cut from. */
export function detached(slice: string): string {
  // Slicing a concatenation first copies both of its parts into one new string.
  return slice.length < SHORTEST_SHARED ? slice : ` ${slice}`.slice(1);
}
