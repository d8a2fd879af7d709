import { firstAtOrAfter } from '../tree/indexes.ts';
import { type Atomic, isAtomic } from '../values/atomic.ts';
import { atomizeAll, atomizeOptional } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { XQueryError } from '../values/errors.ts';
import { type Equality, KeyTable } from '../values/key-table.ts';
import { XNode } from '../values/node.ts';
import { count, isLongList, type Value } from '../values/sequence.ts';
import type { Tree } from '../values/tree.ts';

/** Building an index costs about as much as the scans that come before it. */
const SCANS_BEFORE_INDEX = 3;
/** More lists than this are merged at once, rather than searched at each step. */
const FEW_LISTS = 4;

/** The rows or slots worth testing. Nothing is copied, so a loop that stops early pays little. */
export class Candidates {
  readonly #lists: readonly ArrayLike<number>[];

  constructor(lists: readonly (readonly number[])[]) {
    this.#lists = lists.length > FEW_LISTS ? [Int32Array.from(lists.flat()).sort()] : lists;
  }

  /** The first one after `place` and before `end`, or else `none`. */
  after(place: number, end: number, none: number): number {
    let next = end;
    for (const list of this.#lists) {
      const index = firstAtOrAfter(list, place + 1);
      if (index < list.length && list[index] < next) next = list[index];
    }
    budget.spend(1);
    return next < end ? next : none;
  }

  /** The last row before `row` whose node ends before `origin` starts, or else -1. */
  before(tree: Tree, row: number, origin: number): number {
    let previous = -1;
    for (const list of this.#lists) {
      let index = firstAtOrAfter(list, row) - 1;
      while (index >= 0 && tree.end(list[index]) > origin) index--;
      if (index >= 0 && list[index] > previous) previous = list[index];
    }
    budget.spend(1);
    return previous;
  }
}

export const NO_CANDIDATES = new Candidates([]);

function operandsOf(value: Value, { general }: Equality): readonly Atomic[] {
  if (general) return atomizeAll(value);
  const atomic = atomizeOptional(value);
  return atomic === null ? [] : [atomic];
}

/** The keys of one list, or of the nodes under one node, in a table for each comparison. */
export class SearchIndex {
  /** It stays unset if a key raises an error, which leaves every search to a scan. */
  isComplete = false;
  /** What scans have cost: one for each item that was tested, and all that a finished scan has passed. */
  spent = 0;
  /** In rows or items. */
  readonly #size: number;
  readonly #equalities: readonly Equality[];
  #tables: KeyTable[] = [];

  constructor(equalities: readonly Equality[], size: number) {
    this.#size = size;
    this.#equalities = equalities;
  }

  /** True just once, when the caller is to add all keys. */
  isDue(): boolean {
    if (this.#tables.length > 0 || this.spent < SCANS_BEFORE_INDEX * this.#size) return false;
    this.#tables = this.#equalities.map((equality) => new KeyTable(equality));
    return true;
  }

  add(comparison: number, owner: number, keys: Value): void {
    for (const key of operandsOf(keys, this.#equalities[comparison]))
      this.#tables[comparison].add(key, owner);
  }

  /** Takes a probe for each comparison. `null` if a scan must decide, or would be quicker. */
  find(probes: readonly Value[]): Candidates | null {
    const [only] = probes;
    if (probes.length === 1 && (isAtomic(only) || only instanceof XNode)) {
      const owners = this.#tables[0].candidates(isAtomic(only) ? only : only.typedValue());
      return owners ? new Candidates([owners]) : null;
    }
    const lists = new Set<readonly number[]>();
    for (const [comparison, table] of this.#tables.entries()) {
      if (count(probes[comparison]) > Math.max(table.size, 1)) return null;
      for (const probe of operandsOf(probes[comparison], this.#equalities[comparison])) {
        const owners = table.candidates(probe);
        if (!owners) return null;
        if (owners.length > 0) lists.add(owners);
      }
    }
    return new Candidates([...lists]);
  }
}

/** The indexes of one search in a query, for one run. Each lasts as long as what it indexes. */
export class SearchIndexes {
  readonly #equalities: readonly Equality[];
  readonly #ofTrees = new WeakMap<Tree, Map<number, SearchIndex>>();
  readonly #ofLists = new WeakMap<object, SearchIndex>();
  #last: { tree: Tree; row: number; index: SearchIndex } | undefined;

  constructor(equalities: readonly Equality[]) {
    this.#equalities = equalities;
  }

  under(tree: Tree, row: number): SearchIndex {
    if (this.#last?.tree === tree && this.#last.row === row) return this.#last.index;
    let byRow = this.#ofTrees.get(tree);
    if (!byRow) this.#ofTrees.set(tree, (byRow = new Map()));
    let index = byRow.get(row);
    if (!index) byRow.set(row, (index = new SearchIndex(this.#equalities, tree.sizes[row])));
    this.#last = { tree, row, index };
    return index;
  }

  of(list: Value): SearchIndex {
    if (!isLongList(list)) throw new Error('Only a long list has an index.');
    let index = this.#ofLists.get(list);
    if (!index) this.#ofLists.set(list, (index = new SearchIndex(this.#equalities, list.length)));
    return index;
  }
}

/** An error in a key or a probe is left to the scan, which raises it if the query reaches it. */
export function leaveToScan(thrown: unknown): void {
  if (!(thrown instanceof XQueryError)) throw thrown;
}
