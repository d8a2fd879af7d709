import type { Axis } from '../syntax/ast.ts';
import { Untyped } from '../values/atomic.ts';
import { stringValue } from '../values/atomize.ts';
import { xqError } from '../values/errors.ts';
import { compareNodes, XNode } from '../values/node.ts';
import { count, fromItems, type Item, toItems, type Value } from '../values/sequence.ts';
import { ATTRIBUTE, DOCUMENT, TEXT, type Tree } from '../values/tree.ts';
import { failOn } from './failures.ts';

function isSorted(nodes: readonly XNode[]): boolean {
  for (let index = 1; index < nodes.length; index++) {
    if (compareNodes(nodes[index - 1], nodes[index]) >= 0) return false;
  }
  return true;
}

/** Sorting rows as integers is far quicker than sorting objects through a comparison. */
function sortRows(nodes: readonly XNode[], tree: Tree): XNode[] {
  const rows = new Int32Array(nodes.length);
  for (let index = 0; index < nodes.length; index++) rows[index] = nodes[index].row;
  rows.sort();
  const sorted: XNode[] = [];
  for (let index = 0; index < rows.length; index++) {
    if (index === 0 || rows[index] !== rows[index - 1]) sorted.push(new XNode(tree, rows[index]));
  }
  return sorted;
}

/** In document order, without duplicates. */
export function inDocumentOrder(nodes: readonly XNode[]): readonly XNode[] {
  if (isSorted(nodes)) return nodes;
  const { tree } = nodes[0];
  if (nodes.length > 32 && nodes.every((node) => node.tree === tree)) return sortRows(nodes, tree);
  return nodes
    .toSorted(compareNodes)
    .filter((node, index, sorted) => index === 0 || !node.is(sorted[index - 1]));
}

const isNode = (item: Item): item is XNode => item instanceof XNode;

/** The result of a path whose last step gave these items. */
export function pathResult(items: readonly Item[]): Value {
  if (items.every(isNode)) return fromItems(inDocumentOrder(items));
  if (items.some(isNode)) {
    throw xqError('XPTY0018', 'The last step of a path gives both nodes and other items.');
  }
  return fromItems(items);
}

/** The distance in document order, or `null` if an operand is empty. */
export function nodeOrder(left: Value, right: Value): number | null {
  if (left instanceof XNode && right instanceof XNode) return compareNodes(left, right);
  const stray = [left, right].find((operand) => operand !== null && !(operand instanceof XNode));
  return stray === undefined ? null : failOn('XPTY0004', 'one node at most to compare', stray);
}

export function documentRow(tree: Tree): number {
  if (tree.kind(tree.root) === DOCUMENT) return tree.root;
  throw xqError('XPDY0050', 'A path starts with "/", but the context node is not in a document.');
}

const FEW_TEXTS = 16;

/** The texts of a few nodes, strings or untyped values; `null` for any other value. */
export function fewTexts(value: Value): string[] | null {
  if (count(value) > FEW_TEXTS) return null;
  const items = toItems(value);
  const isText = (item: Item): boolean =>
    typeof item === 'string' || item instanceof Untyped || item instanceof XNode;
  return items.every(isText) ? items.map(stringValue) : null;
}

/** Of many context nodes, those few from which a sideways axis reaches all that any reaches. */
export function widestContexts(nodes: readonly XNode[], axis: Axis): Value {
  const isSibling = axis.endsWith('sibling');
  const reach = ({ tree, row }: XNode): number =>
    axis.startsWith('following') ? -tree.end(row) : row;
  const widest = new Map<Tree, Map<number, XNode>>();
  for (const node of nodes) {
    if (isSibling && node.kind >= ATTRIBUTE) continue;
    const byParent = widest.get(node.tree) ?? new Map<number, XNode>();
    const parent = isSibling ? node.tree.parent(node.row) : -1;
    const rival = byParent.get(parent);
    if (!rival || reach(node) > reach(rival)) widest.set(node.tree, byParent.set(parent, node));
  }
  return fromItems(
    Array.from(widest.values()).flatMap((byParent) => Array.from(byParent.values())),
  );
}

/** Compares a node's string value without making a string of it. */
export function hasValue(tree: Tree, row: number, value: string): boolean {
  const isText = (tree.tags[row] & 7) <= TEXT;
  const offsets = isText ? tree.textAt : tree.valueAt;
  const start = offsets[row];
  if (offsets[row + tree.sizes[row]] - start !== value.length) return false;
  const text = isText ? tree.text : tree.values;
  // Identifiers tend to differ at their end.
  for (let index = value.length - 1; index >= 0; index--) {
    if (text.charCodeAt(start + index) !== value.charCodeAt(index)) return false;
  }
  return true;
}
