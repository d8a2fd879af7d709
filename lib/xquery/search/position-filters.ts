/** The matches of the specification's model, and the filters on their positions. */
import type { PositionFilter, Range, Unit } from '../context/selection.ts';
import { budget } from '../values/budget.ts';
import type { SearchedText } from './searched-text.ts';

/** The words from `start` to `end`, both included. */
export interface Span {
  start: number;
  end: number;
  rank: number;
  /** The phrases that a window or a distance has joined into it. */
  parts?: readonly Span[];
}

/**
 * What a match must not have: more than `tolerated` of these groups. A filter drops a group when
 * one of its spans is out of reach. The specification spells out a match for each way to pick a
 * span from every group, which comes to the same and takes exponential time.
 */
export interface Exclusion {
  groups: readonly (readonly Span[])[];
  tolerated: number;
}

export interface Match {
  includes: readonly Span[];
  /** Those that are still violated. A match counts in the end only if it has none. */
  exclusions: readonly Exclusion[];
}

export function positionsOf(spans: readonly Span[]): Set<number> {
  const positions = new Set<number>();
  for (const { start, end } of spans) {
    budget.spend(end - start + 1);
    for (let position = start; position <= end; position++) positions.add(position);
  }
  return positions;
}

export function phrasesIn(spans: readonly Span[]): Span[] {
  return spans.flatMap((span) => span.parts ?? span);
}

function reaching(exclusions: Match['exclusions'], reaches: (span: Span) => boolean): Exclusion[] {
  return exclusions
    .map(({ groups, tolerated }) => {
      budget.spend(groups.length);
      return { groups: groups.filter((group) => group.every(reaches)), tolerated };
    })
    .filter(({ groups, tolerated }) => groups.length > tolerated);
}

function joined(spans: readonly Span[]): Span[] {
  if (spans.length <= 1) return [...spans];
  let { start, end, rank } = spans[0];
  for (const span of spans) {
    start = Math.min(start, span.start);
    end = Math.max(end, span.end);
    rank = Math.min(rank, span.rank);
  }
  return [{ start, end, rank, parts: phrasesIn(spans) }];
}

const byPosition = (left: Span, right: Span): number =>
  left.start - right.start || left.end - right.end;

/** The match, if its spans agree in pairs, with the exclusions that agree with all of them. */
function pairwise(match: Match, agree: (left: Span, right: Span) => boolean): Match[] {
  const { includes } = match;
  budget.spend(includes.length ** 2);
  const holds = includes.every((left, index) =>
    includes.every((right, other) => other <= index || agree(left, right)),
  );
  if (!holds) return [];
  const reaches = (span: Span): boolean => includes.every((each) => agree(each, span));
  return [{ includes, exclusions: reaching(match.exclusions, reaches) }];
}

function* windows(match: Match, size: number, unit: Unit, text: SearchedText): Iterable<Match> {
  const includes = joined(match.includes);
  if (includes.length === 0) return;
  const number = (position: number): number => text.numberOf(position, unit);
  const [earliest, latest] = [number(includes[0].end) - size + 1, number(includes[0].start)];
  if (earliest > latest) return;
  const between = (from: number, to: number) => (span: Span) =>
    number(span.start) >= from && number(span.end) <= to;
  const near = reaching(match.exclusions, between(earliest, latest + size - 1));
  // A window loses an excluded span only by moving just past its start.
  const starts = new Set([earliest]);
  for (const { groups } of near)
    for (const span of groups.flat()) starts.add(Math.min(number(span.start) + 1, latest));
  for (const start of starts)
    yield { includes, exclusions: reaching(near, between(start, start + size - 1)) };
}

function distanced(match: Match, range: Range<number>, unit: Unit, text: SearchedText): Match[] {
  const { min = -Infinity, max = Infinity } = range;
  const fits = (left: Span, right: Span): boolean => {
    const [first, second] = byPosition(left, right) <= 0 ? [left, right] : [right, left];
    const distance = text.numberOf(second.start, unit) - text.numberOf(first.end, unit) - 1;
    return distance >= min && distance <= max;
  };
  const sorted = match.includes.toSorted(byPosition);
  if (!sorted.every((span, index) => index === 0 || fits(sorted[index - 1], span))) return [];
  const reaches = (span: Span): boolean => sorted.some((each) => fits(each, span));
  return [{ includes: joined(sorted), exclusions: reaching(match.exclusions, reaches) }];
}

function isContiguous({ start, end, parts }: Span): boolean {
  return !parts || positionsOf(parts).size === end - start + 1;
}

/** What a filter leaves of one match. */
export function filtered(
  match: Match,
  filter: PositionFilter<number>,
  text: SearchedText,
): Iterable<Match> {
  const { includes } = match;
  switch (filter.kind) {
    case 'ordered':
      return pairwise(match, (a, b) => (a.start - b.start) * (a.rank - b.rank) >= 0);
    case 'window':
      return windows(match, filter.size, filter.unit, text);
    case 'distance':
      return distanced(match, filter.range, filter.unit, text);
    case 'same':
    case 'different': {
      const number = (position: number): number => text.numberOf(position, filter.unit);
      const share = (a: Span, b: Span): boolean =>
        number(Math.min(a.start, b.start)) === number(Math.max(a.end, b.end));
      if (filter.kind === 'different')
        return includes.length > 1 ? pairwise(match, (a, b) => !share(a, b)) : [];
      return includes.every((span) => share(span, span)) ? pairwise(match, share) : [];
    }
    case 'start':
      return includes.some(({ start }) => start === 0) ? [match] : [];
    case 'end':
      return includes.some(({ end }) => end === text.length - 1) ? [match] : [];
    case 'entire':
      return positionsOf(includes.filter(isContiguous)).size === text.length ? [match] : [];
  }
}
