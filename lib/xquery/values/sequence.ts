import type { Atomic } from './atomic.ts';
import { budget } from './budget.ts';
import { xqError } from './errors.ts';
import type { FunctionItem } from './function-item.ts';
import type { XNode } from './node.ts';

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
  /** The bounds are at least two apart, and in range, but for the `end` of one that is open-ended. */
  abstract slice(start: number, end: number): SequenceView;
  abstract toArray(): readonly Item[];

  /** Whether the items are nodes whose documents must be read, so that an array of them is dear. */
  get readsDocuments(): boolean {
    return false;
  }

  /** Whether the items are known to be document nodes. */
  get holdsDocumentNodes(): boolean {
    return false;
  }

  /** Loops go through slots, of which some may be empty, since `length` may have to read items. */
  get slots(): number {
    return this.length;
  }

  /**
   * Whether its length is known only once it has been read through, so that loops ask for one slot
   * after another. Its items are nodes, each in a tree of its own, and in document order.
   */
  get isOpenEnded(): boolean {
    return false;
  }

  /** The length, or `most` if that is less. */
  lengthUpTo(most: number): number {
    return Math.min(this.length, most);
  }

  inSlot(index: number): Item | null {
    return this.at(index);
  }
}

/** The array under some slices. */
interface Store {
  items: readonly Item[];
  /** The same array, if only slices see it: then it may grow at either end of what they use. */
  growable?: Item[];
  /** The first index in use. Those before it are room for prepending. */
  first: number;
  /** For each test, a stretch of items that are known to pass it. */
  passed?: Map<object, { start: number; end: number }>;
}

/** A window on an array, so that `tail`, and adding to an accumulator, copy nothing. */
export class Slice extends SequenceView {
  readonly length: number;
  readonly #store: Store;
  readonly #start: number;
  #copy: readonly Item[] | undefined;

  constructor(store: Store, start: number, length: number) {
    super();
    this.length = length;
    this.#store = store;
    this.#start = start;
  }

  at(index: number): Item {
    return this.#store.items[this.#start + index];
  }

