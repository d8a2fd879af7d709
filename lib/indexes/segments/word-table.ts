import { hashOf } from './keys.ts';
import { doubled } from './postings-table.ts';

/** The cells of a slot. A word is never empty, so a length of 0 marks a free one. */
const HASH = 0;
const LENGTH = 1;
const START = 2;
const NUMBER = 3;
const WIDTH = 4;

/**
 * A number for each word as it is written. It finds a word by its bounds in a text and makes no
 * string of it, which a `Map` would need for every word of every document.
 */
export class WordTable {
  readonly #numberOf: (word: string) => number;
  #slots = new Int32Array(1024 * WIDTH);
  #words = 0;
  #characters = new Int32Array(4096);
  #used = 0;

  /** `numberOf` is asked once for each word. */
  constructor(numberOf: (word: string) => number) {
    this.#numberOf = numberOf;
  }

  get(text: string, start: number, end: number): number {
    const slots = this.#slots;
    const hash = hashOf(text, start, end);
    const mask = slots.length - 1;
    let slot = firstSlot(hash) & mask;
    for (; slots[slot + LENGTH] !== 0; slot = (slot + WIDTH) & mask) {
      if (slots[slot + HASH] !== hash || slots[slot + LENGTH] !== end - start) continue;
      if (this.#spells(slots[slot + START], text, start, end)) return slots[slot + NUMBER];
    }
    return this.#add(slot, hash, text.slice(start, end));
  }

  #spells(kept: number, text: string, start: number, end: number): boolean {
    const characters = this.#characters;
    for (let at = start; at < end; at++)
      if (characters[kept++] !== text.charCodeAt(at)) return false;
    return true;
  }

  #add(slot: number, hash: number, word: string): number {
    const number = this.#numberOf(word);
    this.#slots.set([hash, word.length, this.#used, number], slot);
    while (this.#used + word.length > this.#characters.length)
      this.#characters = doubled(this.#characters);
    for (let at = 0; at < word.length; at++) this.#characters[this.#used++] = word.charCodeAt(at);
    if (++this.#words * 2 * WIDTH > this.#slots.length) this.#grow();
    return number;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(2 * old.length));
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += WIDTH) {
      if (old[from + LENGTH] === 0) continue;
      let slot = firstSlot(old[from + HASH]) & mask;
      while (slots[slot + LENGTH] !== 0) slot = (slot + WIDTH) & mask;
      for (let cell = 0; cell < WIDTH; cell++) slots[slot + cell] = old[from + cell];
    }
  }
}

function firstSlot(hash: number): number {
  return Math.imul(hash ^ (hash >>> 15), WIDTH);
}
