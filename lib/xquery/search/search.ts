import { ALWAYS, type Condition, type WordProbe } from '../context/conditions.ts';
import type { Selection } from '../context/selection.ts';
import type { CallContext } from '../calls/run.ts';
import { XNode } from '../values/node.ts';
import { type Item, toItems, type Value } from '../values/sequence.ts';
import { xqError } from '../values/errors.ts';
import type { Tree } from '../values/tree.ts';
import { AllMatches } from './all-matches.ts';
import { Occurrences } from './occurrences.ts';
import { phrasesIn, positionsOf } from './position-filters.ts';
import { type Phrase, positivePhrases, type Query, QueryBuilder } from './query.ts';
import { SearchedText } from './searched-text.ts';

/** BM25's constants, and the length in words that stands in for a corpus's average. */
const SATURATION = 1.2;
const LENGTH_EFFECT = 0.75;
const USUAL_LENGTH = 100;
/** The score of a match that has no word to its credit, as with `ftnot` alone. */
const LEAST_SCORE = 0.001;

/** Only positional filters and `not in` need the general model. */
function holds(query: Query, found: Occurrences): boolean {
  switch (query.kind) {
    case 'phrase':
      return found.of(query).length > 0;
    case 'and':
      return query.operands.every((operand) => holds(operand, found));
    case 'or':
      return query.operands.some((operand) => holds(operand, found));
    case 'not':
      return !holds(query.operand, found);
    case 'occurs': {
      const count = found.count(query.operand);
      return count >= query.min && count <= query.max;
    }
    default:
      return !new AllMatches(found).satisfying(query)[Symbol.iterator]().next().done;
  }
}

/** Adds the positions of the words that take part in some match of a query that holds. */
function collectPositions(query: Query, found: Occurrences, positions: Set<number>): void {
  if (query.kind === 'phrase') {
    for (const start of found.of(query))
      for (let index = 0; index < query.terms.length; index++) positions.add(start + index);
  } else if (query.kind === 'and' || query.kind === 'or' || query.kind === 'occurs') {
    for (const operand of query.kind === 'occurs' ? [query.operand] : query.operands)
      if (holds(operand, found)) collectPositions(operand, found, positions);
  } else if (query.kind !== 'not') {
    for (const { includes } of new AllMatches(found).satisfying(query))
      for (const position of positionsOf(phrasesIn(includes))) positions.add(position);
  }
}

function conditionOf(query: Query): Condition {
  switch (query.kind) {
    case 'phrase': {
      const conditions = query.terms.flatMap(({ probe }): Condition[] =>
        probe ? [{ kind: 'word', probe }] : [],
      );
      return conditions.length === 1 ? conditions[0] : { kind: 'all', conditions };
    }
    case 'and':
    case 'or':
      return {
        kind: query.kind === 'and' ? 'all' : 'any',
        conditions: query.operands.map(conditionOf),
      };
    case 'not':
      return ALWAYS;
    case 'notIn':
      return conditionOf(query.operands[0]);
    case 'occurs':
      return query.min > 0 ? conditionOf(query.operand) : ALWAYS;
    case 'filter':
      return conditionOf(query.operand);
  }
}

function keyOf(probe: WordProbe): string {
  return probe.kind === 'pattern' ? probe.key : `${probe.kind} ${probe.folded}`;
}

/** An evaluated selection. It is the value of the form `textSearch`, and travels as an item. */
export class Search {
  readonly #query: Query;
  readonly #context: Pick<CallContext, 'run'>;
  #phrases: readonly Phrase[] | undefined;
  #probes: readonly WordProbe[] | undefined;

  constructor(query: Query, context: Pick<CallContext, 'run'>) {
    this.#query = query;
    this.#context = context;
  }

  /**
   * Holds for every document in which a document, element or text node matches. It says nothing
   * of attributes, comments or strings.
   */
  get condition(): Condition {
    return conditionOf(this.#query);
  }

  /** The distinct words that count towards a score. It is always the same array. */
  get probes(): readonly WordProbe[] {
    if (this.#probes) return this.#probes;
    const probes = this.#positive.flatMap(({ terms }) => terms.flatMap(({ probe }) => probe ?? []));
    return (this.#probes = [...new Map(probes.map((probe) => [keyOf(probe), probe])).values()]);
  }

  get #positive(): readonly Phrase[] {
    return (this.#phrases ??= positivePhrases(this.#query));
  }

  /**
   * Whether one of the items matches. If `isObserved`, whoever observes the run's matches learns
   * their scores and positions. The nodes in `ignored` do not count, nor does their content.
   */
  matches(items: Value, isObserved = false, ignored: Value = null): boolean {
    const observer = isObserved ? this.#context.run.observer : undefined;
    const ignoredRows = ignored === null ? undefined : rowsByTree(ignored);
    let best: number | undefined;
    for (const item of toItems(items)) {
      const rows = item instanceof XNode ? ignoredRows?.get(item.tree) : undefined;
      if (item instanceof XNode && rows?.has(item.row)) continue;
      const found = new Occurrences(new SearchedText(item, rows));
      if (!holds(this.#query, found)) continue;
      if (!observer) return true;
      const score = observer.wantsScores ? this.#score(item, found) : 0;
      observer.noteMatch(item, score);
      best = Math.max(best ?? 0, score);
      if (!observer.wantsPositions || !(item instanceof XNode)) continue;
      const positions = new Set<number>();
      collectPositions(this.#query, found, positions);
      for (const position of positions) observer.noteWord(item.tree, found.text.place(position));
    }
    if (best !== undefined) observer?.contribute(best);
    return best !== undefined;
  }

  #score(item: Item, found: Occurrences): number {
    const { host } = this.#context.run;
    const relevance = item instanceof XNode && host.relevance?.(item.tree, this.probes);
    if (relevance) return relevance.score(item.tree);
    const lengthFactor = 1 - LENGTH_EFFECT + (LENGTH_EFFECT * found.text.length) / USUAL_LENGTH;
    let sum = 0;
    for (const phrase of this.#positive) {
      const { length } = found.of(phrase);
      sum += (phrase.weight * length) / (length + SATURATION * lengthFactor);
    }
    const mean = sum > 0 ? sum / this.#positive.length : 0;
    return Math.max(mean / (1 + mean), LEAST_SCORE);
  }
}

function rowsByTree(nodes: Value): Map<Tree, Set<number>> {
  const rows = new Map<Tree, Set<number>>();
  for (const node of toItems(nodes)) {
    if (!(node instanceof XNode))
      throw xqError('XPTY0004', 'Only nodes can stand after "without content".');
    rows.set(node.tree, (rows.get(node.tree) ?? new Set<number>()).add(node.row));
  }
  return rows;
}

type SearchContext = Pick<CallContext, 'run' | 'scope'>;

function build<Operand>(
  { run, scope }: SearchContext,
  selection: Selection<Operand>,
  valueOf: (operand: Operand) => Value,
): Search {
  const builder = new QueryBuilder(valueOf, { run, baseUri: scope.baseUri });
  return new Search(builder.build(selection), { run });
}

/** For built-in functions, whose selections hold values: strings for words, integers for bounds. */
export function searchFor(context: SearchContext, selection: Selection<Value>): Search {
  return build(context, selection, (value) => value);
}

/** For the form `textSearch`, whose selection holds the indexes of its operands. */
export function evaluateSearch(
  context: SearchContext,
  selection: Selection<number>,
  operands: readonly Value[],
): Search {
  return build(context, selection, (index) => operands[index]);
}
