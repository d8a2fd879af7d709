/** What `group by` keeps of a variable that is only aggregated, in place of all its values. */
import type { CatalogueEntry } from '../calls/catalogue-entry.ts';
import type { CallContext } from '../calls/run.ts';
import { range } from '../values/range.ts';
import { count, fromItems, type Item, pushAll, type Value } from '../values/sequence.ts';
import { callBuiltin } from './functions.ts';

const MOST_KEPT = 64;

/** Its value is only as long as the sequence that it stands for. */
export class Counting {
  #count = 0;

  add(value: Value): void {
    this.#count += count(value);
  }

  value(): Value {
    return range(1, this.#count);
  }
}

/** For `sum`, `min` or `max` of numbers: the first ones are replaced by their aggregate. */
export class Folding {
  readonly #aggregate: CatalogueEntry;
  readonly #context: CallContext;
  #items: Item[] = [];

  constructor(aggregate: CatalogueEntry, context: CallContext) {
    this.#aggregate = aggregate;
    this.#context = context;
  }

  add(value: Value): void {
    pushAll(this.#items, value);
    if (this.#items.length < MOST_KEPT) return;
    const folded = callBuiltin(this.#aggregate, [this.#items], this.#context);
    this.#items = [];
    pushAll(this.#items, folded);
  }

  value(): Value {
    return fromItems(this.#items);
  }
}
