/** Keeping nodes of stored documents for later, without keeping more documents than fit in memory. */
import { partitionPoint } from '../base/partition-point.ts';
import { budget } from '../values/budget.ts';
import { compareCodepoints } from '../values/codepoints.ts';
import { storedPathOf, XNode } from '../values/node.ts';
import { type Keeper, PassingTree } from '../values/passing-tree.ts';
import {
  checkLength,
  itemInSlot,
  slotCount,
  fromItems,
  isMany,
  type Item,
  SequenceView,
  type Value,
} from '../values/sequence.ts';
import { Tree } from '../values/tree.ts';

/** Nodes of one document, by their distances from its root. */
class Parked {
  readonly keeper: Keeper;
  readonly offsets: number[];

  constructor(keeper: Keeper, offsets: number[]) {
    this.keeper = keeper;
    this.offsets = offsets;
  }

  get length(): number {
    return this.offsets.length;
  }

  slice(start: number, end: number): Parked {
    return new Parked(this.keeper, this.offsets.slice(start, end));
  }

  nodes(): XNode[] {
    const tree = this.keeper.recall();
    return this.offsets.map((offset) => new XNode(tree, tree.root + offset));
  }
}

export type MaybeParked = Value | Parked;

/** Undefined unless the tree should be let go. */
function keeperOf(tree: Tree): Keeper | undefined {
  return tree instanceof PassingTree && !tree.keeper.mayHold() ? tree.keeper : undefined;
}

export function parkedTree(tree: Tree): Tree | Keeper {
  return keeperOf(tree) ?? tree;
}

export function unparkedTree(tree: Tree | Keeper): Tree {
  return tree instanceof Tree ? tree : tree.recall();
}

export function parked(value: Value): MaybeParked {
  if (!(value instanceof XNode)) return value;
  const keeper = keeperOf(value.tree);
  return keeper ? new Parked(keeper, [value.row - value.tree.root]) : value;
}

export function unparked(value: MaybeParked): Value {
  return value instanceof Parked ? value.nodes()[0] : value;
}

type Part = Item[] | Parked;

/** Nodes of which some are read again when they are needed. */
export class ParkedNodes extends SequenceView {
  readonly length: number;
  readonly #parts: readonly Part[];
  /** The index of each part's first node. */
  readonly #starts: number[];
  #portions: number | undefined;

  constructor(parts: readonly Part[]) {
    super();
    this.#parts = parts;
    let length = 0;
    this.#starts = parts.map((part) => (length += part.length) - part.length);
    this.length = length;
  }

  override get readsDocuments(): boolean {
    return true;
  }

  at(index: number): Item {
    const place = this.#placeOf(index);
    const [part, inPart] = [this.#parts[place], index - this.#starts[place]];
    return part instanceof Parked ? part.slice(inPart, inPart + 1).nodes()[0] : part[inPart];
  }

  slice(start: number, end: number): SequenceView {
    const first = this.#placeOf(start);
    const parts = this.#parts.slice(first, this.#placeOf(end - 1) + 1).map((part, place) => {
      const before = this.#starts[first + place];
      return part.slice(Math.max(start - before, 0), end - before);
    });
    return new ParkedNodes(parts);
  }

  toArray(): readonly Item[] {
    return this.#parts.flatMap((part) => (part instanceof Parked ? part.nodes() : part));
  }

  /** Each part is a portion if its documents all come before those of the next. */
  get portions(): number {
    return (this.#portions ??= areInPathOrder(this.#parts) ? this.#parts.length : 1);
  }

  portion(place: number): Value {
    if (this.portions === 1) return this;
    const part = this.#parts[place];
    return fromItems(part instanceof Parked ? part.nodes() : part);
  }

  #placeOf(index: number): number {
    const starts = this.#starts;
    return partitionPoint(starts.length, (place) => starts[place] <= index) - 1;
  }
}

function areInPathOrder(parts: readonly Part[]): boolean {
  let last = '';
  for (const part of parts) {
    const paths =
      part instanceof Parked
        ? [part.keeper.path]
        : part.map((node) => storedPathOf((node as XNode).tree));
    for (const [index, path] of paths.entries()) {
      if (path === undefined || compareCodepoints(path, last) < 0) return false;
      if (index === 0 && path === last) return false;
      last = path;
    }
  }
  return true;
}

/** Builds a sequence, in which it parks the nodes of documents that cannot be held. */
export class Gathering {
  /** The items since the last parked node. */
  #items: Item[] = [];
  #earlier: Part[] | undefined;

  add(value: Value): void {
    if (isMany(value)) {
      const slots = slotCount(value);
      checkLength(this.#items.length + slots);
      budget.spend(slots);
      for (let slot = 0; slot < slots; slot++) this.add(itemInSlot(value, slot));
    } else if (value !== null) this.#addItem(value);
  }

  #addItem(item: Item): void {
    const keeper = item instanceof XNode && keeperOf(item.tree);
    if (!keeper) return void this.#items.push(item);
    const parts = (this.#earlier ??= []);
    if (this.#items.length > 0) {
      parts.push(this.#items);
      this.#items = [];
    }
    const [last, offset] = [parts.at(-1), item.row - item.tree.root];
    if (last instanceof Parked && last.keeper === keeper) last.offsets.push(offset);
    else parts.push(new Parked(keeper, [offset]));
  }

  value(): Value {
    if (!this.#earlier) return fromItems(this.#items);
    const parts = this.#items.length > 0 ? [...this.#earlier, this.#items] : this.#earlier;
    const view = new ParkedNodes(parts);
    const holdsNodes = (part: Part): boolean =>
      part instanceof Parked || part.every((item) => item instanceof XNode);
    return view.length > 1 && parts.every(holdsNodes) ? view : fromItems(view.toArray());
  }
}
