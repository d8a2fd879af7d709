const BITS = 5;
const MASK = (1 << BITS) - 1;

/** Holds further branches, or entries at the lowest level. */
type Branch = unknown[];

function withEntry(
  branch: Branch | undefined,
  shift: number,
  slot: number,
  entry: unknown,
): Branch {
  const copy = branch ? branch.slice() : [];
  const index = (slot >>> shift) & MASK;
  while (copy.length <= index) copy.push(undefined);
  copy[index] =
    shift === 0 ? entry : withEntry(copy[index] as Branch | undefined, shift - BITS, slot, entry);
  return copy;
}

function collect<Entry>(branch: Branch, shift: number, entries: Entry[]): void {
  for (const child of branch) {
    if (child === undefined) continue;
    if (shift === 0) entries.push(child as Entry);
    else collect(child as Branch, shift - BITS, entries);
  }
}

/** A persistent sparse array: the changes that a map or an array lays over storage that it shares. */
export class Overlay<Entry> {
  readonly #root: Branch;
  readonly #shift: number;

  constructor(root: Branch = [], shift = 0) {
    this.#root = root;
    this.#shift = shift;
  }

  get(slot: number): Entry | undefined {
    if (slot >>> this.#shift > MASK) return undefined;
    let branch: Branch | undefined = this.#root;
    for (let shift = this.#shift; shift > 0; shift -= BITS) {
      branch = branch[(slot >>> shift) & MASK] as Branch | undefined;
      if (branch === undefined) return undefined;
    }
    return branch[slot & MASK] as Entry | undefined;
  }

  with(slot: number, entry: Entry): Overlay<Entry> {
    let root = this.#root;
    let shift = this.#shift;
    for (; slot >>> shift > MASK; shift += BITS) root = [root];
    return new Overlay(withEntry(root, shift, slot, entry), shift);
  }

  /** In the order of their slots. */
  entries(): Entry[] {
    const entries: Entry[] = [];
    collect(this.#root, this.#shift, entries);
    return entries;
  }
}
