/** Asks a collection's index for the documents that may meet a query's demand. */
import { ALWAYS, type Condition, StoredDocuments } from '../context/conditions.ts';
import { Search } from '../search/search.ts';
import { type Demand, probing, type ValueDemand } from '../syntax/demands.ts';
import { atomizeAll } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { compareCodepoints } from '../values/collation.ts';
import { XQueryError } from '../values/errors.ts';
import { count, type Value } from '../values/sequence.ts';
import { asQueryError } from './failures.ts';
import { passesEmptyString, valueCondition } from './value-conditions.ts';

/** The value of each probe, or `undefined` if it raised an error. */
type Probed = ReadonlyMap<Demand<unknown>, Value | undefined>;

/** A longer probe, such as a range of integers, would take more to look up than it saves. */
const LONGEST_PROBE = 100_000;

export function isIndexed(value: Value): boolean {
  return value instanceof StoredDocuments && value.isIndexed;
}

/** The query raises a probe's error itself, if it ever comes to evaluate the probe. */
export function forgive(thrown: unknown): void {
  if (!(asQueryError(thrown) instanceof XQueryError)) throw thrown;
}

const holdsAlways = (condition: Condition): boolean =>
  condition.kind === 'all' && condition.conditions.length === 0;

const holdsNever = (condition: Condition): boolean =>
  condition.kind === 'any' && condition.conditions.length === 0;

function combined(kind: 'all' | 'any', parts: readonly Condition[]): Condition {
  if (kind === 'any' && parts.some(holdsAlways)) return ALWAYS;
  const never = kind === 'all' && parts.find(holdsNever);
  if (never) return never;
  const conditions = parts.flatMap((part) => (part.kind === kind ? part.conditions : part));
  return conditions.length === 1 ? conditions[0] : { kind, conditions };
}

/** One condition for two that the same node must meet, if there is such a one. */
function intersection(first: Condition, second: Condition): Condition | undefined {
  if (first.kind === 'range' && second.kind === 'range' && first.type === second.type) {
    const min = Math.max(first.min, second.min);
    const max = Math.max(min, Math.min(first.max, second.max));
    return { ...first, min, max, orInvalid: first.orInvalid || second.orInvalid };
  }
  if (first.kind !== 'between' || second.kind !== 'between') return undefined;
  const sorted = (bound: 'min' | 'max'): string[] =>
    [first[bound], second[bound]].filter((each) => each !== undefined).sort(compareCodepoints);
  return { ...first, min: sorted('min').at(-1), max: sorted('max').at(0) };
}

function conjunction(demands: readonly Demand<unknown>[], probed: Probed): Condition {
  const conditions: Condition[] = [];
  const places = new Map<string, number>();
  for (const demand of demands) {
    const condition = conditionOf(demand, probed);
    const subject = demand.kind === 'value' ? demand.subject : undefined;
    const place = subject === undefined ? undefined : places.get(subject);
    const merged = place === undefined ? undefined : intersection(conditions[place], condition);
    if (place !== undefined && merged) conditions[place] = merged;
    else {
      if (subject !== undefined) places.set(subject, conditions.length);
      conditions.push(condition);
    }
  }
  return combined('all', conditions);
}

function probedCondition(demand: ValueDemand<unknown>, probed: Probed): Condition {
  const value = probed.get(demand);
  if (value === undefined || count(value) > LONGEST_PROBE) return ALWAYS;
  try {
    const probes = atomizeAll(value);
    budget.spend(probes.length);
    const { presence } = demand;
    if (!presence) return valueCondition(demand, probes);
    if (passesEmptyString(demand, probes)) return ALWAYS;
    return combined('all', [valueCondition(demand, probes), conditionOf(presence, probed)]);
  } catch (thrown) {
    forgive(thrown);
    return ALWAYS;
  }
}

function conditionOf(demand: Demand<unknown>, probed: Probed): Condition {
  switch (demand.kind) {
    case 'all':
      return conjunction(demand.demands, probed);
    case 'any':
      return combined(
        'any',
        demand.demands.map((each) => conditionOf(each, probed)),
      );
    case 'exists':
      return demand;
    case 'words': {
      const search: unknown = probed.get(demand);
      return search instanceof Search ? search.condition : ALWAYS;
    }
    case 'value':
      return probedCondition(demand, probed);
  }
}

/** `values` are those of the demand's probes, in their order. */
export function narrow(
  documents: StoredDocuments,
  demand: Demand<unknown>,
  values: readonly (Value | undefined)[],
): Value {
  const probed = new Map(probing(demand).map((part, index) => [part, values[index]]));
  const condition = conditionOf(demand, probed);
  return holdsAlways(condition) ? documents : documents.narrowed(condition);
}

/** A lookup may wait for storage, in which time a scan gets through about this many documents. */
const LOOKUP_COST = 100;
const FREE_LOOKUPS = 16;

/** What the lookups of one join have cost, in documents. At some point one hash table is cheaper. */
export class JoinLookups {
  readonly #costs = new WeakMap<StoredDocuments, number>();

  areWorthwhile(documents: StoredDocuments): boolean {
    const cost = this.#costs.get(documents) ?? 0;
    return cost < FREE_LOOKUPS * LOOKUP_COST || cost < documents.slots;
  }

  record(documents: StoredDocuments, found: Value): void {
    const size = found instanceof StoredDocuments ? found.slots : count(found);
    this.#costs.set(documents, (this.#costs.get(documents) ?? 0) + LOOKUP_COST + size);
  }
}
