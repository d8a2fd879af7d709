import { type Atomic, isAtomic, Untyped } from '../values/atomic.ts';
import { atomize, atomizeAll } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { isNumeric, toDouble } from '../values/cast.ts';
import { CODEPOINT, type Collation } from '../values/collation.ts';
import { type Comparator, compareGeneral, sameAtomic } from '../values/compare.ts';
import { KeyTable } from '../values/key-table.ts';
import type { Namespaces } from '../values/namespaces.ts';
import { isNotANumber } from '../values/numeric.ts';
import { Range } from '../values/range.ts';
import { count, fromItems, isLongList, isMany, itemAt, type Value } from '../values/sequence.ts';

/** Everything about a general comparison but its operands. */
export interface ComparisonRules {
  operator: Comparator;
  collation: Collation;
  namespaces: Namespaces;
}

/** A shorter list is searched sooner than it is looked up. */
const LONG_LIST = 16;
/** Building a set costs about as much as this many searches. */
const SEARCHES_BEFORE_SET = 3;

/** A long sequence that `=` has searched. */
interface SearchedList {
  atomics: readonly Atomic[];
  searches: number;
  /** Set once it pays, if they are all text or all small integers. */
  members?: { kind: string; set: Set<string | number | undefined> };
  /** For other values, by the rules of each expression that searches it. */
  tables?: WeakMap<ComparisonRules, KeyTable>;
}

const searchedLists = new WeakMap<object, SearchedList>();

/** A value as JavaScript's `===` compares it with others of its kind, if there is such a form. */
function plainKey(value: Atomic): string | number | undefined {
  if (typeof value === 'string' || typeof value === 'number') return value;
  return value instanceof Untyped ? value.value : undefined;
}

function searched(list: object & Value): SearchedList {
  let found = searchedLists.get(list);
  if (!found) searchedLists.set(list, (found = { atomics: atomizeAll(list), searches: 0 }));
  if (++found.searches === SEARCHES_BEFORE_SET) {
    const keys = found.atomics.map(plainKey);
    const kind = typeof keys[0];
    if (kind !== 'undefined' && keys.every((key) => typeof key === kind)) {
      found.members = { kind, set: new Set(keys) };
    }
  }
  return found;
}

/** The indexes at which a list may hold `probe`, once it has been searched often enough to know. */
function likelyIndexes(
  list: SearchedList,
  rules: ComparisonRules,
  general: boolean,
  probe: Atomic,
): readonly number[] | undefined {
  if (list.searches <= 2 * SEARCHES_BEFORE_SET) return undefined;
  let table = (list.tables ??= new WeakMap<ComparisonRules, KeyTable>()).get(rules);
  if (!table) {
    list.tables.set(rules, (table = new KeyTable({ ...rules, general })));
    for (const [index, key] of list.atomics.entries()) table.add(key, index);
  }
  return table.candidates(probe);
}

/** `fn:index-of`, for a list that may be searched again. */
export function positionsIn(rules: ComparisonRules, input: Value, wanted: Atomic): Value {
  const list = isLongList(input) ? searched(input) : undefined;
  const atomics = list?.atomics ?? atomizeAll(input);
  if (isNotANumber(wanted)) return null;
  const likely = list && likelyIndexes(list, rules, false, wanted);
  const { length } = likely ?? atomics;
  budget.spend(length);
  const positions: number[] = [];
  for (let next = 0; next < length; next++) {
    const index = likely ? likely[next] : next;
    if (sameAtomic(atomics[index], wanted, rules.collation)) positions.push(index + 1);
  }
  return fromItems(positions);
}

/** The items of a range that decide every comparison with `other`. */
function decisiveItems(range: Range, other: Atomic): Atomic[] {
  const ends = [range.at(0), range.at(range.length - 1)];
  if (typeof other === 'bigint') {
    const isInside = ends.some((end) => end <= other) && ends.some((end) => end >= other);
    return isInside ? [...ends, other] : ends;
  }
  const offset = Math.round((toDouble(other) - Number(range.first)) * range.step);
  return offset > 0 && offset < range.length ? [...ends, range.at(offset)] : ends;
}

function compareWithAll(rules: ComparisonRules, left: Atomic, right: Value): boolean {
  const { operator, collation, namespaces } = rules;
  let candidates: readonly Atomic[];
  if (right instanceof Range && (isNumeric(left) || left instanceof Untyped)) {
    candidates = decisiveItems(right, left);
  } else if (isMany(right) && right.length >= LONG_LIST) {
    const list = searched(right);
    const { atomics, members } = list;
    const key = operator === 'eq' && collation === CODEPOINT ? plainKey(left) : undefined;
    if (members?.kind === typeof key) return members.set.has(key);
    const likely = operator === 'eq' ? likelyIndexes(list, rules, true, left) : undefined;
    if (likely)
      return likely.some((index) =>
        compareGeneral('eq', left, atomics[index], collation, namespaces),
      );
    candidates = atomics;
  } else candidates = atomizeAll(right);
  budget.spend(candidates.length);
  for (const candidate of candidates) {
    if (compareGeneral(operator, left, candidate, collation, namespaces)) return true;
  }
  return false;
}

/** A general comparison of any two values. A long list does best on the right. */
export function compareSequences(rules: ComparisonRules, left: Value, right: Value): boolean {
  if (rules.operator === 'eq' && isMany(left) && !isMany(right)) {
    return compareSequences(rules, right, left);
  }
  const first = atomize(left);
  if (first === null) return false;
  if (isAtomic(first)) {
    if (!isAtomic(right)) return compareWithAll(rules, first, right);
    return compareGeneral(rules.operator, first, right, rules.collation, rules.namespaces);
  }
  for (let index = 0, length = count(first); index < length; index++) {
    const item = itemAt(first, index);
    if (isAtomic(item) && compareWithAll(rules, item, right)) return true;
  }
  return false;
}
