import { XS } from './atomic-type.ts';
import { type Atomic, Untyped } from './atomic.ts';
import { atomizeOptional } from './atomize.ts';
import { budget } from './budget.ts';
import { mapKey } from './compare.ts';
import { xqError } from './errors.ts';
import { FunctionItem, type KnownType } from './function-item.ts';
import { Overlay } from './overlay.ts';
import { ANY_SEQUENCE, atomicItem, type FunctionSignature, one } from './sequence-type.ts';
import type { Value } from './sequence.ts';

type KeyId = string | number | bigint | boolean;

/** Up to this size, searching and copying the entries is cheaper than keeping an index. */
const SMALL = 8;

const SIGNATURE: FunctionSignature = {
  parameters: [one(atomicItem(XS.anyAtomicType))],
  result: ANY_SEQUENCE,
};

function idOf(key: Atomic): KeyId {
  if (typeof key === 'string' || typeof key === 'number') return key;
  return key instanceof Untyped ? key.value : mapKey(key);
}

function search(keys: readonly Atomic[], id: KeyId): number {
  for (let slot = 0; slot < keys.length; slot++) {
    if (idOf(keys[slot]) === id) return slot;
  }
  return -1;
}

/** Numbers every key that a map, or any map derived from it, has held. It only grows. */
class Index {
  readonly slots = new Map<KeyId, number>();
  /** Keys added by `put`. They pay for the copying when a map leaves for an index of its own. */
  credit = 0;

  constructor(keys: readonly Atomic[]) {
    for (let slot = 0; slot < keys.length; slot++) this.slots.set(idOf(keys[slot]), slot);
  }
}

interface Change {
  key: Atomic;
  /** `undefined` once it is removed. */
  value: Value | undefined;
  /** Its rank in the order of insertion. */
  order: number;
}

/**
 * A persistent map that keeps the order of insertion. Entries lie in two flat arrays. Large maps
 * share those and a hash index with the maps derived from them, and keep their own changes apart.
 */
export class XMap extends FunctionItem {
  static readonly EMPTY = new XMap([], []);

  knownType: KnownType | undefined;
  #keys: readonly Atomic[];
  #values: readonly Value[];
  #index: Index | undefined;
  #changes: Overlay<Change> | undefined;
  #size: number;
  #nextOrder: number;

  /** Takes over both arrays. No two of the keys may be the same key. */
  constructor(keys: readonly Atomic[], values: readonly Value[], index?: Index) {
    super();
    this.#keys = keys;
    this.#values = values;
    this.#index = index;
    this.#size = keys.length;
    this.#nextOrder = keys.length;
  }

  get name(): null {
    return null;
  }

  get signature(): FunctionSignature {
    return SIGNATURE;
  }

  get size(): number {
    return this.#size;
  }

