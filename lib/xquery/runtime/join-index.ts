import { budget } from '../context/budget.ts';
import { XQueryError } from '../errors.ts';
import { XNode } from '../tree/node.ts';
import type { AtomicType } from '../values/atomic-type.ts';
import { type Atomic, stringOf, Untyped } from '../values/atomic.ts';
import { atomizeAll, atomizeOptional } from '../values/atomize.ts';
import { isNumeric, toDouble } from '../values/cast.ts';
import { compareGeneral, compareValues, hashKey } from '../values/compare.ts';
import { Double, Float } from '../values/double.ts';
import type { Item, Value } from '../values/sequence.ts';
import type { ComparisonRules } from './comparisons.ts';

/** Indexes of keys, by what they hash to. */
type Buckets = Map<unknown, number[]>;

const NONE: readonly number[] = [];

const isText = (value: Atomic): boolean => typeof value === 'string' || value instanceof Untyped;

function bucketsOf(hashes: Iterable<unknown>): Buckets {
  const buckets: Buckets = new Map();
  let index = 0;
  for (const hash of hashes) {
    const bucket = buckets.get(hash);
    if (bucket) bucket.push(index++);
    else buckets.set(hash, [index++]);
  }
  return buckets;
}

/** The keys as doubles, for comparisons that would cast or promote them to that. */
class NumericKeys {
  readonly values: Float64Array;
  #buckets: Buckets | undefined;
  #sorted: number[] | undefined;

  constructor(keys: readonly Atomic[]) {
    this.values = Float64Array.from(keys, toDouble);
  }

  equalTo(probe: number): readonly number[] {
    if (Number.isNaN(probe)) return NONE;
    return (this.#buckets ??= bucketsOf(this.values)).get(probe) ?? NONE;
  }

  /** The indexes of all keys but NaN, by rising value. */
  get sorted(): readonly number[] {
    const { values } = this;
    return (this.#sorted ??= Array.from(values.keys())
      .filter((index) => !Number.isNaN(values[index]))
      .sort((left, right) => values[left] - values[right] || 0));
  }

  /** The stretch of `sorted` for which `key operator probe` holds. */
  stretch(operator: string, probe: number): [start: number, end: number] {
    if (Number.isNaN(probe)) return [0, 0];
    const { sorted, values } = this;
    const skipsEqual = operator === 'le' || operator === 'gt';
    let low = 0;
    let high = sorted.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const key = values[sorted[middle]];
      if (key < probe || (skipsEqual && key === probe)) low = middle + 1;
      else high = middle;
    }
    return operator.startsWith('l') ? [0, low] : [low, sorted.length];
  }
}

/**
 * The items of a join's input, with their keys. Where a table cannot give just what comparing
 * each key would give, errors included, it compares each key.
 */
export class JoinIndex {
  readonly items: Item[] = [];
  readonly #rules: ComparisonRules;
  readonly #general: boolean;
  readonly #keys: Atomic[] = [];
  /** For each key, the index of its item. */
  readonly #owners: number[] = [];
  #textKeys = 0;
  #untypedKeys = 0;
  #numericKeys = 0;
  #doubleKeys = 0;
  #integerKeys = 0;
  #hasSeveralKeys = false;
  #commonType: AtomicType | false | undefined;
  #byText: Buckets | undefined;
  #byHash: Buckets | undefined;
  /** `null` if some key is not a number. */
  #numeric: NumericKeys | null | undefined;

  constructor(rules: ComparisonRules, general: boolean) {
    this.#rules = rules;
    this.#general = general;
  }

  add(item: Item, keyValue: Value): void {
    const keys = this.#atomics(keyValue);
    this.#hasSeveralKeys ||= keys.length > 1;
    for (const key of keys) {
      this.#keys.push(key);
      this.#owners.push(this.items.length);
      if (isText(key)) this.#textKeys++;
      else if (isNumeric(key) && !(key instanceof Float)) this.#numericKeys++;
      if (key instanceof Untyped) this.#untypedKeys++;
      else if (key instanceof Double) this.#doubleKeys++;
      else if (typeof key === 'number') this.#integerKeys++;
    }
    this.items.push(item);
  }

