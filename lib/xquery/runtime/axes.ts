import { firstAtOrAfter, namedRows } from '../tree/indexes.ts';
import { fits, isNamePattern } from '../tree/patterns.ts';
import { budget } from '../values/budget.ts';
import { ATTRIBUTE, ELEMENT, NAMESPACE, type Tree } from '../values/tree.ts';

/*
 * The searches behind every path step. All queries share them, so even a query's first run scans
 * in machine code. Each gives a row, or -1 if there is none.
 */

/** Subtrees smaller than this are scanned sooner than they are looked up. */
const SMALL_SUBTREE = 64;
/** So are this many rows before or after a node. */
const NEAR = 16;

function seekSibling({ tags, sizes }: Tree, from: number, end: number, pattern: number): number {
  let row = from;
  let steps = 1;
  for (; row < end && !fits(tags[row], pattern); steps++) row += sizes[row];
  budget.spend(steps);
  return row < end ? row : -1;
}

export function firstChild(tree: Tree, row: number, pattern: number): number {
  return seekSibling(tree, row + 1, row + tree.sizes[row], pattern);
}

export function nextSibling(tree: Tree, row: number, pattern: number): number {
  const { parents, sizes } = tree;
  const parent = row - parents[row];
  return seekSibling(tree, row + sizes[row], parent + sizes[parent], pattern);
}

/** Like `nextSibling`, for a node that may be an attribute. */
export function firstFollowingSibling(tree: Tree, row: number, pattern: number): number {
  return tree.kind(row) >= ATTRIBUTE ? -1 : nextSibling(tree, row, pattern);
}

export function previousSibling({ parents, tags }: Tree, row: number, pattern: number): number {
  const parent = row - parents[row];
  for (let previous = row - 1; previous > parent; previous--) {
    while (previous - parents[previous] !== parent) previous -= parents[previous];
    budget.spend(1);
    if ((tags[previous] & 7) >= ATTRIBUTE) break;
    if (fits(tags[previous], pattern)) return previous;
  }
  return -1;
}

/** The next attribute after `row`, which is its owner or an earlier attribute of that. */
function seekAttribute({ tags }: Tree, row: number, end: number, pattern: number): number {
  for (let next = row + 1; next < end && (tags[next] & 7) >= ATTRIBUTE; next++) {
    if ((tags[next] & 7) !== NAMESPACE && fits(tags[next], pattern)) return next;
  }
  return -1;
}

export function firstAttribute(tree: Tree, row: number, pattern: number): number {
  return seekAttribute(tree, row, row + tree.sizes[row], pattern);
}

export function nextAttribute(tree: Tree, row: number, pattern: number): number {
  return seekAttribute(tree, row, tree.end(row - tree.parents[row]), pattern);
}

export function nextAncestor({ parents, tags }: Tree, row: number, pattern: number): number {
  for (let ancestor = row; parents[ancestor] > 0;) {
    ancestor -= parents[ancestor];
    budget.spend(1);
    if (fits(tags[ancestor], pattern)) return ancestor;
  }
  return -1;
}

function seekRow({ tags }: Tree, from: number, end: number, pattern: number): number {
  let row = from;
  while (row < end && !fits(tags[row], pattern)) row++;
  budget.spend(1 + ((row - from) >> 2));
  return row < end ? row : -1;
}

export function nextInTree(tree: Tree, row: number, pattern: number): number {
  const end = tree.end(tree.root);
  const near = Math.min(end, row + NEAR);
  const found = seekRow(tree, row + 1, near, pattern);
  if (found >= 0 || near === end) return found;
  const rows = indexedRows(tree, tree.root, pattern);
  return rows ? (rows.at(firstAtOrAfter(rows, near)) ?? -1) : seekRow(tree, near, end, pattern);
}

export function firstFollowing(tree: Tree, row: number, pattern: number): number {
  return nextInTree(tree, tree.end(row) - 1, pattern);
}

/** Walks back over the rows that end before a node starts. Past the nearest, it uses an index. */
export class PrecedingCursor {
  readonly #tree: Tree;
  readonly #origin: number;
  readonly #pattern: number;
  #rows: Int32Array | null = null;
  /** Into `rows`; without them, the next row to look at. */
  #next: number;

