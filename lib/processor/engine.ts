import type { ExportOutcome, ExportPlan } from '../contract/exports.ts';
import type { Diagnosed } from '../contract/findings.ts';
import type { IndexingOutcome } from '../contract/indexes.ts';
import type { JsonItem } from '../contract/items.ts';
import type { ModuleResources } from '../contract/restxq.ts';
import type { QueryStats } from '../contract/stats.ts';
import type {
  CheckTask,
  DiagnoseTask,
  EvaluateTask,
  ExportTask,
  IndexingTask,
  ParseTask,
  PlanExportTask,
  ResourcesTask,
  RowsTask,
  TaskResult,
  TestsTask,
  ValidateTask,
} from '../contract/tasks.ts';
import type { TestPlan } from '../contract/unit-tests.ts';
import type { ValidationResult } from '../contract/validation.ts';
import type { GlobalVariable } from '../xquery/syntax.ts';
import { describeType, type SequenceType, type Value } from '../xquery/values.ts';

export interface ExternalVariable {
  name: string;
  type?: string;
  /** False if it has a default value. */
  required: boolean;
}

export function externalVariablesOf(variables: readonly GlobalVariable[]): ExternalVariable[] {
  return variables
    .filter(({ external }) => external)
    .map(({ name, type, value }) => ({
      name: name.uri ? `{${name.uri}}${name.local}` : name.local,
      type: type && describeType(type),
      required: !value,
    }));
}

export interface ParsedQuery {
  /** Serialized. */
  plan: string;
  code?: string;
  updating: boolean;
  variables: ExternalVariable[];
  /** The query's `output:` declarations, if it has any. */
  output?: Record<string, string>;
}

/** Items, or the serialized result if the evaluation has `output`. */
export type Evaluated = (
  | ({ items: JsonItem[] } & Pick<TaskResult, 'update' | 'trace' | 'warnings'>)
  | TaskResult
) &
  Pick<QueryStats, 'indexes'>;

/** The string values of a cell's items. */
export type Cell = string[];

/** A cell for each column of each row, with what the queries wrote, traced and warned of. */
export interface RowsTable<Content> extends Pick<TaskResult, 'update' | 'trace' | 'warnings'> {
  names: string[];
  rows: Content[][];
  /** What the compiler knows of each column. */
  types?: SequenceType[];
  inferred?: Required<Pick<RowsTask, 'columns' | 'namespaces'>>;
}

/** Elements that may be a file's records, and how many its first megabytes have. */
export interface RecordSuggestion {
  path: string;
  namespaces: Record<string, string>;
  count: number;
}

export type Remarked<Result> = { result: Result } & Pick<TaskResult, 'trace' | 'warnings'>;

/** What a worker needs of an XQuery engine. Whatever is the query's fault throws a `Problem`. */
export interface Engine {
  evaluate(task: EvaluateTask): Evaluated;
  check(task: CheckTask): void;
  parse(task: ParseTask): ParsedQuery;
  rows(task: RowsTask): RowsTable<Cell>;
  /** Only the native engine has typed values. */
  typedRows?(task: RowsTask): RowsTable<Value>;
  /** Only the native engine reads records. */
  planExport?(task: PlanExportTask): Remarked<ExportPlan>;
  suggestRecords?(task: RowsTask): RecordSuggestion[];
  export?(task: ExportTask): Remarked<ExportOutcome>;
  /** Only the native engine goes on after an error. */
  diagnose?(task: DiagnoseTask): Diagnosed;
  /** Only the native engine runs unit tests. */
  tests?(task: TestsTask): TestPlan;
  /** Only the native engine validates. */
  validate?(task: ValidateTask): ValidationResult;
  /** Only the native engine keeps indexes. */
  indexing?(task: IndexingTask): IndexingOutcome<IndexingTask['step']>;
  /** Only the native engine serves RESTXQ. */
  resources?(task: ResourcesTask): ModuleResources[];
}