  /** The indexes of the matching items, rising. */
  find(probeValue: Value): readonly number[] {
    const probes = this.#atomics(probeValue);
    const keys =
      probes.length === 1
        ? this.#matchingKeys(probes[0])
        : probes.flatMap((probe) => this.#matchingKeys(probe)).sort((a, b) => a - b);
    budget.spend(keys.length);
    const isOneToOne = !this.#hasSeveralKeys && this.#keys.length === this.items.length;
    if (isOneToOne && probes.length === 1) return keys;
    return keys
      .map((key) => this.#owners[key])
      .filter((owner, index, owners) => index === 0 || owner !== owners[index - 1]);
  }

  /** How many items match. For a range, that is known without finding them. */
  count(probeValue: Value): number {
    const { operator } = this.#rules;
    const probes = this.#atomics(probeValue);
    const isSimpleRange = operator !== 'eq' && probes.length === 1 && !this.#hasSeveralKeys;
    const numeric = isSimpleRange ? this.#asDoubles(probes[0]) : null;
    if (!numeric) return this.find(probeValue).length;
    const [start, end] = numeric.stretch(operator, toDouble(probes[0]));
    return end - start;
  }

  #atomics(value: Value): readonly Atomic[] {
    if (value instanceof XNode) return [value.typedValue()];
    if (this.#general) return atomizeAll(value);
    const atomic = atomizeOptional(value);
    return atomic === null ? [] : [atomic];
  }

  #matchingKeys(probe: Atomic): readonly number[] {
    const keys = this.#keys;
    const { operator, collation } = this.#rules;
    if (operator === 'eq' && this.#textKeys === keys.length && isText(probe)) {
      this.#byText ??= bucketsOf(keys.map((key) => collation.key(stringOf(key))));
      return this.#byText.get(collation.key(stringOf(probe))) ?? NONE;
    }
    const numeric = this.#asDoubles(probe);
    if (numeric && operator === 'eq') return numeric.equalTo(toDouble(probe));
    if (numeric) {
      const [start, end] = numeric.stretch(operator, toDouble(probe));
      return Array.from(Int32Array.from(numeric.sorted.slice(start, end)).sort());
    }
    const matches = (index: number): boolean => this.#compare(keys[index], probe);
    if (operator === 'eq' && this.#hashesAgree(probe)) {
      this.#byHash ??= bucketsOf(keys.map((key) => hashKey(key, collation)));
      return this.#byHash.get(hashKey(probe, collation))?.filter(matches) ?? NONE;
    }
    budget.spend(keys.length);
    return Array.from(keys.keys()).filter(matches);
  }

  #compare(key: Atomic, probe: Atomic): boolean {
    const { operator, collation, namespaces } = this.#rules;
    return this.#general
      ? compareGeneral(operator, key, probe, collation, namespaces)
      : compareValues(operator, key, probe, collation);
  }

  /** Whether the probe and all keys are numbers, or all are of one other type. */
  #hashesAgree(probe: Atomic): boolean {
    if (isNumeric(probe)) return this.#numericKeys === this.#keys.length;
    if (typeof probe !== 'object' || probe instanceof Untyped) return false;
    return (this.#commonType ??= commonType(this.#keys)) === probe.type;
  }

  /** The keys as doubles, if this probe is compared with each of them as a double. */
  #asDoubles(probe: Atomic): NumericKeys | null {
    const { length } = this.#keys;
    const untyped = this.#general ? this.#untypedKeys : 0;
    const applies =
      probe instanceof Untyped
        ? this.#general && this.#numericKeys === length
        : probe instanceof Double
          ? this.#numericKeys + untyped === length
          : isNumeric(probe) && (this.#doubleKeys + untyped === length || this.#areIntegers(probe));
    if (!applies || length === 0) return null;
    if (this.#numeric === undefined) {
      try {
        this.#numeric = new NumericKeys(this.#keys);
      } catch (error) {
        if (!(error instanceof XQueryError)) throw error;
        this.#numeric = null;
      }
    }
    return this.#numeric;
  }

  #areIntegers(probe: Atomic): boolean {
    return typeof probe === 'number' && this.#integerKeys === this.#keys.length;
  }
}

/** `false` unless all keys are boxed and of one type. */
function commonType(keys: readonly Atomic[]): AtomicType | false {
  const [first] = keys;
  if (typeof first !== 'object') return false;
  return keys.every((key) => typeof key === 'object' && key.type === first.type) && first.type;
}
