import { budget } from '../values/budget.ts';
import type { Tree } from '../values/tree.ts';
import { fits } from './patterns.ts';

/** In a smaller subtree, looking at each candidate is quick enough. */
export const LARGE_SUBTREE = 1024;
/** From this size on, a node that is searched again and again gets indexes of its own. */
export const WIDE_SUBTREE = 64;

function findRows(tree: Tree, pattern: number): Int32Array {
  const { tags, root } = tree;
  const rows: number[] = [];
  for (let row = root, end = tree.end(root); row < end; row++) {
    if (fits(tags[row], pattern)) rows.push(row);
  }
  return Int32Array.from(rows);
}

/** Rows by the hash of their value, in two flat arrays, so that it holds no strings. */
class ValueIndex {
  readonly #tree: Tree;
  readonly #rows: Int32Array;
  /** By hash, one more than the index of the first row that has it; 0 for none. */
  readonly #heads: Int32Array;
  readonly #next: Int32Array;

  constructor(tree: Tree, rows: Int32Array) {
    this.#tree = tree;
    this.#rows = rows;
    this.#heads = new Int32Array(2 ** (32 - Math.clz32(rows.length)));
    this.#next = new Int32Array(rows.length);
    for (let index = rows.length - 1; index >= 0; index--) {
      const slot = this.#slot(tree.stringValue(rows[index]));
      this.#next[index] = this.#heads[slot];
      this.#heads[slot] = index + 1;
    }
  }

  #slot(value: string): number {
    let hash = value.length;
    for (let index = Math.max(0, value.length - 48); index < value.length; index++) {
      hash = Math.imul(hash ^ value.charCodeAt(index), 0x01000193);
    }
    return (hash ^ (hash >>> 15)) & (this.#heads.length - 1);
  }

  /** Undefined if there are more than `most`. */
  find(value: string, most: number): number[] | undefined {
    const found: number[] = [];
    let visits = 0;
    for (let link = this.#heads[this.#slot(value)]; link > 0; link = this.#next[link - 1]) {
      if (++visits > most) return undefined;
      const row = this.#rows[link - 1];
      if (this.#tree.stringValue(row) === value) found.push(row);
    }
    return found;
  }
}

/** An index is built once scans for what it would hold have cost as much as building it. */
class Indexes {
  readonly scanned = new Map<number, number>();
  readonly byName = new Map<number, Int32Array>();
  readonly probed = new Map<number, number>();
  readonly byValue = new Map<number, ValueIndex>();
  /** By pattern and parent. `null` after the first request. */
  readonly children = new Map<number, Map<number, Int32Array | null>>();
}

const indexes = new WeakMap<Tree, Indexes>();

function indexesOf(tree: Tree): Indexes {
  let found = indexes.get(tree);
  if (!found) indexes.set(tree, (found = new Indexes()));
  return found;
}

function hasPaid(
  spent: Map<number, number>,
  pattern: number,
  rows: number,
  price: number,
): boolean {
  const total = (spent.get(pattern) ?? 0) + rows;
  spent.set(pattern, total);
  return total > price;
}

/** All rows of a tree that fit a pattern, or `null` if the subtree of `row` is to be scanned. */
export function namedRows(tree: Tree, row: number, pattern: number): Int32Array | null {
  const { byName, scanned } = indexesOf(tree);
  let rows = byName.get(pattern);
  if (!rows) {
    if (!hasPaid(scanned, pattern, tree.sizes[row], tree.sizes[tree.root])) return null;
    byName.set(pattern, (rows = findRows(tree, pattern)));
  }
  return rows;
}

/** So many children are visited sooner than they are looked up, and their list would waste memory. */
const FEW_CHILDREN = 16;

function hasFewChildren(tree: Tree, parent: number): boolean {
  const end = tree.end(parent);
  let row = tree.firstChild(parent);
  for (let seen = 0; seen < FEW_CHILDREN && row < end; seen++) row = tree.end(row);
  return row >= end;
}

/** Of many children of `parent`, those that fit a pattern, from the second time that they are asked for. */
export function childRows(tree: Tree, parent: number, pattern: number): Int32Array | undefined {
  if (hasFewChildren(tree, parent)) return undefined;
  const { children } = indexesOf(tree);
  let byParent = children.get(pattern);
  if (!byParent) children.set(pattern, (byParent = new Map()));
  const known = byParent.get(parent);
  if (known === undefined) byParent.set(parent, null);
  if (known !== null) return known;
  const found: number[] = [];
  for (let row = tree.firstChild(parent); row < tree.end(parent); row = tree.end(row)) {
    budget.spend(1);
    if (fits(tree.tags[row], pattern)) found.push(row);
  }
  const rows = Int32Array.from(found);
  byParent.set(parent, rows);
  return rows;
}

/**
 * The descendants of `row` that are `height` levels above a node that fits a pattern and has one
 * of these values, in document order; or `null` if looking at each candidate is the better way.
 */
export function ownersOfValues(
  tree: Tree,
  row: number,
  pattern: number,
  height: number,
  values: readonly string[],
): Int32Array | null {
  const size = tree.sizes[row];
  const { byName, byValue, probed } = indexesOf(tree);
  let index = byValue.get(pattern);
  if (!index) {
    if (!hasPaid(probed, pattern, size, tree.sizes[tree.root])) return null;
    byValue.set(
      pattern,
      (index = new ValueIndex(tree, byName.get(pattern) ?? findRows(tree, pattern))),
    );
  }
  const most = size >> 8;
  const owners = new Set<number>();
  for (const value of values) {
    const found = index.find(value, most);
    if (!found || owners.size > most) return null;
    for (let owner of found) {
      for (let level = 0; level < height && owner > row; level++) owner = tree.parent(owner);
      if (owner > row && owner < row + size) owners.add(owner);
    }
  }
  return new Int32Array(owners).sort();
}

/** The index of the first of the sorted rows that is not before `row`. */
export function firstAtOrAfter(rows: ArrayLike<number>, row: number): number {
  let low = 0;
  let high = rows.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rows[middle] < row) low = middle + 1;
    else high = middle;
  }
  return low;
}
