/** Documents in runs, such that no hit in a run scores higher than any hit in an earlier one. */
import { StoredDocuments } from '../context/conditions.ts';
import { type Item, SequenceView, type Value } from '../values/sequence.ts';
import type { Search } from './search.ts';

/** It travels as an item. Nothing is read or searched until it is opened. */
export interface RankedRun {
  open(): Value;
}

const asItem = (run: RankedRun): Item => run as unknown as Item;

class Runs extends SequenceView {
  readonly length: number;
  readonly #open: (index: number) => Value;

  constructor(length: number, open: (index: number) => Value) {
    super();
    this.length = length;
    this.#open = open;
  }

  at(index: number): Item {
    return asItem({ open: () => this.#open(index) });
  }

  slice(start: number, end: number): SequenceView {
    return new Runs(end - start, (index) => this.#open(start + index));
  }

  toArray(): readonly Item[] {
    return Array.from({ length: this.length }, (_, index) => this.at(index));
  }
}

/**
 * A run for each document if an index can rank them, and otherwise one for all. Opening a run gives
 * what `contentOf` makes of its documents. Those in which the search cannot match may be left out.
 */
export function rankedRuns(
  documents: Value,
  search: Search,
  contentOf: (documents: Value) => Value = (some) => some,
): Value {
  const oneRun = (all: Value): Item => asItem({ open: () => contentOf(all) });
  if (!(documents instanceof StoredDocuments)) return oneRun(documents);
  const ranked = documents.ranked(search.condition, search.probes);
  if (ranked === undefined) return oneRun(documents);
  if (ranked.length < 2) return oneRun(ranked.length === 1 ? ranked.at(0) : null);
  return new Runs(ranked.length, (rank) => contentOf(ranked.at(rank)));
}
