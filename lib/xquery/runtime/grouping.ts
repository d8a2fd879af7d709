import { Untyped } from '../values/atomic.ts';
import { CODEPOINT, type Collation } from '../values/collation.ts';
import { hashKey, sameAtomic } from '../values/compare.ts';
import { FIRST_HASH, HashChains, hashNumber, hashText } from '../values/hash-chains.ts';
import type { Key } from './sorting.ts';

/** Numbers groups of tuples in the order in which they first appear. */
export class Grouping {
  /** For each group, its keys. */
  readonly keys: Key[][] = [];
  readonly #collations: readonly Collation[];
  readonly #chains = new HashChains();

  constructor(collations: readonly Collation[]) {
    this.#collations = collations;
  }

  /** For one key that is text under the codepoint collation, and that is not boxed yet. */
  groupOfUntyped(text: string | null): number {
    if (text === null) return this.groupOf([null]);
    const chains = this.#chains;
    const hash = hashText(FIRST_HASH, text);
    for (let group = chains.first(hash); group >= 0; group = chains.next(group, hash)) {
      const key = this.keys[group][0];
      if (key instanceof Untyped && key.value === text) return group;
    }
    return this.#add(hash, [new Untyped(text)]);
  }

  groupOf(keys: Key[]): number {
    const hash = this.#hashOfAll(keys);
    return this.#search(hash, keys) ?? this.#add(hash, keys);
  }

  /** As `groupOf`, but it adds no group. */
  find(keys: Key[]): number | undefined {
    return this.#search(this.#hashOfAll(keys), keys);
  }

  #hashOfAll(keys: readonly Key[]): number {
    let hash = FIRST_HASH;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index];
      const collation = this.#collations[index];
      const isPlain = key === null || (typeof key === 'string' && collation === CODEPOINT);
      const id = isPlain ? key : hashKey(key, collation);
      hash = typeof id === 'string' ? hashText(hash, id) : hashNumber(hash, Number(id));
    }
    return hash;
  }

  #search(hash: number, keys: readonly Key[]): number | undefined {
    const chains = this.#chains;
    for (let group = chains.first(hash); group >= 0; group = chains.next(group, hash)) {
      if (this.#hasKeys(group, keys)) return group;
    }
    return undefined;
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

  #add(hash: number, keys: Key[]): number {
    this.keys.push(keys);
    return this.#chains.add(hash);
  }
}
