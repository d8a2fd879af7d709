import type { XNode } from '../tree/node.ts';
import type { Atomic } from './atomic.ts';
import type { FunctionItem } from './function-item.ts';

export type Item = Atomic | XNode | FunctionItem;

/**
 * A sequence, in exactly one form for each length: `null` is empty, one item stands for itself,
 * and arrays and views hold two or more. An array is never changed once it is a value.
 */
export type Value = null | Item | readonly Item[] | SequenceView;

/** A sequence of two or more items that is not stored as an array of its own. */
export abstract class SequenceView {
  abstract readonly length: number;
  /** Counts from 0; the index is in range. */
  abstract at(index: number): Item;
  /** The bounds are in range and at least two apart. */
  abstract slice(start: number, end: number): SequenceView;
  abstract toArray(): readonly Item[];
}

/** For each array under slices and each test, a stretch of items known to pass it. */
const passed = new WeakMap<readonly Item[], Map<object, { start: number; end: number }>>();

/** A window on an array, so that `tail` and appending to an accumulator copy nothing. */
export class Slice extends SequenceView {
  readonly length: number;
  readonly #items: readonly Item[];
  readonly #start: number;
  /** The same array, if only slices see it: then it may grow behind their ends. */
  readonly #growable: Item[] | undefined;
  #copy: readonly Item[] | undefined;

  constructor(items: readonly Item[], start: number, length: number, growable?: Item[]) {
    super();
    this.length = length;
    this.#items = items;
    this.#start = start;
    this.#growable = growable;
  }

  at(index: number): Item {
    return this.#items[this.#start + index];
  }

  slice(start: number, end: number): SequenceView {
    return new Slice(this.#items, this.#start + start, end - start, this.#growable);
  }

  toArray(): readonly Item[] {
    return (this.#copy ??= this.#items.slice(this.#start, this.#start + this.length));
  }

  /** Whether every item passes. Items that passed for another slice are not tested again. */
  all<Test extends object>(test: Test, passes: (item: Item, test: Test) => boolean): boolean {
    const start = this.#start;
    const end = start + this.length;
    const stretches = passed.get(this.#items) ?? new Map<object, { start: number; end: number }>();
    const known = stretches.get(test);
    const reused = known && known.start <= start && start <= known.end ? known : undefined;
    for (let index = reused?.end ?? start; index < end; index++) {
      if (!passes(this.#items[index], test)) return false;
    }
    if (reused) reused.end = Math.max(reused.end, end);
    else passed.set(this.#items, stretches.set(test, { start, end }));
    return true;
  }

  /** Undefined if another sequence has already taken the room behind this one. */
  extendedBy(tail: Value): Slice | undefined {
    const items = this.#growable;
    if (items?.length !== this.#start + this.length) return undefined;
    pushAll(items, tail);
    return new Slice(items, this.#start, items.length - this.#start, items);
  }
}

/** Below this length, copying is cheaper than a view. */
const SHORT = 16;
const NO_ITEMS: readonly Item[] = [];

export const isItemArray = Array.isArray as (value: unknown) => value is readonly Item[];

export function isMany(value: Value): value is readonly Item[] | SequenceView {
  return typeof value === 'object' && (isItemArray(value) || value instanceof SequenceView);
}

/** Takes over an array of any length. */
export function fromItems(items: readonly Item[]): Value {
  if (items.length > 1) return items;
  return items.length === 0 ? null : items[0];
}

export function toItems(value: Value): readonly Item[] {
  if (isItemArray(value)) return value;
  if (value === null) return NO_ITEMS;
  return value instanceof SequenceView ? value.toArray() : [value];
}

export function count(value: Value): number {
  if (value === null) return 0;
  return isMany(value) ? value.length : 1;
}

/** Counts from 0. The index is a whole number; out of range gives `null`. */
export function itemAt(value: Value, index: number): Item | null {
  if (!isMany(value)) return index === 0 ? value : null;
  if (index < 0 || index >= value.length) return null;
  return isItemArray(value) ? value[index] : value.at(index);
}

/** From `start` up to but not including `end`, counting from 0. Bounds may be out of range. */
export function slice(value: Value, start: number, end: number): Value {
  const length = count(value);
  const from = Math.max(start, 0);
  const to = Math.min(end, length);
  if (!(from < to)) return null;
  if (to - from === 1 || !isMany(value)) return itemAt(value, from);
  if (to - from === length) return value;
  if (!isItemArray(value) || to - from < SHORT) return value.slice(from, to);
  return new Slice(value, from, to - from);
}

export function pushAll(target: Item[], value: Value): void {
  if (value === null) return;
  if (!isMany(value)) target.push(value);
  else for (const item of toItems(value)) target.push(item);
}

/** Takes time in proportion to `tail` alone when `head` is the last result of appending. */
export function append(head: Value, tail: Value): Value {
  if (head === null) return tail;
  if (tail === null) return head;
  const extended = head instanceof Slice ? head.extendedBy(tail) : undefined;
  if (extended) return extended;
  const items = toItems(head).slice();
  const isAccumulating = items.length >= SHORT && items.length > count(tail);
  pushAll(items, tail);
  return isAccumulating ? new Slice(items, 0, items.length, items) : items;
}