  /** In the order of insertion. */
  get keys(): readonly Atomic[] {
    if (this.#changes) this.#flatten(this.#changes);
    return this.#keys;
  }

  /** In the order of `keys`. */
  get values(): readonly Value[] {
    if (this.#changes) this.#flatten(this.#changes);
    return this.#values;
  }

  entries(): [Atomic, Value][] {
    const { keys, values } = this;
    return keys.map((key, slot) => [key, values[slot]]);
  }

  /** The same keys with other values, in the order of `keys`. Both maps share one index. */
  withValues(values: readonly Value[]): XMap {
    return new XMap(this.keys, values, this.#isSmall() ? undefined : this.#indexed());
  }

  call(argument: Value): Value {
    const key = atomizeOptional(argument);
    if (key === null) throw xqError('XPTY0004', 'Expected a map key, found an empty sequence.');
    return this.get(key) ?? null;
  }

  get(key: Atomic): Value | undefined {
    const id = idOf(key);
    const slot = this.#isSmall() ? search(this.#keys, id) : (this.#indexed().slots.get(id) ?? -1);
    if (slot < 0) return undefined;
    const change = this.#changes?.get(slot);
    if (change) return change.value;
    return slot < this.#values.length ? this.#values[slot] : undefined;
  }

  put(key: Atomic, value: Value): XMap {
    const map = this.#put(key, value);
    if (this.knownType?.admits(value, key)) map.knownType = this.knownType;
    return map;
  }

  remove(key: Atomic): XMap {
    const map = this.#remove(key);
    map.knownType = this.knownType;
    return map;
  }

  #put(key: Atomic, value: Value): XMap {
    const id = idOf(key);
    this.#leaveCrowdedIndex();
    if (this.#isSmall()) return this.#putSmall(search(this.#keys, id), key, value);
    const index = this.#indexed();
    let slot = index.slots.get(id);
    if (slot === undefined) {
      slot = index.slots.size;
      index.slots.set(id, slot);
      index.credit++;
    }
    const order = this.#orderAt(slot);
    return order < 0
      ? this.#changed(slot, { key, value, order: this.#nextOrder }, 1)
      : this.#changed(slot, { key, value, order }, 0);
  }

  #remove(key: Atomic): XMap {
    const id = idOf(key);
    if (this.#isSmall()) {
      const slot = search(this.#keys, id);
      return slot < 0
        ? this
        : new XMap(this.#keys.toSpliced(slot, 1), this.#values.toSpliced(slot, 1));
    }
    const slot = this.#indexed().slots.get(id);
    if (slot === undefined || this.#orderAt(slot) < 0) return this;
    return this.#changed(slot, { key, value: undefined, order: -1 }, -1);
  }

  #isSmall(): boolean {
    return this.#index === undefined && this.#size <= SMALL;
  }

  #indexed(): Index {
    return (this.#index ??= new Index(this.#keys));
  }

  /** -1 if this map has no entry there. */
  #orderAt(slot: number): number {
    return this.#changes?.get(slot)?.order ?? (slot < this.#keys.length ? slot : -1);
  }

  #putSmall(slot: number, key: Atomic, value: Value): XMap {
    if (slot < 0) return new XMap([...this.#keys, key], [...this.#values, value]);
    const keys = this.#keys[slot] === key ? this.#keys : this.#keys.with(slot, key);
    const values = this.#values.slice();
    values[slot] = value;
    return new XMap(keys, values);
  }

  #changed(slot: number, change: Change, growth: number): XMap {
    const map = new XMap(this.#keys, this.#values, this.#index);
    map.#changes = (this.#changes ?? new Overlay<Change>()).with(slot, change);
    map.#size = this.#size + growth;
    map.#nextOrder = this.#nextOrder + 1;
    return map;
  }

  /** Keeps an index from filling up with keys that were removed or belong to other maps. */
  #leaveCrowdedIndex(): void {
    const index = this.#index;
    const cost = this.#size + 64;
    if (!index || index.credit < cost || index.slots.size < 2 * cost) return;
    index.credit -= cost;
    if (this.#changes) this.#flatten(this.#changes);
    this.#index = undefined;
  }

  /** Moves to flat arrays of its own. Nobody can tell, so the map is still immutable. */
  #flatten(changes: Overlay<Change>): void {
    const live = changes.entries().filter((change) => change.order >= 0);
    for (let slot = 0; slot < this.#keys.length; slot++) {
      if (!changes.get(slot))
        live.push({ key: this.#keys[slot], value: this.#values[slot], order: slot });
    }
    budget.spend(live.length);
    live.sort((left, right) => left.order - right.order);
    this.#keys = live.map((change) => change.key);
    this.#values = live.map((change) => change.value ?? null);
    this.#index = undefined;
    this.#changes = undefined;
    this.#nextOrder = live.length;
  }
}

/** Fills a map in place. It must not be used after `build`. */
export class MapBuilder {
  readonly #keys: Atomic[] = [];
  readonly #values: Value[] = [];
  #index: Index | undefined;

  get size(): number {
    return this.#keys.length;
  }

  get(key: Atomic): Value | undefined {
    const slot = this.#slotOf(idOf(key));
    return slot < 0 ? undefined : this.#values[slot];
  }

  /** Adds an entry or replaces one. */
  set(key: Atomic, value: Value): this {
    const id = idOf(key);
    const slot = this.#slotOf(id);
    if (slot < 0) this.#push(id, key, value);
    else {
      this.#keys[slot] = key;
      this.#values[slot] = value;
    }
    return this;
  }

  /** Adds an entry, unless the key is taken: then it gives the value that is there. */
  add(key: Atomic, value: Value): Value | undefined {
    const id = idOf(key);
    const slot = this.#slotOf(id);
    if (slot >= 0) return this.#values[slot];
    this.#push(id, key, value);
    return undefined;
  }

  build(): XMap {
    if (this.#index) return new XMap(this.#keys, this.#values, this.#index);
    // A short array that has grown by `push` is mostly room, which its copy is not.
    return new XMap(this.#keys.slice(), this.#values.slice());
  }

  #slotOf(id: KeyId): number {
    return this.#index ? (this.#index.slots.get(id) ?? -1) : search(this.#keys, id);
  }

  #push(id: KeyId, key: Atomic, value: Value): void {
    this.#index?.slots.set(id, this.#keys.length);
    this.#keys.push(key);
    this.#values.push(value);
    if (!this.#index && this.#keys.length > SMALL) this.#index = new Index(this.#keys);
  }
}