  slice(start: number, end: number): SequenceView {
    return new Slice(this.#store, this.#start + start, end - start);
  }

  toArray(): readonly Item[] {
    return (this.#copy ??= this.#store.items.slice(this.#start, this.#start + this.length));
  }

  pushTo(target: Item[]): void {
    const { items } = this.#store;
    const end = this.#start + this.length;
    for (let index = this.#start; index < end; index++) target.push(items[index]);
  }

  /** Whether every item passes. Items that passed for another slice are not tested again. */
  all<Test extends object>(test: Test, passes: (item: Item, test: Test) => boolean): boolean {
    const start = this.#start;
    const end = start + this.length;
    const passed = (this.#store.passed ??= new Map());
    const last = passed.get(test);
    const known = last && last.start <= end && start <= last.end ? last : { start, end: start };
    for (let index = start; index < end; index++) {
      if (index >= known.start && index < known.end) index = known.end - 1;
      else if (!passes(this.#store.items[index], test)) return false;
    }
    passed.set(test, { start: Math.min(start, known.start), end: Math.max(end, known.end) });
    return true;
  }

  /** Undefined if another sequence has already taken the room behind this one. */
  followedBy(tail: Value): Slice | undefined {
    const { growable } = this.#store;
    if (growable?.length !== this.#start + this.length) return undefined;
    pushAll(growable, tail);
    return new Slice(this.#store, this.#start, growable.length - this.#start);
  }

  /** Undefined if there is no room before this one. */
  precededBy(head: Value): Slice | undefined {
    const store = this.#store;
    const start = this.#start - count(head);
    if (!store.growable || store.first !== this.#start || start < 0) return undefined;
    store.first = start;
    let next = start;
    for (const item of toItems(head)) store.growable[next++] = item;
    return new Slice(store, start, this.#start + this.length - start);
  }
}

/** Below this length, copying is cheaper than a view. */
const SHORT = 16;
const NO_ITEMS: readonly Item[] = [];

export const isItemArray = Array.isArray as (value: unknown) => value is readonly Item[];

export function isMany(value: Value): value is readonly Item[] | SequenceView {
  return typeof value === 'object' && (isItemArray(value) || value instanceof SequenceView);
}

/** Whether a value is stored item by item, and long enough for an index to beat a scan. */
export function isLongList(value: Value): value is readonly Item[] | Slice {
  return (isItemArray(value) || value instanceof Slice) && value.length >= 2 * SHORT;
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
  if (index < 0) return null;
  if (isItemArray(value)) return index < value.length ? value[index] : null;
  return index < value.lengthUpTo(index + 1) ? value.at(index) : null;
}

export function slotCount(value: Value): number {
  if (value instanceof SequenceView) return value.slots;
  return isItemArray(value) ? value.length : Number(value !== null);
}

/** The slots that a loop can count on. From there, it goes on while `hasFurtherSlot`. */
export function knownSlots(value: Value): number {
  return value instanceof SequenceView && value.isOpenEnded ? 0 : slotCount(value);
}

export function hasFurtherSlot(value: Value, index: number): boolean {
  return value instanceof SequenceView && value.isOpenEnded && index < value.lengthUpTo(index + 1);
}

/** The index is below `slotCount`. */
export function itemInSlot(value: Value, index: number): Item | null {
  if (value instanceof SequenceView) return value.inSlot(index);
  return isItemArray(value) ? value[index] : value;
}

/** The items one by one, without an array of them. */
export function* eachItem(value: Value): Generator<Item, void, undefined> {
  const slots = knownSlots(value);
  for (let index = 0; index < slots || hasFurtherSlot(value, index); index++) {
    const item = itemInSlot(value, index);
    if (item !== null) yield item;
  }
}

/** From `start` up to but not including `end`, counting from 0. Bounds may be out of range. */
export function slice(value: Value, start: number, end: number): Value {
  const from = Math.max(start, 0);
  if (value instanceof SequenceView && value.isOpenEnded) {
    // Two items tell which form the slice has.
    const found = from < end ? value.lengthUpTo(Math.min(end, from + 2)) - from : 0;
    return found > 1 ? value.slice(from, end) : found === 1 ? value.at(from) : null;
  }
  const length = count(value);
  const to = Math.min(end, length);
  if (!(from < to)) return null;
  if (to - from === 1 || !isMany(value)) return itemAt(value, from);
  if (to - from === length) return value;
  if (!isItemArray(value) || to - from < SHORT) return value.slice(from, to);
  return new Slice({ items: value, first: 0 }, from, to - from);
}

/** V8 ends the process when an array grows much beyond this. */
const LONGEST_STORED = 100_000_000;

export function checkLength(length: number | bigint): void {
  if (length <= LONGEST_STORED) return;
  throw xqError('XPDY0130', `A sequence of ${length} items is too long to be stored.`);
}

export function pushAll(target: Item[], value: Value): void {
  if (value === null) return;
  if (!isMany(value)) target.push(value);
  else {
    const slots = knownSlots(value);
    checkLength(target.length + slots);
    // One step of a query's loop may copy millions of items.
    budget.spend(slots);
    if (value instanceof Slice) value.pushTo(target);
    else for (const item of toItems(value)) target.push(item);
  }
}

/** When a sequence grows step by step at one end, each step takes time for the new items alone. */
export function concatenate(head: Value, tail: Value): Value {
  if (head === null) return tail;
  if (tail === null) return head;
  const [before, after] = [count(head), count(tail)];
  const grown =
    before >= after
      ? head instanceof Slice && head.followedBy(tail)
      : tail instanceof Slice && tail.precededBy(head);
  if (grown) return grown;
  const isGrowing = Math.max(before, after) >= SHORT * Math.min(before, after);
  if (!isGrowing) {
    checkLength(before + after);
    budget.spend(before + after);
    return toItems(head).concat(toItems(tail));
  }
  const room = before < after ? after >> 1 : 0;
  const items: Item[] = [];
  for (let index = 0; index < room; index++) items.push(0);
  pushAll(items, head);
  pushAll(items, tail);
  return new Slice({ items, growable: items, first: room }, room, before + after);
}
