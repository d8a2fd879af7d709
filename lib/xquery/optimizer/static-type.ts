import { isItemSubtype } from '../types/subtype.ts';
import { type AtomicType, XS } from '../values/atomic-type.ts';
import {
  ANY_ITEM,
  atomicItem,
  type ItemType,
  many,
  one,
  type SequenceType,
} from '../values/sequence-type.ts';
import { ATTRIBUTE, TEXT } from '../values/tree.ts';

/** What is known of a value before it is computed. */
export interface StaticType extends SequenceType {
  /** Its nodes are in document order, without duplicates. */
  ordered?: boolean;
  /** None of its nodes contains another. */
  peer?: boolean;
}

export const ANY_NODE: ItemType = { kind: 'node' };
export const BOOLEAN = one(atomicItem(XS.boolean));
export const INTEGER = one(atomicItem(XS.integer));
export const DOUBLE = one(atomicItem(XS.double));
export const STRING = one(atomicItem(XS.string));
export const UNTYPED = one(atomicItem(XS.untypedAtomic));
/** Of an expression that always fails. It disappears from a choice. */
export const NEVER: StaticType = { item: ANY_ITEM, min: 1, max: 0 };

export const isOrdered = (type: StaticType): boolean => type.max <= 1 || type.ordered === true;
export const isPeer = (type: StaticType): boolean => type.max <= 1 || type.peer === true;
export const isSingle = (type: SequenceType): boolean => type.min === 1 && type.max === 1;
export const holdsNodes = (type: SequenceType): boolean => type.item.kind === 'node';

/** Whether every item is of an atomic type. */
export function holds({ item }: SequenceType, type: AtomicType): boolean {
  return item.kind === 'atomic' && item.type !== XS.error && item.type.isSubtypeOf(type);
}

/** Whether the items, once atomized, compare with one another as strings. */
export function holdsText(type: SequenceType): boolean {
  return holdsNodes(type) || holds(type, XS.string) || holds(type, XS.untypedAtomic);
}

export function mayHoldNumbers({ item, max }: SequenceType): boolean {
  if (max === 0) return false;
  if (item.kind !== 'atomic') return item.kind === 'item';
  return item.type === XS.anyAtomicType || item.type.isSubtypeOf(XS.numeric);
}

function commonItem(left: ItemType, right: ItemType): ItemType {
  if (isItemSubtype(left, right)) return right;
  if (isItemSubtype(right, left)) return left;
  if (left.kind === 'node' && right.kind === 'node') {
    return left.nodeKind === right.nodeKind ? { kind: 'node', nodeKind: left.nodeKind } : ANY_NODE;
  }
  if (left.kind !== 'atomic' || right.kind !== 'atomic') return ANY_ITEM;
  const isNumeric = left.type.isSubtypeOf(XS.numeric) && right.type.isSubtypeOf(XS.numeric);
  return atomicItem(isNumeric ? XS.numeric : XS.anyAtomicType);
}

/** The type of a value that is of one of these types. */
export function either(types: readonly StaticType[]): StaticType {
  return types.reduce((left, right) => {
    if (left.max === 0) return { ...right, min: Math.min(left.min, right.min) };
    if (right.max === 0) return { ...left, min: Math.min(left.min, right.min) };
    return {
      item: commonItem(left.item, right.item),
      min: Math.min(left.min, right.min),
      max: Math.max(left.max, right.max),
      ordered: isOrdered(left) && isOrdered(right),
      peer: isPeer(left) && isPeer(right),
    };
  }, NEVER);
}

/** The type of values of these types, one after the other. */
export function concatenated(types: readonly StaticType[]): StaticType {
  const parts = types.filter((type) => type.max > 0);
  if (parts.length === 1) return parts[0];
  const min = parts.some((type) => type.min > 0) ? 1 : 0;
  return { item: either(parts).item, min, max: parts.length === 0 ? 0 : Infinity };
}

/** The type of one value of type `each` for every item of `input`. */
export function repeated(input: SequenceType, each: StaticType): StaticType {
  const min = Math.min(input.min, each.min);
  if (input.max <= 1) return { ...each, min };
  return { item: each.item, min, max: each.max === 0 ? 0 : Infinity };
}

export function atomized(type: SequenceType): SequenceType {
  const { item, min, max } = type;
  if (max === 0 || item.kind === 'atomic') return type;
  if (item.kind !== 'node') return many(atomicItem(XS.anyAtomicType));
  const { nodeKind } = item;
  const isUntyped = nodeKind !== undefined && (nodeKind <= TEXT || nodeKind === ATTRIBUTE);
  return { item: atomicItem(isUntyped ? XS.untypedAtomic : XS.anyAtomicType), min, max };
}

/** The type that arithmetic on these items works in, or `xs:anyAtomicType` if it is not known. */
export function numericBase(type: SequenceType): AtomicType {
  const atomic = atomized(type);
  if (holds(atomic, XS.untypedAtomic)) return XS.double;
  const bases = [XS.integer, XS.decimal, XS.double, XS.numeric];
  return bases.find((base) => holds(atomic, base)) ?? XS.anyAtomicType;
}

/** The result of arithmetic on two types that `numericBase` gave. */
export function promoted(left: AtomicType, right: AtomicType): AtomicType {
  const widestFirst = [XS.anyAtomicType, XS.double, XS.numeric, XS.decimal];
  return widestFirst.find((type) => left === type || right === type) ?? XS.integer;
}
