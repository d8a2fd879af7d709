/** Shortening a text around the words that were found in it. */

/** Found words and the text between them take turns. */
export interface Piece {
  text: string;
  isFound: boolean;
}

const DOTS = '...';

/** Leaves out `count` characters, and puts dots in their place. */
function without(characters: readonly string[], start: number, count: number): string {
  if (count === 0) return characters.join('');
  return characters.slice(0, start).join('') + DOTS + characters.slice(start + count).join('');
}

/**
 * Keeps at most `length` characters, not counting dots. The two ends give way first, in proportion
 * to their lengths, then the text between found words from the back, and last those words.
 */
export function shortened(pieces: readonly Piece[], length: number): Piece[] {
  const characters = pieces.map(({ text }) => Array.from(text));
  const result = pieces.map((piece) => ({ ...piece }));
  let excess = characters.reduce((sum, each) => sum + each.length, 0) - length;
  if (excess <= 0) return result;
  const spare = (index: number): number => (pieces[index].isFound ? 0 : characters[index].length);
  const cut = (index: number, wanted: number, startOf: (left: number) => number): void => {
    const count = Math.min(spare(index), wanted);
    result[index].text = without(characters[index], startOf(spare(index) - count), count);
    excess -= count;
  };
  const last = pieces.length - 1;
  if (spare(0) > 0) cut(0, Math.floor((excess * spare(0)) / (spare(0) + spare(last))), () => 0);
  cut(last, excess, (left) => left);
  for (let index = last - 1; index > 0 && excess > 0; index--)
    cut(index, excess, (left) => left >> 1);
  if (excess === 0) return result;
  let kept = result.length;
  while (excess > 0) if (pieces[--kept].isFound) excess -= characters[kept].length;
  if (kept > 0) kept--;
  return [...result.slice(0, kept), { text: DOTS, isFound: false }];
}
