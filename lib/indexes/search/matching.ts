/** Which files of each segment may meet a condition. */
import type { IndexOptions } from '../../contract/indexes.ts';
import type { Condition } from '../../xquery/running.ts';
import { eachPosting } from '../segments/layout.ts';
import type { OpenSegment, SegmentReader } from '../segments/reader.ts';
import { FileSet } from './file-set.ts';
import { type Lookup, lookupsFor } from './lookups.ts';
import { fetchPostings } from './postings.ts';

/** The files that have a term of any of the lookups, or that meet all or any of the parts. */
type Plan = { lookups: Lookup[] } | { isAll: boolean; parts: Plan[] };

/** Undefined where every file may meet the condition. */
function planFor(condition: Condition, options: IndexOptions): Plan | undefined {
  if (!('conditions' in condition)) {
    const lookups = lookupsFor(condition, options);
    return lookups && { lookups };
  }
  const plans = condition.conditions.map((part) => planFor(part, options));
  const parts = plans.filter((plan) => plan !== undefined);
  if (condition.kind === 'all') return parts.length > 1 ? { isAll: true, parts } : parts[0];
  if (parts.length < plans.length) return undefined;
  // One set serves all alternatives, of which a join may have thousands.
  const lookups = parts.flatMap((part) => ('lookups' in part ? part.lookups : []));
  return { isAll: false, parts: [{ lookups }, ...parts.filter((part) => 'parts' in part)] };
}

/** Beside an equality, a test for a name would cost a long list of postings and rule little out. */
function withoutNameTests(condition: Condition): Condition {
  if (condition.kind !== 'all') return condition;
  const flat = condition.conditions
    .map(withoutNameTests)
    .flatMap((part) => (part.kind === 'all' ? part.conditions : part));
  const hasValue = flat.some(({ kind }) => kind === 'equal');
  return {
    kind: 'all',
    conditions: hasValue ? flat.filter(({ kind }) => kind !== 'exists') : flat,
  };
}

function evaluate(plan: Plan, segments: readonly OpenSegment[], reader: SegmentReader): FileSet[] {
  const lookups: Lookup[] = [];
  const targets: FileSet[][] = [];

  function prepare(part: Plan): () => FileSet[] {
    if ('lookups' in part) {
      const sets = segments.map(({ files }) => new FileSet(files));
      for (const lookup of part.lookups) targets[lookups.push(lookup) - 1] = sets;
      return () => sets;
    }
    const operands = part.parts.map(prepare);
    const combine = part.isAll ? 'keepOnly' : 'addAll';
    return () =>
      operands
        .map((operand) => operand())
        .reduce((sets, others) => sets.map((set, index) => set[combine](others[index])));
  }
  const result = prepare(plan);
  fetchPostings(lookups, segments, reader, (lookup, segment, postings) => {
    const set = targets[lookup][segment];
    eachPosting(postings, (file) => set.add(file));
  });
  return result();
}

export function filesWith(
  lookup: Lookup,
  segments: readonly OpenSegment[],
  reader: SegmentReader,
): FileSet[] {
  return evaluate({ lookups: [lookup] }, segments, reader);
}

/** A set for each segment, dead files included. Undefined where every file may meet the condition. */
export function filesMeeting(
  condition: Condition,
  options: IndexOptions,
  segments: readonly OpenSegment[],
  reader: SegmentReader,
): FileSet[] | undefined {
  const plan = planFor(withoutNameTests(condition), options);
  return plan && evaluate(plan, segments, reader);
}