  constructor(tree: Tree, origin: number, pattern: number) {
    this.#tree = tree;
    this.#origin = origin;
    this.#pattern = pattern;
    this.#next = origin - 1;
  }

  next(): number {
    const tree = this.#tree;
    const origin = this.#origin;
    while (!this.#rows && this.#next > tree.root) {
      const row = this.#next--;
      budget.spend(1);
      if (origin - row === NEAR) this.#rows = indexedRows(tree, tree.root, this.#pattern);
      if (this.#rows) this.#next = firstAtOrAfter(this.#rows, row) - 1;
      if (fits(tree.tags[row], this.#pattern) && tree.end(row) <= origin) return row;
    }
    while (this.#rows && this.#next >= 0) {
      const row = this.#rows[this.#next--];
      budget.spend(1);
      if (tree.end(row) <= origin) return row;
    }
    return -1;
  }
}

/** Walks the descendants or the children of a node, through an index where there is one. */
export class Cursor {
  readonly #tree: Tree;
  readonly #origin: number;
  readonly #end: number;
  readonly #pattern: number;
  readonly #rows: Int32Array | null;
  /** Into `rows`; without them, the next row to look at. */
  #next: number;

  /** `candidates`, in document order, are the only rows worth looking at. */
  constructor(tree: Tree, origin: number, pattern: number, candidates: Int32Array | null) {
    this.#tree = tree;
    this.#origin = origin;
    this.#end = tree.end(origin);
    this.#pattern = pattern;
    this.#rows = candidates;
    this.#next = candidates ? firstAtOrAfter(candidates, origin + 1) : origin + 1;
  }

  nextDescendant(): number {
    if (this.#rows) return this.#nextCandidate(this.#rows);
    const row = seekRow(this.#tree, this.#next, this.#end, this.#pattern);
    this.#next = row + 1;
    return row;
  }

  nextChild(): number {
    const tree = this.#tree;
    if (this.#rows) {
      let row = this.#nextCandidate(this.#rows);
      while (row >= 0 && tree.parent(row) !== this.#origin) row = this.#nextCandidate(this.#rows);
      return row;
    }
    const row = seekSibling(tree, this.#next, this.#end, this.#pattern);
    if (row >= 0) this.#next = tree.end(row);
    return row;
  }

  #nextCandidate(rows: Int32Array): number {
    while (this.#next < rows.length && rows[this.#next] < this.#end) {
      const row = rows[this.#next++];
      budget.spend(1);
      if (fits(this.#tree.tags[row], this.#pattern)) return row;
    }
    return -1;
  }
}

function indexedRows(tree: Tree, row: number, pattern: number): Int32Array | null {
  const isIndexed =
    isNamePattern(pattern) && (pattern & 7) === ELEMENT && tree.sizes[row] >= SMALL_SUBTREE;
  return isIndexed ? namedRows(tree, row, pattern) : null;
}

export function descendants(
  tree: Tree,
  row: number,
  pattern: number,
  candidates?: Int32Array | null,
): Cursor {
  return new Cursor(tree, row, pattern, candidates ?? indexedRows(tree, row, pattern));
}

export function countDescendants(tree: Tree, row: number, pattern: number): number {
  const end = tree.end(row);
  const rows = indexedRows(tree, row, pattern);
  if (rows) return firstAtOrAfter(rows, end) - firstAtOrAfter(rows, row + 1);
  const { tags } = tree;
  let count = 0;
  for (let next = row + 1; next < end; next++) if (fits(tags[next], pattern)) count++;
  budget.spend((end - row) >> 2);
  return count;
}

export function countPreceding(tree: Tree, row: number, pattern: number): number {
  const { root, tags } = tree;
  const rows = indexedRows(tree, root, pattern);
  let count = rows ? firstAtOrAfter(rows, row) : 0;
  if (!rows) {
    for (let earlier = root; earlier < row; earlier++) if (fits(tags[earlier], pattern)) count++;
    budget.spend((row - root) >> 2);
  }
  for (let above = row; (above = nextAncestor(tree, above, pattern)) >= 0;) count--;
  return count;
}
