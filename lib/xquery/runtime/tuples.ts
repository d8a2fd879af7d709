import { budget } from '../context/budget.ts';
import { type Atomic, stringOf, TypedString, Untyped } from '../values/atomic.ts';
import { isNumeric, toDouble } from '../values/cast.ts';
import { CODEPOINT, type Collation, compareCodepoints } from '../values/collation.ts';
import { compareForSort, hashKey, sameAtomic } from '../values/compare.ts';
import { Double, Float } from '../values/double.ts';

type Key = Atomic | null;
type Comparer = (left: number, right: number) => number;

export interface SortRule {
  descending: boolean;
  emptyGreatest: boolean;
  collation: Collation;
}

const SURROGATE = /[\ud800-\udfff]/;

function isText(key: Key): boolean {
  return typeof key === 'string' || key instanceof Untyped || key instanceof TypedString;
}

function isNotANumber(key: Key): boolean {
  return (key instanceof Double || key instanceof Float) && Number.isNaN(key.value);
}

/** Compares keys that are present, by their index. Columns of one plain type are unboxed first. */
function presentComparer(keys: readonly Key[], collation: Collation): Comparer {
  const all = (test: (key: Atomic) => boolean): boolean =>
    keys.every((key) => key === null || test(key));
  if (all(isText)) {
    const texts = keys.map((key) => (key === null ? '' : stringOf(key)));
    if (collation !== CODEPOINT) return (a, b) => collation.compare(texts[a], texts[b]);
    if (texts.some((text) => SURROGATE.test(text))) {
      return (a, b) => compareCodepoints(texts[a], texts[b]);
    }
    return (a, b) => (texts[a] < texts[b] ? -1 : texts[a] === texts[b] ? 0 : 1);
  }
  const exactly: Comparer = (a, b) => compareForSort(keys[a] ?? 0, keys[b] ?? 0, collation);
  if (!all((key) => isNumeric(key) && !(key instanceof Float))) return exactly;
  const numbers = new Float64Array(keys.length);
  keys.forEach((key, index) => (numbers[index] = key === null ? 0 : toDouble(key)));
  const areExact = all((key) => typeof key === 'number') || keys.some((key) => key instanceof Double);
  // Rounding to a double never swaps two numbers; it can only make them equal.
  return (a, b) =>
    numbers[a] < numbers[b] ? -1 : numbers[a] > numbers[b] ? 1 : areExact ? 0 : exactly(a, b);
}

function columnComparer(keys: readonly Key[], rule: SortRule): Comparer {
  const present = presentComparer(keys, rule.collation);
  let compare = present;
  if (keys.some((key) => key === null || isNotANumber(key))) {
    const ranks = keys.map((key) => (key === null ? 2 : isNotANumber(key) ? 1 : 0));
    const side = rule.emptyGreatest ? 1 : -1;
    compare = (a, b) => (ranks[a] + ranks[b] === 0 ? present(a, b) : side * (ranks[a] - ranks[b]));
  }
  return rule.descending ? (a, b) => compare(b, a) : compare;
}

/** The indexes of tuples in their stable order. There is one column of keys for each rule. */
export function sortTuples(columns: readonly Key[][], rules: readonly SortRule[]): number[] {
  const compare = columns
    .map((keys, index) => columnComparer(keys, rules[index]))
    .reduceRight((rest, first) => (a, b) => first(a, b) || rest(a, b));
  const order = columns[0].map((_, index) => index);
  budget.spend(order.length);
  return order.sort(compare);
}

/** Numbers groups of tuples in the order in which they first appear. */
export class Grouping {
  /** For each group, its keys. */
  readonly keys: Key[][] = [];
  readonly #collations: readonly Collation[];
  /** Keys that differ may share a hash. Such groups are chained. */
  readonly #latestByHash = new Map<unknown, number>();
  readonly #earlier: (number | undefined)[] = [];

  constructor(collations: readonly Collation[]) {
    this.#collations = collations;
  }

  /** For one key that is text under the codepoint collation, and that is not boxed yet. */
  groupOfUntyped(text: string | null): number {
    return this.#latestByHash.get(text) ?? this.#add(text, [text === null ? null : new Untyped(text)]);
  }

  groupOf(keys: Key[]): number {
    let hash: unknown = this.#hash(keys, 0);
    for (let index = 1; index < keys.length; index++) {
      hash = `${String(hash)}\0${String(this.#hash(keys, index))}`;
    }
    for (let group = this.#latestByHash.get(hash); group !== undefined; group = this.#earlier[group]) {
      if (this.#hasKeys(group, keys)) return group;
    }
    return this.#add(hash, keys);
  }

  #hash(keys: readonly Key[], index: number): string | number | boolean | null {
    const key = keys[index];
    return key === null ? null : hashKey(key, this.#collations[index]);
  }

  #hasKeys(group: number, keys: readonly Key[]): boolean {
    const known = this.keys[group];
    for (let index = 0; index < keys.length; index++) {
      const left = known[index];
      const right = keys[index];
      if (left === right) continue;
      if (left === null || right === null) return false;
      if (!sameAtomic(left, right, this.#collations[index])) return false;
    }
    return true;
  }

  #add(hash: unknown, keys: Key[]): number {
    this.#earlier.push(this.#latestByHash.get(hash));
    this.#latestByHash.set(hash, this.keys.length);
    return this.keys.push(keys) - 1;
  }
}
