/** A selection whose operands have been evaluated, and whose words have become terms. */
import type { PositionFilter, Range, Selection } from '../context/selection.ts';
import { coerce } from '../types/coerce.ts';
import { type AtomicType, XS } from '../values/atomic-type.ts';
import { stringValue } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { xqError } from '../values/errors.ts';
import { atomicItem, many, one } from '../values/sequence-type.ts';
import { toItems, type Value } from '../values/sequence.ts';
import { type Term, TermMaker, wordsOf } from './terms.ts';
import { type Files, relatedTerms, stopWordsOf } from './word-lists.ts';

export interface Phrase {
  kind: 'phrase';
  /** At least one. */
  terms: readonly Term[];
  /** Its place in the query, for `ordered`. */
  rank: number;
  weight: number;
}

export type Query =
  | Phrase
  | { kind: 'and' | 'or' | 'notIn'; operands: readonly Query[] }
  | { kind: 'not'; operand: Query }
  /** Its operand has only phrases, `and` and `or`. */
  | { kind: 'occurs'; operand: Query; min: number; max: number }
  | { kind: 'filter'; operand: Query; filter: PositionFilter<number> };

const HEAVIEST = 1000;

function combined(kind: 'and' | 'or', operands: Query[]): Query {
  // Without any words, even `all` finds nothing.
  return operands.length === 1 ? operands[0] : { kind: operands.length ? kind : 'or', operands };
}

function numberOf(value: Value, type: AtomicType, role: string): number {
  const [number] = toItems(coerce(value, one(atomicItem(type)), role));
  return Number(stringValue(number).replace('INF', 'Infinity'));
}

export class QueryBuilder<Operand> {
  readonly #valueOf: (operand: Operand) => Value;
  readonly #files: Files;
  #rank = 0;

  constructor(valueOf: (operand: Operand) => Value, files: Files) {
    this.#valueOf = valueOf;
    this.#files = files;
  }

  build(selection: Selection<Operand>, weight = 1): Query {
    switch (selection.kind) {
      case 'words': {
        const operand = this.#words(selection, weight);
        if (!selection.occurs) return operand;
        const { min = 0, max = Infinity } = this.#range(selection.occurs, 'a bound of "occurs"');
        return { kind: 'occurs', operand, min: Math.max(min, 0), max };
      }
      case 'not':
        return { kind: 'not', operand: this.build(selection.operand, weight) };
      case 'weight':
        return this.build(selection.operand, weight * this.#weight(selection.weight));
      case 'filter': {
        const operand = this.build(selection.operand, weight);
        return { kind: 'filter', operand, filter: this.#filter(selection.filter) };
      }
      default: {
        const operands = selection.operands.map((operand) => this.build(operand, weight));
        return { kind: selection.kind, operands };
      }
    }
  }

  #weight(operand: Operand): number {
    const weight = numberOf(this.#valueOf(operand), XS.double, 'a weight');
    if (Math.abs(weight) <= HEAVIEST) return weight;
    throw xqError('FTDY0016', `The weight ${weight} is not between -${HEAVIEST} and ${HEAVIEST}.`);
  }

  #range({ min, max }: Range<Operand>, role: string): Range<number> {
    const bound = (operand: Operand | undefined): number | undefined =>
      operand === undefined ? undefined : numberOf(this.#valueOf(operand), XS.integer, role);
    return { min: bound(min), max: bound(max) };
  }

  #filter(filter: PositionFilter<Operand>): PositionFilter<number> {
    if (filter.kind === 'distance')
      return { ...filter, range: this.#range(filter.range, 'a distance') };
    if (filter.kind !== 'window') return filter;
    const size = numberOf(this.#valueOf(filter.size), XS.integer, 'the size of a window');
    return { ...filter, size };
  }

  #words(words: Extract<Selection<Operand>, { kind: 'words' }>, weight: number): Query {
    const { mode, options } = words;
    const type = many(atomicItem(XS.string));
    const value = coerce(this.#valueOf(words.texts), type, 'the words to search for');
    const texts = toItems(value).map(stringValue);
    const maker = new TermMaker(options, stopWordsOf(options, this.#files));
    const thesauri = options.thesauri ?? [];
    const alternatives = (terms: Term[], text: string): Query => {
      budget.spend(terms.length + 1);
      const rank = this.#rank++;
      const related = thesauri.flatMap((use) => relatedTerms(text, use, this.#files));
      const phrases = [terms, ...related.map((term) => maker.terms(wordsOf(term).join(' ')))]
        .filter(({ length }) => length > 0)
        .map((each): Query => ({ kind: 'phrase', terms: each, rank, weight }));
      return combined('or', phrases);
    };
    const parts =
      mode === 'any word' || mode === 'all words'
        ? texts
            .flatMap((text) => maker.groups(text))
            .map((group) => alternatives(group, group.map(foldedFormOf).join(' ')))
        : (mode === 'phrase' ? [texts.join(' ')] : texts).map((text) =>
            alternatives(maker.terms(text), text),
          );
    return combined(mode.startsWith('all') ? 'and' : 'or', parts);
  }
}

function foldedFormOf({ probe }: Term): string {
  return probe && 'folded' in probe ? probe.folded : '';
}

/** The phrases that a match can include: not those under `ftnot`, or after `not in`. */
export function positivePhrases(query: Query, isPositive = true): Phrase[] {
  if (query.kind === 'phrase') return isPositive ? [query] : [];
  if ('operand' in query)
    return positivePhrases(query.operand, isPositive !== (query.kind === 'not'));
  const operands = query.kind === 'notIn' ? query.operands.slice(0, 1) : query.operands;
  return operands.flatMap((operand) => positivePhrases(operand, isPositive));
}
