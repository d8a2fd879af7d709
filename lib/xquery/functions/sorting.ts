import { type Atomic, isAtomic, Untyped } from '../values/atomic.ts';
import { atomize, atomizeAll } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { hasSurrogates } from '../values/codepoints.ts';
import { CODEPOINT, type Collation } from '../values/collation.ts';
import { sortRows } from '../values/column-sort.ts';
import { compareForSort } from '../values/compare.ts';
import { Double } from '../values/double.ts';
import type { FunctionItem } from '../values/function-item.ts';
import type { Value } from '../values/sequence.ts';
import { callBack } from './callback.ts';

export type IndexOrder = (left: number, right: number) => number;

function isNumber(key: unknown): key is number {
  return typeof key === 'number' && !Number.isNaN(key);
}

/** Whether JavaScript's own order of strings is that of codepoints. */
function isPlainText(key: unknown): key is string {
  return typeof key === 'string' && !hasSurrogates(key);
}

function unboxed(key: Value): Value {
  return key instanceof Untyped || key instanceof Double ? key.value : key;
}

function compareSequences(
  left: readonly Atomic[],
  right: readonly Atomic[],
  collation: Collation,
): number {
  for (let index = 0; index < left.length && index < right.length; index++) {
    const order = compareForSort(left[index], right[index], collation);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

/** The quickest comparison that suits all the keys. */
export function orderOf(keys: readonly Value[], collation: Collation): IndexOrder {
  const plain = keys.map(unboxed);
  if (plain.every(isNumber)) return (left, right) => plain[left] - plain[right] || 0;
  if (collation === CODEPOINT && plain.every(isPlainText)) {
    return (left, right) =>
      plain[left] < plain[right] ? -1 : Number(plain[left] !== plain[right]);
  }
  if (keys.every(isAtomic)) {
    return (left, right) => {
      budget.spend(1);
      return compareForSort(keys[left], keys[right], collation);
    };
  }
  const sequences = keys.map(atomizeAll);
  return (left, right) => {
    budget.spend(1);
    return compareSequences(sequences[left], sequences[right], collation);
  };
}

function sortedIndexes(keys: readonly Value[], collation: Collation): number[] {
  const plain = keys.map(unboxed);
  if (plain.every(isNumber)) return sortRows([{ descending: false, numbers: plain }], keys.length);
  if (collation === CODEPOINT && plain.every((key) => typeof key === 'string'))
    return sortRows([{ descending: false, texts: plain }], keys.length);
  return keys.map((_, index) => index).sort(orderOf(keys, collation));
}

/** A stable sort, for `fn:sort` and `array:sort`. Without a function, a value's data is its key. */
export function sortValues<Each extends Value>(
  values: readonly Each[],
  collation: Collation,
  key?: FunctionItem,
): readonly (Each | number)[] {
  budget.spend(values.length);
  if (!key && values.every(isNumber)) {
    // A typed array sorts without calling back. `Math.trunc` makes small integers unboxed again.
    const sorted = new Float64Array(values as readonly number[]).sort();
    return values.map((_, index) => Math.trunc(sorted[index]));
  }
  const keys = values.map((value) => {
    budget.spend(1);
    return key ? callBack(key, value) : atomize(value);
  });
  return sortedIndexes(keys, collation).map((index) => values[index]);
}
