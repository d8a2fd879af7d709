import { childRows, firstAtOrAfter, WIDE_SUBTREE } from '../tree/indexes.ts';
import { XNode } from '../values/node.ts';
import { type Item, SequenceView, type Value } from '../values/sequence.ts';
import { ATTRIBUTE, type Tree } from '../values/tree.ts';

/** The siblings within this many rows are visited sooner than they are looked up. */
const NEAR = 128;

/** Some neighbours in a list of rows, forwards or backwards, as a sequence of nodes. */
class Rows extends SequenceView {
  readonly length: number;
  readonly #tree: Tree;
  readonly #rows: Int32Array;
  readonly #first: number;
  readonly #step: number;

  constructor(tree: Tree, rows: Int32Array, first: number, length: number, step: number) {
    super();
    this.length = length;
    this.#tree = tree;
    this.#rows = rows;
    this.#first = first;
    this.#step = step;
  }

  at(index: number): Item {
    return new XNode(this.#tree, this.#rows[this.#first + index * this.#step]);
  }

  slice(start: number, end: number): SequenceView {
    const step = this.#step;
    return new Rows(this.#tree, this.#rows, this.#first + start * step, end - start, step);
  }

  toArray(): readonly Item[] {
    return Array.from({ length: this.length }, (_, index) => this.at(index));
  }
}

function nodesAt(tree: Tree, rows: Int32Array, first: number, length: number, step: number): Value {
  if (length > 1) return new Rows(tree, rows, first, length, step);
  return length === 1 ? new XNode(tree, rows[first]) : null;
}

/** The parent, if the node has siblings that are worth an index; or else -1. */
export function wideParent(tree: Tree, row: number): number {
  const parent = tree.kind(row) >= ATTRIBUTE ? -1 : tree.parent(row);
  return parent >= 0 && tree.sizes[parent] >= WIDE_SUBTREE ? parent : -1;
}

/*
 * Each of these gives the nodes on an axis, nearest first, without visiting them; or `undefined` if
 * the tree has no index for that.
 */

export function listedChildren(tree: Tree, row: number, pattern: number): Value | undefined {
  const rows = tree.sizes[row] >= WIDE_SUBTREE ? childRows(tree, row, pattern) : undefined;
  return rows && nodesAt(tree, rows, 0, rows.length, 1);
}

export function listedFollowing(tree: Tree, row: number, pattern: number): Value | undefined {
  const parent = wideParent(tree, row);
  const isFar = parent >= 0 && tree.end(parent) - row >= NEAR;
  const rows = isFar && childRows(tree, parent, pattern);
  if (!rows) return undefined;
  const first = firstAtOrAfter(rows, row + 1);
  return nodesAt(tree, rows, first, rows.length - first, 1);
}

export function listedPreceding(tree: Tree, row: number, pattern: number): Value | undefined {
  const parent = wideParent(tree, row);
  const rows = parent >= 0 && row - parent >= NEAR && childRows(tree, parent, pattern);
  if (!rows) return undefined;
  const length = firstAtOrAfter(rows, row);
  return nodesAt(tree, rows, length - 1, length, -1);
}
