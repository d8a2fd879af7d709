/** Running a query: its limits, its host, and the state of one evaluation. */
export { BoundedCache } from './base/bounded-cache.ts';
export { budget, type Limits } from './values/budget.ts';
export {
  type Host,
  keyOfReading,
  type ModuleResolver,
  type ModuleSource,
  type ReadOptions,
  type TextResource,
} from './context/host.ts';
export { type CallContext, Run, type SharedState } from './calls/run.ts';
export { asQueryError, locate } from './runtime/failures.ts';
export { land } from './runtime/functions.ts';
export { compareSequences, type ComparisonRules } from './runtime/comparisons.ts';
export { Gathering } from './runtime/parking.ts';
export { Grouping } from './runtime/grouping.ts';
export { type SortRule, sortTuples } from './runtime/sorting.ts';
export { withXsltCode } from './runtime/xslt-codes.ts';
export { partitionPoint } from './base/partition-point.ts';
export {
  type Compiled,
  type Inputs,
  Instance,
  type Linked,
  type Unit,
} from './runtime/instance.ts';
export {
  ALWAYS,
  type Condition,
  type Holder,
  type Ranking,
  type Relevance,
  StoredDocuments,
  type WordProbe,
} from './context/conditions.ts';
