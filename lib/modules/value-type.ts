import { XNode } from '../xquery/tree/node.ts';
import {
  ANY_ITEM,
  atomicItem,
  EMPTY_SEQUENCE,
  type ItemType,
  type SequenceType,
} from '../xquery/types/sequence-type.ts';
import { XArray } from '../xquery/values/array.ts';
import { isAtomic, typeOf } from '../xquery/values/atomic.ts';
import { XMap } from '../xquery/values/map.ts';
import { Range } from '../xquery/values/range.ts';
import { isMany, type Item, toItems, type Value } from '../xquery/values/sequence.ts';

function typeOfItem(item: Item): ItemType {
  if (isAtomic(item)) return atomicItem(typeOf(item));
  if (item instanceof XNode) return { kind: 'node', nodeKind: item.kind };
  if (item instanceof XMap) return { kind: 'map' };
  return { kind: item instanceof XArray ? 'array' : 'function' };
}

function commonType(left: ItemType, right: ItemType): ItemType {
  if (left.kind === 'atomic' && right.kind === 'atomic') {
    let { type } = left;
    while (type.parent && !right.type.isSubtypeOf(type)) type = type.parent;
    return atomicItem(type);
  }
  if (left.kind === 'node' && right.kind === 'node') {
    return left.nodeKind === right.nodeKind ? left : { kind: 'node' };
  }
  if (left.kind === right.kind) return left;
  const areFunctions = [left, right].every(({ kind }) =>
    ['function', 'map', 'array'].includes(kind),
  );
  return areFunctions ? { kind: 'function' } : ANY_ITEM;
}

/** The narrowest simple type that a value matches. */
export function typeOfValue(value: Value): SequenceType {
  if (value === null) return EMPTY_SEQUENCE;
  const items = value instanceof Range ? [value.first] : toItems(value);
  const item = items.map(typeOfItem).reduce(commonType);
  return { item, min: 1, max: isMany(value) ? Infinity : 1 };
}
