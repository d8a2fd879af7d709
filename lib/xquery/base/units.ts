/*
 * V8 has many layouts of strings. Once `text.charCodeAt` has met more than four at one place in the
 * code, it looks the method up at each call, which makes a loop over characters eight times slower.
 * Naming the method itself avoids that. For the same reason, such a loop reads `length` only once.
 */

/** `text.charCodeAt(index)`. */
export function unitAt(text: string, index: number): number {
  return String.prototype.charCodeAt.call(text, index);
}

/** `text.slice(start, end)`. */
export function unitsBetween(text: string, start: number, end: number): string {
  return String.prototype.slice.call(text, start, end);
}
