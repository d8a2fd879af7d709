/** Paths take a stored collection one document at a time, and any other value in one portion. */
import { StoredDocuments } from '../context/conditions.ts';
import { partitionPoint } from '../base/partition-point.ts';
import { XNode } from '../values/node.ts';
import { PassingTree } from '../values/passing-tree.ts';
import {
  eachItem,
  fromItems,
  type Item,
  pushAll,
  SequenceView,
  toItems,
  type Value,
} from '../values/sequence.ts';

/** Keeping a few documents is cheaper than reading them again. */
const MOST_HELD_ROWS = 200_000;
/** Text weighs about as much as a row for each so many characters. */
const CHARACTERS_PER_ROW = 20;

/** Nodes as they are, or by the slot of their document and their distances from its root. */
type Part = { nodes: Item[] } | { slot: number; offsets: number[] };

function sizeOf(part: Part): number {
  return 'nodes' in part ? part.nodes.length : part.offsets.length;
}

/** What a path has found in stored documents, in document order. It does not keep them in memory. */
class FoundNodes extends SequenceView {
  readonly length: number;
  readonly documents: StoredDocuments;
  readonly parts: readonly Part[];
  /** The index of each part's first node. */
  readonly #starts: number[];

  constructor(documents: StoredDocuments, parts: readonly Part[]) {
    super();
    this.documents = documents;
    this.parts = parts;
    let length = 0;
    this.#starts = parts.map((part) => (length += sizeOf(part)) - sizeOf(part));
    this.length = length;
  }

  override get readsDocuments(): boolean {
    return true;
  }

  at(index: number): Item {
    const place = this.#placeOf(index);
    const [part, inPart] = [this.parts[place], index - this.#starts[place]];
    return 'nodes' in part ? part.nodes[inPart] : this.#nodes(part.slot, [part.offsets[inPart]])[0];
  }

  slice(start: number, end: number): SequenceView {
    const first = this.#placeOf(start);
    const parts = this.parts.slice(first, this.#placeOf(end - 1) + 1).map((part, place): Part => {
      const before = this.#starts[first + place];
      const [from, to] = [Math.max(start - before, 0), end - before];
      return 'nodes' in part
        ? { nodes: part.nodes.slice(from, to) }
        : { slot: part.slot, offsets: part.offsets.slice(from, to) };
    });
    return new FoundNodes(this.documents, parts);
  }

  toArray(): readonly Item[] {
    return Array.from(eachItem(this));
  }

  portion(place: number): Value {
    const part = this.parts[place];
    return fromItems('nodes' in part ? part.nodes : this.#nodes(part.slot, part.offsets));
  }

  #placeOf(index: number): number {
    const starts = this.#starts;
    return partitionPoint(starts.length, (place) => starts[place] <= index) - 1;
  }

  #nodes(slot: number, offsets: readonly number[]): XNode[] {
    // A slot that has given a document gives it again, or fails.
    const { tree } = this.documents.inSlot(slot) as XNode;
    return offsets.map((offset) => new XNode(tree, tree.root + offset));
  }
}

export function portionCount(input: Value): number {
  if (input instanceof StoredDocuments) return input.slots;
  return input instanceof FoundNodes ? input.parts.length : 1;
}

/** All nodes of a portion, and of their trees, come before those of the next. It may be empty. */
export function portionAt(input: Value, index: number): Value {
  if (input instanceof StoredDocuments) return input.inSlot(index);
  return input instanceof FoundNodes ? input.portion(index) : input;
}

/** Joins what a path finds in each portion of its input. */
class Findings {
  readonly #input: StoredDocuments | FoundNodes;
  readonly #parts: Part[] = [];
  #heldRows = 0;

  constructor(input: StoredDocuments | FoundNodes) {
    this.#input = input;
  }

  add(portion: number, found: Value): void {
    if (found === null) return;
    const nodes = toItems(found) as readonly XNode[];
    const { tree } = nodes[0];
    const slot = tree instanceof PassingTree ? this.#slotOf(portion) : undefined;
    if (slot !== undefined) {
      const characters = tree.text.length + tree.values.length;
      this.#heldRows += tree.sizes[tree.root] + characters / CHARACTERS_PER_ROW;
      const isDear = this.#heldRows > MOST_HELD_ROWS && this.#parts.length > 0;
      if (isDear && nodes.every((node) => node.tree === tree)) {
        this.#parts.push({ slot, offsets: nodes.map(({ row }) => row - tree.root) });
        return;
      }
    }
    const last = this.#parts.at(-1);
    if (last && 'nodes' in last) pushAll(last.nodes, found);
    else this.#parts.push({ nodes: [...nodes] });
  }

  value(): Value {
    const [input, parts] = [this.#input, this.#parts];
    if (parts.length === 0) return null;
    if (parts.length === 1 && 'nodes' in parts[0]) return fromItems(parts[0].nodes);
    return new FoundNodes(input instanceof FoundNodes ? input.documents : input, parts);
  }

  #slotOf(portion: number): number | undefined {
    if (this.#input instanceof StoredDocuments) return portion;
    const part = this.#input.parts[portion];
    return 'slot' in part ? part.slot : undefined;
  }
}

/** `soFar` starts as null. An input of one portion costs no object. */
export function withFindings(
  soFar: Findings | Value,
  input: Value,
  portion: number,
  found: Value,
): Findings | Value {
  if (!(input instanceof StoredDocuments || input instanceof FoundNodes)) return found;
  const findings = soFar instanceof Findings ? soFar : new Findings(input);
  findings.add(portion, found);
  return findings;
}

export function valueOfFindings(findings: Findings | Value): Value {
  return findings instanceof Findings ? findings.value() : findings;
}
