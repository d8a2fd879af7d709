import { partitionPoint } from '../base/partition-point.ts';
import { budget } from '../values/budget.ts';
import { compareNodes, XNode } from '../values/node.ts';
import {
  concatenate,
  count,
  fromItems,
  isLongList,
  itemAt,
  toItems,
  type Value,
} from '../values/sequence.ts';
import { failOn } from './failures.ts';
import { inDocumentOrder } from './nodes.ts';

type Operator = 'union' | 'intersect' | 'except';

/** A set that is this many times larger than the other is searched, not merged. */
const LOPSIDED = 16;

/** Each long list that has been an operand, in document order and without duplicates. */
const knownSets = new WeakMap<object, Value>();

function remembered(list: Value, set: Value): Value {
  if (isLongList(list)) knownSets.set(list, set);
  return set;
}

function asSet(value: Value, operator: Operator): Value {
  if (value === null || value instanceof XNode) return value;
  const known = isLongList(value) && knownSets.get(value);
  if (known) return known;
  const items = toItems(value);
  budget.spend(items.length);
  const stray = items.find((item) => !(item instanceof XNode));
  if (stray !== undefined) return failOn('XPTY0004', `nodes as the operands of ${operator}`, stray);
  return remembered(value, fromItems(inDocumentOrder(items as readonly XNode[])));
}

const nodesOf = (set: Value): readonly XNode[] => toItems(set) as readonly XNode[];
const nodeAt = (set: Value, index: number): XNode => itemAt(set, index) as XNode;

function contains(set: Value, node: XNode): boolean {
  const size = count(set);
  const index = partitionPoint(size, (each) => compareNodes(nodeAt(set, each), node) < 0);
  return index < size && nodeAt(set, index).is(node);
}

function merged(operator: Operator, left: readonly XNode[], right: readonly XNode[]): Value {
  budget.spend(left.length + right.length);
  const result: XNode[] = [];
  let next = 0;
  for (const node of left) {
    for (; next < right.length && compareNodes(right[next], node) < 0; next++) {
      if (operator === 'union') result.push(right[next]);
    }
    const isShared = next < right.length && right[next].is(node);
    if (isShared) next++;
    if (operator === 'union' || isShared === (operator === 'intersect')) result.push(node);
  }
  if (operator === 'union') while (next < right.length) result.push(right[next++]);
  return fromItems(result);
}

/** A set that grows at either end, or not at all, is not copied. */
function extended(large: Value, added: readonly XNode[]): Value {
  const [first, last] = [added.at(0), added.at(-1)];
  if (!first || !last) return large;
  if (compareNodes(nodeAt(large, count(large) - 1), first) < 0)
    return concatenate(large, fromItems(added));
  if (compareNodes(last, nodeAt(large, 0)) < 0) return concatenate(fromItems(added), large);
  return merged('union', nodesOf(large), added);
}

function combineSets(operator: Operator, left: Value, right: Value): Value {
  const [small, large] = count(left) <= count(right) ? [left, right] : [right, left];
  if (count(large) <= LOPSIDED * count(small))
    return merged(operator, nodesOf(left), nodesOf(right));
  const isKept = (node: XNode): boolean => contains(large, node) === (operator === 'intersect');
  const kept = nodesOf(small).filter(isKept);
  if (operator === 'union') return extended(large, kept);
  if (operator === 'intersect' || small === left) return fromItems(kept);
  return kept.length === count(small) ? left : merged(operator, nodesOf(left), nodesOf(right));
}

export function combineNodes(operator: Operator, left: Value, right: Value): Value {
  const set = combineSets(operator, asSet(left, operator), asSet(right, operator));
  return remembered(set, set);
}
