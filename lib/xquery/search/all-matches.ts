/** The specification's general model: every way in which a query matches, one at a time. */
import { partitionPoint } from '../base/partition-point.ts';
import { budget } from '../values/budget.ts';
import { xqError } from '../values/errors.ts';
import { allowedStarts, type Bound, boundsBelow, mayExclude } from './bounds.ts';
import type { Occurrences } from './occurrences.ts';
import {
  type Exclusion,
  filtered,
  type Match,
  positionsOf,
  type Span,
} from './position-filters.ts';
import { type Phrase, positivePhrases, type Query } from './query.ts';

/** What the filters around a query, and the matches of its siblings, have settled. */
interface Setting {
  bounds: readonly Bound[];
  chosen: readonly Span[];
  /** Whether a match may pass where one with fewer occurrences fails, as for a distance. */
  wantsSurplus: boolean;
}

type Choice = (soFar: Match) => Iterable<Match>;

const FREE: Setting = { bounds: [], chosen: [], wantsSurplus: false };
const EMPTY: Match = { includes: [], exclusions: [] };

function both(left: Match, right: Match): Match {
  budget.spend(left.includes.length + left.exclusions.length + 1);
  return {
    includes: [...left.includes, ...right.includes],
    exclusions: [...left.exclusions, ...right.exclusions],
  };
}

/** One match of each choice. It keeps its own stack, as there can be thousands of choices. */
function* product(choices: readonly Choice[]): Iterable<Match> {
  const open: [Match, Iterator<Match>][] = [[EMPTY, [EMPTY].values()]];
  while (open.length > 0) {
    const [before, iterator] = open[open.length - 1];
    const next = iterator.next();
    if (next.done) {
      open.pop();
      continue;
    }
    const match = both(before, next.value);
    if (open.length > choices.length) yield match;
    else open.push([match, choices[open.length - 1](match)[Symbol.iterator]()]);
  }
}

/** Every way to include `size` of the groups, which are sorted by their starts. */
function* combinations(
  groups: Exclusion['groups'],
  size: number,
  lastStart: (picked: readonly Span[], next: Span) => number = () => Infinity,
): Iterable<Match> {
  const picked: number[] = [];
  for (let next = 0; ;) {
    budget.spend(picked.length + 1);
    const includes = picked.flatMap((index) => groups[index]);
    if (picked.length === size) yield { includes, exclusions: [] };
    else if (groups.length - next >= size - picked.length) {
      const [span] = groups[next];
      if (!span || span.start <= lastStart(includes, span)) {
        picked.push(next++);
        continue;
      }
    }
    const last = picked.pop();
    if (last === undefined) return;
    next = last + 1;
  }
}

function excluding(groups: Exclusion['groups'], tolerated = 0): Match {
  return groups.length > tolerated ? { includes: [], exclusions: [{ groups, tolerated }] } : EMPTY;
}

/** The ways in which a match fails: it lacks what it includes, or has what it excludes. */
function* failures({ includes, exclusions }: Match): Iterable<Match> {
  for (const { groups, tolerated } of exclusions) yield* combinations(groups, tolerated + 1);
  // Last, because it counts only if a filter drops the exclusion.
  if (includes.length > 0) yield excluding([includes]);
}

/** Whether `chosen` already includes what the match excludes, so that no further choice helps. */
function hasFailed({ exclusions }: Match, chosen: Match): boolean {
  const included = new Set(chosen.includes);
  return exclusions.some(({ groups, tolerated }) => {
    budget.spend(groups.length);
    return groups.filter((group) => group.every((span) => included.has(span))).length > tolerated;
  });
}

export class AllMatches {
  readonly #found: Occurrences;
  readonly #lists = new Map<Query, Match[]>();
  readonly #covers = new Map<Query, Map<number, Set<number>[]>>();

  constructor(found: Occurrences) {
    this.#found = found;
  }

  /** The matches that violate no exclusion. */
  *satisfying(query: Query): Iterable<Match> {
    for (const match of this.#of(query, FREE)) if (match.exclusions.length === 0) yield match;
  }

  #of(query: Query, setting: Setting): Iterable<Match> {
    switch (query.kind) {
      case 'phrase':
        return this.#phrase(query, setting);
      case 'or':
        return this.#any(query.operands, setting);
      case 'and':
        return this.#all(query.operands, setting);
      case 'not':
        return this.#not(query.operand, setting);
      case 'notIn':
        return this.#notIn(query.operands, setting);
      case 'occurs':
        return this.#occurs(query, setting);
      case 'filter':
        return this.#filter(query, setting);
    }
  }

