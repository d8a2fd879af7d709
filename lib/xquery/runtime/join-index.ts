import { partitionPoint } from '../base/partition-point.ts';
import type { AtomicType } from '../values/atomic-type.ts';
import { type Atomic, isAtomic, stringOf, Untyped } from '../values/atomic.ts';
import { atomizeAll, atomizeOptional } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { isNumeric, toDouble } from '../values/cast.ts';
import { compareGeneral, compareValues, hashKey } from '../values/compare.ts';
import { Double, Float } from '../values/double.ts';
import { XQueryError } from '../values/errors.ts';
import { XNode } from '../values/node.ts';
import type { Value } from '../values/sequence.ts';
import type { ComparisonRules } from './comparisons.ts';
import type { MaybeParked } from './parking.ts';

const NONE: readonly number[] = [];

const isPlainText = (value: Atomic): boolean =>
  typeof value === 'string' || value instanceof Untyped;

/** Finds the indexes at which a value stands. The first search scans, as it may be the only one. */
class Occurrences {
  readonly #values: ArrayLike<unknown>;
  #hasScanned = false;
  #first: Map<unknown, number> | undefined;
  /** For each index, the next one with the same value, or -1. */
  #next = new Int32Array(0);

  constructor(values: ArrayLike<unknown>) {
    this.#values = values;
  }

  of(value: unknown): readonly number[] {
    const values = this.#values;
    const found: number[] = [];
    if (this.#hasScanned) {
      const first = (this.#first ??= this.#chain()).get(value) ?? -1;
      for (let index = first; index >= 0; index = this.#next[index]) found.push(index);
    } else {
      this.#hasScanned = true;
      for (let index = 0; index < values.length; index++)
        if (values[index] === value) found.push(index);
    }
    return found;
  }

  #chain(): Map<unknown, number> {
    const values = this.#values;
    const first = new Map<unknown, number>();
    this.#next = new Int32Array(values.length);
    for (let index = values.length - 1; index >= 0; index--) {
      this.#next[index] = first.get(values[index]) ?? -1;
      first.set(values[index], index);
    }
    return first;
  }
}

/** The keys as doubles, for comparisons that would cast or promote them to that. */
class NumericKeys {
  readonly values: Float64Array;
  #occurrences: Occurrences | undefined;
  #sorted: number[] | undefined;

  constructor(keys: readonly Atomic[]) {
    this.values = new Float64Array(keys.map(toDouble));
  }

  equalTo(probe: number): readonly number[] {
    if (Number.isNaN(probe)) return NONE;
    return (this.#occurrences ??= new Occurrences(this.values)).of(probe);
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
    const border = partitionPoint(sorted.length, (place) => {
      const key = values[sorted[place]];
      return key < probe || (skipsEqual && key === probe);
    });
    return operator.startsWith('l') ? [0, border] : [border, sorted.length];
  }
}

/**
 * The items of a join's input, with their keys. Where a table cannot give just what comparing
 * each key would give, errors included, it compares each key.
 */
export class JoinIndex {
  readonly items: MaybeParked[] = [];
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
  #byText: Occurrences | undefined;
  #byHash: Occurrences | undefined;
  /** `null` if some key is not a number. */
  #numeric: NumericKeys | null | undefined;

  constructor(rules: ComparisonRules, general: boolean) {
    this.#rules = rules;
    this.#general = general;
  }

  /** Adds keys of the last of `items`. */
  addKeys(value: Value): void {
    if (isAtomic(value)) this.#addKey(value);
    else for (const key of this.#atomics(value)) this.#addKey(key);
  }

  #addKey(key: Atomic): void {
    const owner = this.items.length - 1;
    this.#hasSeveralKeys ||= this.#owners.at(-1) === owner;
    this.#keys.push(key);
    this.#owners.push(owner);
    if (isPlainText(key)) this.#textKeys++;
    else if (isNumeric(key) && !(key instanceof Float)) this.#numericKeys++;
    if (key instanceof Untyped) this.#untypedKeys++;
    else if (key instanceof Double) this.#doubleKeys++;
    else if (typeof key === 'number') this.#integerKeys++;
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
    if (operator === 'eq' && this.#textKeys === keys.length && isPlainText(probe)) {
      this.#byText ??= new Occurrences(keys.map((key) => collation.key(stringOf(key))));
      return this.#byText.of(collation.key(stringOf(probe)));
    }
    const numeric = this.#asDoubles(probe);
    if (numeric && operator === 'eq') return numeric.equalTo(toDouble(probe));
    if (numeric) {
      const [start, end] = numeric.stretch(operator, toDouble(probe));
      return Array.from(Int32Array.from(numeric.sorted.slice(start, end)).sort());
    }
    const matches = (index: number): boolean => this.#compare(keys[index], probe);
    if (operator === 'eq' && this.#hashesAgree(probe)) {
      this.#byHash ??= new Occurrences(keys.map((key) => hashKey(key, collation)));
      return this.#byHash.of(hashKey(probe, collation)).filter(matches);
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
