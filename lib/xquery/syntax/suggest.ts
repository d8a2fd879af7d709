/** Longer names are not typed by hand, and comparing them takes quadratic time. */
const LONGEST_COMPARED = 80;

/** Counts insertions, deletions, replacements and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const replaced = previous[column - 1] + (from[row - 1] === to[column - 1] ? 0 : 1);
      const isSwap =
        row > 1 &&
        column > 1 &&
        from[row - 1] === to[column - 2] &&
        from[row - 2] === to[column - 1];
      const swapped = isSwap ? older[column - 2] + 1 : Infinity;
      current.push(Math.min(replaced, swapped, previous[column] + 1, current[column - 1] + 1));
    }
    older = previous;
    previous = current;
  }
  return previous[to.length];
}

/** The candidate that `written` is most likely a misspelling of. */
export function closest(written: string, candidates: Iterable<string>): string | undefined {
  if (written.length > LONGEST_COMPARED) return undefined;
  const wanted = written.toLowerCase();
  let best: string | undefined;
  let bound = Math.min(3, Math.floor((written.length + 1) / 3));
  for (const candidate of candidates) {
    if (candidate === written || Math.abs(candidate.length - written.length) > bound) continue;
    const distance = editDistance(wanted, candidate.toLowerCase());
    if (distance > bound) continue;
    best = candidate;
    bound = distance - 1;
  }
  return best;
}

/** A sentence to append to an error message, or nothing. */
export function didYouMean(suggestion: string | undefined, sigil = ''): string {
  return suggestion === undefined ? '' : ` Did you mean ${sigil}${suggestion}?`;
}
