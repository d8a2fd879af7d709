import { budget } from '../values/budget.ts';

const CHARACTERS_PER_ERROR = 4;

/** Whether so many insertions, deletions, replacements and swaps of neighbours make them equal. */
function isWithin(left: readonly string[], right: readonly string[], errors: number): boolean {
  if (Math.abs(left.length - right.length) > errors) return false;
  let older: number[] = [];
  let previous = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 1; row <= left.length; row++) {
    budget.spend(right.length);
    const current = [row];
    let least = row;
    for (let column = 1; column <= right.length; column++) {
      const replacing = previous[column - 1] + Number(left[row - 1] !== right[column - 1]);
      let cost = Math.min(replacing, previous[column] + 1, current[column - 1] + 1);
      const isSwap = left[row - 1] === right[column - 2] && left[row - 2] === right[column - 1];
      if (isSwap) cost = Math.min(cost, older[column - 2] + 1);
      current.push(cost);
      least = Math.min(least, cost);
    }
    if (least > errors) return false;
    [older, previous] = [previous, current];
  }
  return previous[right.length] <= errors;
}

/** A test for words that are like `sought`. Unless `errors` is a number, its length decides. */
export function similarTo(sought: string, errors: true | number): (word: string) => boolean {
  const characters = Array.from(sought);
  const allowed = errors === true ? Math.floor(characters.length / CHARACTERS_PER_ERROR) : errors;
  const shortest = errors === true ? CHARACTERS_PER_ERROR : 0;
  return (word) =>
    word === sought || (word.length >= shortest && isWithin(characters, Array.from(word), allowed));
}
