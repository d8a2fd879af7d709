/*
 * A `Map` calls out of compiled code to hash each string that is new to it, and keys that come
 * from a document are all new. Hashing them here takes a fraction of that time.
 */
import { unitAt } from '../base/units.ts';

/** Random, so that no set of keys collides in every process. No result depends on it. */
export const FIRST_HASH = (Math.random() * 2 ** 30) | 0;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function mix(hash: number, part: number): number {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
}

export function hashText(hash: number, text: string): number {
  const { length } = text;
  let mixed = mix(hash, length);
  for (let index = 0; index < length; index++) mixed = mix(mixed, unitAt(text, index));
  return mixed;
}

/** The number is neither NaN nor -0. */
export function hashNumber(hash: number, number: number): number {
  double[0] = number;
  return mix(mix(hash, halves[0]), halves[1]);
}

/** Numbers entries from 0 and finds them by hash, the latest first. Its user compares the keys. */
export class HashChains {
  /** Entries are counted from 1 in here, so that 0 ends a chain. */
  #latest = new Int32Array(16);
  /** For each entry, its hash and the entry before it in its chain. */
  #links = new Int32Array(16);
  #size = 0;

  /** -1 if there is none. */
  first(hash: number): number {
    return this.#seek(this.#latest[hash & (this.#latest.length - 1)] - 1, hash);
  }

  next(entry: number, hash: number): number {
    return this.#seek(this.#links[2 * entry + 1] - 1, hash);
  }

  add(hash: number): number {
    if (2 * this.#size === this.#links.length) this.#grow();
    this.#link(this.#size, hash);
    return this.#size++;
  }

  #seek(from: number, hash: number): number {
    const links = this.#links;
    let entry = from;
    while (entry >= 0 && links[2 * entry] !== hash) entry = links[2 * entry + 1] - 1;
    return entry;
  }

  #link(entry: number, hash: number): void {
    const chain = hash & (this.#latest.length - 1);
    this.#links[2 * entry] = hash;
    this.#links[2 * entry + 1] = this.#latest[chain];
    this.#latest[chain] = entry + 1;
  }

  #grow(): void {
    const old = this.#links;
    this.#latest = new Int32Array(4 * old.length);
    this.#links = new Int32Array(4 * old.length);
    for (let entry = 0; entry < this.#size; entry++) this.#link(entry, old[2 * entry]);
  }
}
