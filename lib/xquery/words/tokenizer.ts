/**
 * Cutting text into words. Stored indexes hold what these functions give, so a change in what they
 * give needs a new version of the segments' format.
 */

const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu;

/** Calls `found` with the bounds of each word in a range of the text. The range's ends end words. */
export function eachWord(
  text: string,
  from: number,
  to: number,
  found: (start: number, end: number) => void,
): void {
  for (const { 0: word, index } of text.slice(from, to).matchAll(WORD))
    found(from + index, from + index + word.length);
}

/** In lower case and without diacritics. Words that match under any options but stemming fold alike. */
export function fold(word: string): string {
  return word.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
}
