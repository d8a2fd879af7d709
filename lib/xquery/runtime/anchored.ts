import { WIDE_SUBTREE } from '../tree/indexes.ts';
import { XNode } from '../values/node.ts';
import type { Value } from '../values/sequence.ts';
import type { Tree } from '../values/tree.ts';

/**
 * The values of an expression that depends on one node alone. It keeps the last, and those of large
 * nodes, to which a walk through a tree comes back after each of their children.
 */
export class AnchoredValues {
  readonly #ofLarge = new WeakMap<Tree, Map<number, Value>>();
  #lastAnchor: XNode | undefined;
  #lastValue: Value = null;

  get(anchor: Value): Value | undefined {
    if (!(anchor instanceof XNode)) return undefined;
    const { tree, row } = anchor;
    if (this.#lastAnchor?.row === row && this.#lastAnchor.tree === tree) return this.#lastValue;
    return tree.sizes[row] >= WIDE_SUBTREE ? this.#ofLarge.get(tree)?.get(row) : undefined;
  }

  set(anchor: Value, value: Value): void {
    if (!(anchor instanceof XNode)) return;
    const { tree, row } = anchor;
    this.#lastAnchor = anchor;
    this.#lastValue = value;
    if (tree.sizes[row] < WIDE_SUBTREE) return;
    const byRow = this.#ofLarge.get(tree) ?? new Map<number, Value>();
    this.#ofLarge.set(tree, byRow.set(row, value));
  }
}
