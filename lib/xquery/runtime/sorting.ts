import { type Atomic, isText } from '../values/atomic.ts';
import { budget } from '../values/budget.ts';
import { CODEPOINT, type Collation } from '../values/collation.ts';
import { rankBy, type SortColumn, sortRows } from '../values/column-sort.ts';
import { compareForSort } from '../values/compare.ts';
import { Decimal } from '../values/decimal.ts';
import { Double } from '../values/double.ts';
import { isNotANumber } from '../values/numeric.ts';

export type Key = Atomic | null;

export interface SortRule {
  descending: boolean;
  emptyGreatest: boolean;
  collation: Collation;
}

/** Undefined unless each key is a number that shares its nearest double with no other such number. */
function asNumbers(keys: readonly Key[]): number[] | undefined {
  const numbers: number[] = [];
  for (const key of keys) {
    if (typeof key === 'number') numbers.push(key);
    else if (key instanceof Decimal && key.coefficient < 1e15 && key.coefficient > -1e15)
      numbers.push(key.toNumber());
    else if (key instanceof Double) numbers.push(Number.isNaN(key.value) ? 0 : key.value);
    else if (key === null) numbers.push(0);
    else return undefined;
  }
  return numbers;
}

function asTexts(keys: readonly Key[]): readonly string[] | undefined {
  if (keys.every((key) => typeof key === 'string')) return keys;
  if (!keys.every((key) => key === null || isText(key))) return undefined;
  return keys.map((key) => key?.toString() ?? '');
}

function asRanks(keys: readonly Key[], collation: Collation): number[] {
  const present = keys.filter((key) => key !== null);
  const ranks = rankBy(present, (left, right) => {
    budget.spend(1);
    return compareForSort(present[left], present[right], collation);
  });
  let next = 0;
  return keys.map((key) => (key === null ? 0 : ranks[next++]));
}

/** Orders the keys that are neither empty nor NaN. */
function valueColumn(keys: readonly Key[], { descending, collation }: SortRule): SortColumn {
  const numbers = asNumbers(keys);
  if (numbers) return { descending, numbers };
  const texts = collation === CODEPOINT ? asTexts(keys) : undefined;
  return texts ? { descending, texts } : { descending, numbers: asRanks(keys, collation) };
}

/** NaN stands between the empty sequence and the rest. */
function standing(key: Key): number {
  if (typeof key !== 'object') return 2;
  return key === null ? 0 : isNotANumber(key) ? 1 : 2;
}

/** The indexes of tuples in their stable order. There is one column of keys for each rule. */
export function sortTuples(
  columns: readonly (readonly Key[])[],
  rules: readonly SortRule[],
): number[] {
  const { length } = columns[0];
  if (length < 2) return length === 0 ? [] : [0];
  budget.spend(length);
  const sortColumns: SortColumn[] = [];
  columns.forEach((keys, index) => {
    const rule = rules[index];
    if (keys.some((key) => standing(key) < 2)) {
      const descending = rule.descending !== rule.emptyGreatest;
      sortColumns.push({ descending, numbers: keys.map(standing) });
    }
    sortColumns.push(valueColumn(keys, rule));
  });
  return sortRows(sortColumns, length);
}
