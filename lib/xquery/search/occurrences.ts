import { budget } from '../values/budget.ts';
import type { Phrase, Query } from './query.ts';
import type { SearchedText } from './searched-text.ts';

const NOWHERE: readonly number[] = [];

/** Where the phrases of a query stand in one text. */
export class Occurrences {
  readonly text: SearchedText;
  #found: Map<Phrase, readonly number[]> | undefined;

  constructor(text: SearchedText) {
    this.text = text;
  }

  /** The positions of the phrase's first word, in rising order. */
  of(phrase: Phrase): readonly number[] {
    const { text } = this;
    if (phrase.terms.some(({ probe }) => probe?.kind === 'exact' && !text.mayHave(probe.folded)))
      return NOWHERE;
    this.#found ??= new Map();
    let starts = this.#found.get(phrase);
    if (!starts) this.#found.set(phrase, (starts = this.#find(phrase)));
    return starts;
  }

  /** The number of matches of a query that has only phrases, `and` and `or`. Otherwise infinite. */
  count(query: Query): number {
    if (query.kind === 'phrase') return this.of(query).length;
    if (query.kind !== 'and' && query.kind !== 'or') return Infinity;
    const counts = query.operands.map((operand) => this.count(operand));
    if (query.kind === 'or') return counts.reduce((sum, each) => sum + each, 0);
    return counts.includes(0) ? 0 : counts.reduce((product, each) => product * each, 1);
  }

  #find({ terms }: Phrase): number[] {
    const { text } = this;
    const { folded } = text;
    const starts: number[] = [];
    for (let start = 0; start + terms.length <= folded.length; start++) {
      let length = 0;
      for (const { accepts, acceptsWritten } of terms) {
        if (!accepts(folded[start + length])) break;
        if (acceptsWritten && !acceptsWritten(text.written(start + length))) break;
        length++;
      }
      budget.spend(length + 1);
      if (length === terms.length) starts.push(start);
    }
    return starts;
  }
}
