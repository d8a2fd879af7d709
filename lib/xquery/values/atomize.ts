import { XArray } from './array.ts';
import { type Atomic, isAtomic, stringOf, TypedString, Untyped } from './atomic.ts';
import { isNumeric, toDouble } from './cast.ts';
import { Decimal } from './decimal.ts';
import { describeValue } from './describe.ts';
import { xqError } from './errors.ts';
import { XNode } from './node.ts';
import { Range } from './range.ts';
import {
  eachItem,
  fromItems,
  isMany,
  type Item,
  itemAt,
  SequenceView,
  toItems,
  type Value,
} from './sequence.ts';

export function pushAtomized(target: Atomic[], item: Item): void {
  if (item instanceof XNode) target.push(item.typedValue());
  else if (isAtomic(item)) target.push(item);
  else if (item instanceof XArray) {
    for (const member of item.members) {
      for (const inner of toItems(member)) pushAtomized(target, inner);
    }
  } else throw xqError('FOTY0013', `Cannot atomize ${describeValue(item)}.`);
}

export function atomizeAll(value: Value): readonly Atomic[] {
  const isRead = value instanceof SequenceView && value.readsDocuments;
  const stored = isRead ? undefined : toItems(value);
  if (stored?.every(isAtomic)) return stored;
  const items = stored ?? eachItem(value);
  const atomics: Atomic[] = [];
  for (const item of items) pushAtomized(atomics, item);
  return atomics;
}

/** `fn:data`. */
export function atomize(value: Value): Value {
  if (value instanceof XNode) return value.typedValue();
  if (value === null || isAtomic(value) || value instanceof Range) return value;
  return fromItems(atomizeAll(value));
}

/** Atomizes an operand that may hold one item at most. */
export function atomizeOptional(value: Value): Atomic | null {
  const atomized = atomize(value);
  if (atomized === null || isAtomic(atomized)) return atomized;
  throw xqError('XPTY0004', `Expected one item at most, found ${describeValue(atomized)}.`);
}

/** `fn:string`. */
export function stringValue(item: Item | null): string {
  if (typeof item === 'string') return item;
  if (item instanceof XNode) return item.stringValue();
  if (item === null) return '';
  if (isAtomic(item)) return stringOf(item);
  throw xqError('FOTY0014', `There is no string value for ${describeValue(item)}.`);
}

/** The atomized items as strings with spaces between them, as constructors join them. */
export function joinAtomized(value: Value): string {
  if (value instanceof XNode) return value.stringValue();
  if (value === null) return '';
  return isAtomic(value) ? stringOf(value) : atomizeAll(value).map(stringOf).join(' ');
}

export function effectiveBoolean(value: Value): boolean {
  if (typeof value !== 'object' || value === null) return Boolean(value);
  if (value instanceof XNode) return true;
  if (value instanceof Untyped || value instanceof TypedString) return value.value !== '';
  if (value instanceof Decimal) return !value.isZero();
  if (isAtomic(value) && isNumeric(value)) return Boolean(toDouble(value));
  if (value instanceof SequenceView && value.readsDocuments) return true;
  if (isMany(value) && itemAt(value, 0) instanceof XNode) return true;
  throw xqError('FORG0006', `There is no effective boolean value for ${describeValue(value)}.`);
}
