/** Where the next phrase of a match can stand, so that hopeless combinations are never made. */
import { partitionPoint } from '../base/partition-point.ts';
import type { PositionFilter, Unit } from '../context/selection.ts';
import { budget } from '../values/budget.ts';
import type { Occurrences } from './occurrences.ts';
import type { Span } from './position-filters.ts';
import { positivePhrases, type Query } from './query.ts';
import type { SearchedText } from './searched-text.ts';

/** A filter's demand on the spans that are chosen below it, which are those from `first` on. */
export type Bound = { first: number } & (
  | { kind: 'ordered' }
  /** They lie within so many units. */
  | { kind: 'extent'; size: number; unit: Unit }
  /** They lie in one of the stretches that begin at these positions. */
  | { kind: 'cluster'; starts: readonly number[] }
);

/** The most units that a match can cover, if at most `gap` lie after each of its spans. */
function longest(query: Query, gap: number): number {
  switch (query.kind) {
    case 'phrase':
      return query.terms.length + gap;
    case 'and':
      return query.operands.reduce((sum, operand) => sum + longest(operand, gap), 0);
    case 'or':
      return query.operands.reduce((most, operand) => Math.max(most, longest(operand, gap)), 0);
    case 'notIn':
      return longest(query.operands[0], gap);
    case 'not':
      return mayExclude(query.operand) ? Infinity : 0;
    case 'occurs':
      return Infinity;
    case 'filter': {
      const { filter, operand } = query;
      if (filter.kind !== 'window' && filter.kind !== 'distance') return longest(operand, gap);
      return filter.unit === 'words' ? extentOf(filter, operand) + gap : Infinity;
    }
  }
}

function extentOf(filter: PositionFilter<number>, operand: Query): number {
  if (filter.kind === 'window') return filter.size;
  if (filter.kind !== 'distance') return filter.kind === 'same' ? 1 : Infinity;
  return longest(operand, Math.max(filter.range.max ?? Infinity, 0));
}

export function mayExclude(query: Query): boolean {
  if (query.kind === 'phrase') return false;
  if (query.kind === 'occurs') return query.max < Infinity;
  if (query.kind === 'not') return true;
  return query.kind === 'filter' ? mayExclude(query.operand) : query.operands.some(mayExclude);
}

function joinsSpans(query: Query): boolean {
  if (query.kind === 'phrase') return false;
  if (query.kind === 'filter' && ['window', 'distance'].includes(query.filter.kind)) return true;
  return 'operand' in query ? joinsSpans(query.operand) : query.operands.some(joinsSpans);
}

/** Where the stretches begin within which no two neighbours are more than `gap` units apart. */
function clusterStarts(operand: Query, gap: number, unit: Unit, found: Occurrences): number[] {
  const spans = positivePhrases(operand).flatMap((phrase) =>
    found.of(phrase).map((start) => [start, start + phrase.terms.length - 1]),
  );
  budget.spend(spans.length);
  const starts: number[] = [];
  let reached = -Infinity;
  for (const [start, end] of spans.sort(([left], [right]) => left - right)) {
    if (found.text.numberOf(start, unit) - reached - 1 > gap) starts.push(start);
    reached = Math.max(reached, found.text.numberOf(end, unit));
  }
  return starts;
}

/** The bounds for a filter's operand. */
export function boundsBelow(
  outer: readonly Bound[],
  { filter, operand }: Extract<Query, { kind: 'filter' }>,
  first: number,
  found: Occurrences,
): readonly Bound[] {
  if (filter.kind === 'ordered') return [...outer, { kind: 'ordered', first }];
  if (!('unit' in filter) || filter.kind === 'different') return outer;
  // An outer `ordered` sees only the one span that a window or a distance makes of its own.
  const kept = filter.kind === 'same' ? outer : outer.filter(({ kind }) => kind !== 'ordered');
  const size = extentOf(filter, operand);
  if (size < Infinity) return [...kept, { kind: 'extent', size, unit: filter.unit, first }];
  const gap = filter.kind === 'distance' ? filter.range.max : undefined;
  if (gap === undefined || joinsSpans(operand)) return kept;
  const starts = clusterStarts(operand, Math.max(gap, 0), filter.unit, found);
  return [...kept, { kind: 'cluster', starts, first }];
}

/** The first and the last position at which a phrase of this rank can start. */
export function allowedStarts(
  bounds: readonly Bound[],
  chosen: readonly Span[],
  rank: number,
  text: SearchedText,
): [number, number] {
  let [from, to] = [0, Infinity];
  for (const bound of bounds) {
    for (const span of chosen.slice(bound.first)) {
      if (bound.kind === 'ordered') {
        if (span.rank < rank) from = Math.max(from, span.start);
        if (span.rank > rank) to = Math.min(to, span.start);
        continue;
      }
      if (bound.kind === 'cluster') {
        const { starts } = bound;
        const next = partitionPoint(starts.length, (index) => starts[index] <= span.start);
        from = Math.max(from, starts[next - 1]);
        to = Math.min(to, (starts.at(next) ?? Infinity) - 1);
        continue;
      }
      const { size, unit } = bound;
      const firstOf = (number: number): number =>
        partitionPoint(text.length, (position) => text.numberOf(position, unit) < number);
      from = Math.max(from, firstOf(text.numberOf(span.end, unit) - size + 1));
      to = Math.min(to, firstOf(text.numberOf(span.start, unit) + size) - 1);
    }
  }
  return [from, to];
}
