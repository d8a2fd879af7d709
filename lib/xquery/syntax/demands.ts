/** What a query demands of a collection's documents, before the values that it seeks are known. */
import type { Holder } from '../context/conditions.ts';
import type { Comparator } from '../values/compare.ts';

/** What a node's value becomes before it is tested. `number` is NaN where `double` is an error. */
export type Conversion = 'untyped' | 'string' | 'number' | 'double' | 'date' | 'dateTime';

/** A test of some node's value against the value of `probe`, which is the same for all documents. */
export interface ValueDemand<Probe> {
  kind: 'value';
  holder: Holder;
  conversion: Conversion;
  test: Exclude<Comparator, 'ne'> | 'starts-with' | 'contains-token';
  /** In a general comparison, an untyped value takes the type of the other one. */
  general: boolean;
  /** Whether strings are compared by their codepoints. */
  byCodepoints: boolean;
  probe: Probe;
  /** Demands of one conjunction that have the same subject are about the very same node. */
  subject?: string;
  /** Set if a missing node counts as the empty string: what it takes for the node to be there. */
  presence?: Demand<Probe>;
}

/** Some text of the document matches the full-text search that `probe` gives. */
export interface WordsDemand<Probe> {
  kind: 'words';
  probe: Probe;
}

/** It becomes a `Condition` once its probes are evaluated. */
export type Demand<Probe> =
  | { kind: 'all' | 'any'; demands: readonly Demand<Probe>[] }
  | { kind: 'exists'; holder: Holder }
  | ValueDemand<Probe>
  | WordsDemand<Probe>;

export const NO_DEMAND: Demand<never> = { kind: 'all', demands: [] };

export function demandsNothing(demand: Demand<unknown>): boolean {
  return demand.kind === 'all' && demand.demands.length === 0;
}

function combined<Probe>(kind: 'all' | 'any', parts: readonly Demand<Probe>[]): Demand<Probe> {
  const demands = [...new Set(parts.flatMap((part) => (part.kind === kind ? part.demands : part)))];
  return demands.length === 1 ? demands[0] : { kind, demands };
}

export function allOf<Probe>(parts: readonly Demand<Probe>[]): Demand<Probe> {
  return combined('all', parts);
}

export function anyOf<Probe>(parts: readonly Demand<Probe>[]): Demand<Probe> {
  return parts.some(demandsNothing) ? NO_DEMAND : combined('any', parts);
}

/** The parts of a demand that have a probe, each once, and always in the same order. */
export function probing<Probe>(demand: Demand<Probe>): (ValueDemand<Probe> | WordsDemand<Probe>)[] {
  const parts = new Set([demand]);
  for (const part of parts) {
    if ('demands' in part) for (const inner of part.demands) parts.add(inner);
    else if (part.kind === 'value' && part.presence) parts.add(part.presence);
  }
  return [...parts].filter((part) => part.kind === 'value' || part.kind === 'words');
}
