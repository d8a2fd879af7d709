import type { CastTarget } from '../syntax/ast.ts';
import { add, divide, integerDivide, modulo, multiply, subtract } from '../values/arithmetic.ts';
import { XArray } from '../values/array.ts';
import { XS } from '../values/atomic-type.ts';
import { type Atomic, isAtomic, TypedInteger, Untyped } from '../values/atomic.ts';
import { atomize, atomizeAll, effectiveBoolean } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { cast, castable, castToList, isNumeric, toDouble } from '../values/cast.ts';
import { CODEPOINT } from '../values/collation.ts';
import { type Comparator, compareValues } from '../values/compare.ts';
import { describeValue } from '../values/describe.ts';
import { xqError, XQueryError } from '../values/errors.ts';
import { MapBuilder, XMap } from '../values/map.ts';
import type { Namespaces } from '../values/namespaces.ts';
import { Range } from '../values/range.ts';
import {
  eachItem,
  fromItems,
  isMany,
  type Item,
  itemAt,
  pushAll,
  slice,
  toItems,
  type Value,
} from '../values/sequence.ts';
import { compareSequences, type ComparisonRules } from './comparisons.ts';
import { failOn } from './failures.ts';

export const OPERATIONS = {
  '+': add,
  '-': subtract,
  '*': multiply,
  div: divide,
  idiv: integerDivide,
  mod: modulo,
} as const;

/** The position that a predicate's value selects: `null` if it is no number, 0 if it fits none. */
function selectedPosition(value: Value): number | null {
  if (typeof value === 'number') return value;
  if (value === null || !isAtomic(value) || !isNumeric(value)) return null;
  const position = toDouble(value);
  const isWhole = Number.isSafeInteger(position) && compareValues('eq', value, position, CODEPOINT);
  return isWhole ? position : 0;
}

export function predicateHolds(value: Value, position: number): boolean {
  const selected = selectedPosition(value);
  return selected === null ? effectiveBoolean(value) : selected === position;
}

/** Filters by a predicate that has the same value for every item. */
export function selectBy(input: Value, predicate: Value): Value {
  const selected = selectedPosition(predicate);
  if (selected !== null) return itemAt(input, selected - 1);
  return effectiveBoolean(predicate) ? input : null;
}

/** An untyped value as the number that it is compared as, if it is one. */
function asNumber(value: Atomic): Atomic {
  return value instanceof Untyped && castable(value, XS.double) ? cast(value, XS.double) : value;
}

/** `input[position() = wanted]`. */
export function selectEqual(input: Value, rules: ComparisonRules, wanted: Value): Value {
  if (wanted === null) return null;
  if (wanted instanceof Range && wanted.step === 1) {
    const start = Number(wanted.first) - 1;
    return slice(input, start, start + wanted.length);
  }
  if (typeof wanted === 'number') return itemAt(input, wanted - 1);
  const numbers = wanted instanceof Range ? undefined : atomizeAll(wanted).map(asNumber);
  if (numbers?.every(isNumeric)) {
    const positions = [...new Set(numbers.map((number) => selectedPosition(number) ?? 0))];
    positions.sort((left, right) => left - right);
    return fromItems(positions.flatMap((position) => itemAt(input, position - 1) ?? []));
  }
  const selected: Item[] = [];
  let position = 0;
  for (const item of eachItem(input)) {
    budget.spend(1);
    if (compareSequences(rules, ++position, wanted)) selected.push(item);
  }
  return fromItems(selected);
}

/** `input[position() operator bound]`, for an operator of order and an integer. */
export function selectStretch(input: Value, operator: Comparator, bound: Value): Value {
  const first = Number(itemAt(bound, 0));
  const boundary = operator === 'le' || operator === 'gt' ? first : first - 1;
  return operator.startsWith('l') ? slice(input, 0, boundary) : slice(input, boundary, Infinity);
}

export function castOptional(
  value: Atomic | null,
  { type, list }: CastTarget,
  namespaces: Namespaces,
): Value {
  if (value === null) return null;
  return list ? fromItems(castToList(value, type)) : cast(value, type, namespaces);
}

export function isCastable(
  operand: Value,
  target: CastTarget,
  optional: boolean,
  namespaces: Namespaces,
): boolean {
  const value = atomize(operand);
  if (value === null) return optional;
  if (!isAtomic(value)) return false;
  if (!target.list) return castable(value, target.type, namespaces);
  try {
    castToList(value, target.type);
    return true;
  } catch (error) {
    if (error instanceof XQueryError) return false;
    throw error;
  }
}

export function addEntry(builder: MapBuilder, key: Atomic, value: Value): void {
  const { size } = builder;
  builder.set(key, value);
  if (builder.size === size) {
    throw xqError('XQDY0137', `A map has two entries for the key ${describeValue(key)}.`);
  }
}

function lookupIn(container: Item, key: Atomic): Value {
  if (container instanceof XMap) return container.get(key) ?? null;
  if (!(container instanceof XArray)) return failOn('XPTY0004', 'a map or an array', container);
  if (typeof key === 'number') return container.member(key);
  return key instanceof TypedInteger ? container.member(key.value) : container.call(key);
}

function allValues(container: Item): readonly Value[] {
  if (container instanceof XMap) return Array.from(container.entries(), (entry) => entry[1]);
  if (container instanceof XArray) return container.members;
  return failOn('XPTY0004', 'a map or an array', container);
}

/** `input?keys`, or `input?*` without keys. */
export function lookup(input: Value, keys?: Value): Value {
  if (input !== null && !isMany(input) && keys !== undefined && isAtomic(keys)) {
    return lookupIn(input, keys);
  }
  const atomicKeys = keys === undefined ? undefined : atomizeAll(keys);
  const found: Item[] = [];
  for (const container of toItems(input)) {
    if (!atomicKeys) for (const value of allValues(container)) pushAll(found, value);
    else for (const key of atomicKeys) pushAll(found, lookupIn(container, key));
  }
  return fromItems(found);
}

export function addEntries(builder: MapBuilder, maps: Value): void {
  for (const map of toItems(maps) as readonly XMap[]) {
    budget.spend(map.size);
    for (const [key, value] of map.entries()) addEntry(builder, key, value);
  }
}