  #listed(query: Query): Match[] {
    const list = this.#lists.get(query) ?? [...this.#of(query, FREE)];
    this.#lists.set(query, list);
    return list;
  }

  *#phrase(phrase: Phrase, { bounds, chosen }: Setting): Iterable<Match> {
    const starts = this.#found.of(phrase);
    if (starts.length === 0) return;
    const { rank, terms } = phrase;
    const [from, to] = allowedStarts(bounds, chosen, rank, this.#found.text);
    let index = partitionPoint(starts.length, (each) => starts[each] < from);
    for (; index < starts.length && starts[index] <= to; index++) {
      budget.spend(1);
      const start = starts[index];
      yield { includes: [{ start, end: start + terms.length - 1, rank }], exclusions: [] };
    }
  }

  *#any(operands: readonly Query[], setting: Setting): Iterable<Match> {
    for (const operand of operands) yield* this.#of(operand, setting);
  }

  /** The rarest operand goes first, as it narrows the search for the others most. */
  #all(operands: readonly Query[], setting: Setting): Iterable<Match> {
    const counted = operands.map((operand) => ({ operand, count: this.#found.count(operand) }));
    counted.sort((left, right) => left.count - right.count || 0);
    return product(
      counted.map(({ operand }) => ({ includes }) => {
        return this.#of(operand, { ...setting, chosen: [...setting.chosen, ...includes] });
      }),
    );
  }

  *#not(operand: Query, { wantsSurplus }: Setting): Iterable<Match> {
    const matches = this.#listed(operand);
    const isPlain = ({ includes, exclusions }: Match): boolean =>
      includes.length > 0 && exclusions.length === 0;
    const plain = excluding(matches.filter(isPlain).map(({ includes }) => includes));
    const others = matches.filter((match) => !isPlain(match));
    if (others.some(({ exclusions }) => exclusions.length === 0)) return;
    const choices = others.map((match): Choice => {
      return (soFar) => (!wantsSurplus && hasFailed(match, soFar) ? [EMPTY] : failures(match));
    });
    yield* product([() => [plain], ...choices]);
  }

  /** For each position, the positions of the matches that cover it. */
  #coversOf(query: Query): Map<number, Set<number>[]> {
    let covers = this.#covers.get(query);
    if (covers) return covers;
    this.#covers.set(query, (covers = new Map()));
    for (const match of this.#of(query, FREE)) {
      const positions = positionsOf(withoutExclusions(match).includes);
      for (const position of positions) {
        if (!covers.has(position)) covers.set(position, []);
        covers.get(position)?.push(positions);
      }
    }
    return covers;
  }

  *#notIn([operand, ...others]: readonly Query[], setting: Setting): Iterable<Match> {
    const covers = others.map((other) => this.#coversOf(other)).filter(({ size }) => size > 0);
    if (mayExclude(operand)) this.#listed(operand).forEach(withoutExclusions);
    for (const match of this.#of(operand, { ...setting, wantsSurplus: true })) {
      const positions = [...positionsOf(match.includes)];
      const isCovered = covers.some(
        (cover) =>
          positions.length === 0 ||
          cover.get(positions[0])?.some((set) => positions.every((each) => set.has(each))),
      );
      if (!isCovered) yield match;
    }
  }

  *#occurs(query: Extract<Query, { kind: 'occurs' }>, setting: Setting): Iterable<Match> {
    const { operand, min, max } = query;
    if (min > max) return;
    const { bounds, chosen, wantsSurplus } = setting;
    const includesOf = ({ includes }: Match): readonly Span[] => includes;
    const surplus = max < Infinity ? excluding(this.#listed(operand).map(includesOf), max) : EMPTY;
    const groups = Array.from(this.#of(operand, setting), includesOf);
    groups.sort(([left], [right]) => left.start - right.start);
    const extents = bounds.filter(({ kind }) => kind !== 'ordered');
    const lastStart = (picked: readonly Span[], { rank }: Span): number =>
      allowedStarts(extents, [...chosen, ...picked], rank, this.#found.text)[1];
    // A window needs one span, and `different` needs two.
    const largest = wantsSurplus ? groups.length : Math.max(min, 2);
    for (let size = min, hasMore = true; size <= largest && hasMore; size++) {
      hasMore = false;
      for (const match of combinations(groups, size, lastStart)) {
        hasMore = true;
        yield both(match, surplus);
      }
    }
  }

  *#filter(query: Extract<Query, { kind: 'filter' }>, setting: Setting): Iterable<Match> {
    const { filter, operand } = query;
    if (!this.#mayAnchor(query)) return;
    const bounds = boundsBelow(setting.bounds, query, setting.chosen.length, this.#found);
    const wantsSurplus =
      setting.wantsSurplus || !['ordered', 'window', 'same', 'different'].includes(filter.kind);
    for (const match of this.#of(operand, { bounds, chosen: setting.chosen, wantsSurplus }))
      yield* filtered(match, filter, this.#found.text);
  }

  /** False if not even all occurrences together touch the start, the end or every word. */
  #mayAnchor({ filter, operand }: Extract<Query, { kind: 'filter' }>): boolean {
    if (filter.kind !== 'start' && filter.kind !== 'end' && filter.kind !== 'entire') return true;
    const includes = positivePhrases(operand).flatMap((phrase) =>
      this.#listed(phrase).flatMap((match) => match.includes),
    );
    return [...filtered({ includes, exclusions: [] }, filter, this.#found.text)].length > 0;
  }
}

function withoutExclusions(match: Match): Match {
  if (match.exclusions.length === 0) return match;
  throw xqError('FTDY0017', 'An operand of "not in" cannot exclude words, as "ftnot" does.');
}
