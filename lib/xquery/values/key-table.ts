import { type AtomicType, XS } from './atomic-type.ts';
import { type Atomic, typeOf, Untyped } from './atomic.ts';
import { budget } from './budget.ts';
import { cast, isNumeric, toDouble } from './cast.ts';
import type { Collation } from './collation.ts';
import { hashKey } from './compare.ts';
import { Float } from './double.ts';
import { Duration } from './duration.ts';
import { XQueryError } from './errors.ts';
import type { Namespaces } from './namespaces.ts';

/** How keys are compared for equality. A `general` comparison casts untyped values. */
export interface Equality {
  general: boolean;
  collation: Collation;
  namespaces: Namespaces;
}

type Buckets = Map<unknown, number[]>;

const NONE: readonly number[] = [];

/** Values of one family compare without error. Floats have none, as they equal many decimals. */
function familyOf(value: Atomic): AtomicType | undefined {
  if (typeof value === 'string' || value instanceof Untyped) return XS.string;
  if (isNumeric(value)) return value instanceof Float ? undefined : XS.double;
  return value instanceof Duration ? value.type : typeOf(value).primitive;
}

/** Keys, each with the number of its owner, hashed once for each family of values that is sought. */
export class KeyTable {
  readonly #equality: Equality;
  readonly #keys: Atomic[] = [];
  readonly #owners: number[] = [];
  readonly #byFamily = new Map<AtomicType, Buckets | undefined>();
  #typedKey: Atomic | undefined;
  #hasUntypedKey = false;

  constructor(equality: Equality) {
    this.#equality = equality;
  }

  get size(): number {
    return this.#keys.length;
  }

  /** Owners come in rising order, and all before the first search. */
  add(key: Atomic, owner: number): void {
    this.#keys.push(key);
    this.#owners.push(owner);
    if (key instanceof Untyped) this.#hasUntypedKey = true;
    else this.#typedKey ??= key;
  }

  /**
   * In rising order, all owners of a key that equals `probe`, and perhaps a few more. Undefined if
   * the table cannot tell, as when comparing with some key would raise an error.
   */
  candidates(probe: Atomic): readonly number[] | undefined {
    const family = this.#familyFor(probe);
    if (!family) return undefined;
    if (!this.#byFamily.has(family)) this.#byFamily.set(family, this.#hashAll(family));
    const buckets = this.#byFamily.get(family);
    const hash = buckets && this.#hash(probe, family);
    return hash === undefined ? undefined : (buckets?.get(hash) ?? NONE);
  }

  #familyFor(probe: Atomic): AtomicType | undefined {
    const adapts = probe instanceof Untyped && this.#equality.general;
    if (!adapts || this.#typedKey === undefined) return familyOf(probe);
    const family = familyOf(this.#typedKey);
    // Beside an untyped key, the probe would stay a string.
    return family === XS.string || !this.#hasUntypedKey ? family : undefined;
  }

  #hashAll(family: AtomicType): Buckets | undefined {
    const buckets: Buckets = new Map();
    budget.spend(this.size);
    for (const [index, key] of this.#keys.entries()) {
      const hash = this.#hash(key, family);
      if (hash === undefined) return undefined;
      if (Number.isNaN(hash)) continue;
      const [owner, bucket] = [this.#owners[index], buckets.get(hash)];
      if (!bucket) buckets.set(hash, [owner]);
      else if (bucket.at(-1) !== owner) bucket.push(owner);
    }
    return buckets;
  }

  /** Undefined if the value is not of the family, and does not become so. */
  #hash(value: Atomic, family: AtomicType): string | number | boolean | undefined {
    const { general, collation, namespaces } = this.#equality;
    if (familyOf(value) === family)
      return family === XS.double ? toDouble(value) : hashKey(value, collation);
    if (!general || !(value instanceof Untyped)) return undefined;
    try {
      return this.#hash(cast(value, family, namespaces), family);
    } catch (error) {
      if (error instanceof XQueryError) return undefined;
      throw error;
    }
  }
}
