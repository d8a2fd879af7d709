import { type Condition, StoredDocuments } from '../../../lib/xquery/context/conditions.ts';
import { XNode } from '../../../lib/xquery/values/node.ts';
import { fromItems, type Item, type Value } from '../../../lib/xquery/values/sequence.ts';
import { ATTRIBUTE, ELEMENT, TEXT } from '../../../lib/xquery/values/tree.ts';

const KINDS = { element: ELEMENT, attribute: ATTRIBUTE, text: TEXT };

/** It decides names, equal strings and numbers. Any other condition counts as met. */
function meets(document: XNode, condition: Condition): boolean {
  if ('conditions' in condition) {
    const isMet = (each: Condition): boolean => meets(document, each);
    const { kind, conditions } = condition;
    return kind === 'all' ? conditions.every(isMet) : conditions.some(isMet);
  }
  if (condition.kind === 'word') return true;
  const { tree, row: root } = document;
  const { kind, local } = condition.holder;
  const values: string[] = [];
  for (let row = root; row < tree.end(root); row++) {
    if (tree.kind(row) !== KINDS[kind]) continue;
    if (kind === 'text' || local === undefined || tree.name(row)?.local === local)
      values.push(tree.stringValue(row));
  }
  if (condition.kind === 'equal') return values.some((value) => condition.values.includes(value));
  if (condition.kind !== 'range' || condition.type !== 'double') return values.length > 0;
  const { min, max, orInvalid } = condition;
  return values
    .map((value) => (value.trim() === '' ? NaN : Number(value)))
    .some((value) => (Number.isNaN(value) ? orInvalid : value >= min && value <= max));
}

/** Documents in memory that act as a collection with an index, and note what they are asked. */
export class IndexedCollection extends StoredDocuments {
  readonly asked: Condition[] = [];
  readonly isIndexed: boolean;
  readonly length: number;
  reads = 0;
  readonly #documents: readonly Item[];

  constructor(documents: readonly Item[], isIndexed = true) {
    super();
    this.#documents = documents;
    this.length = documents.length;
    this.isIndexed = isIndexed;
  }

  at(index: number): Item {
    this.reads++;
    return this.#documents[index];
  }

  slice(start: number, end: number): IndexedCollection {
    return new IndexedCollection(this.#documents.slice(start, end), false);
  }

  toArray(): readonly Item[] {
    this.reads += this.length;
    return this.#documents;
  }

  narrowed(condition: Condition): Value {
    this.asked.push(condition);
    return fromItems(
      this.#documents.filter((each) => each instanceof XNode && meets(each, condition)),
    );
  }

  ranked(): undefined {
    return undefined;
  }
}
