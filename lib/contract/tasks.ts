/** The work that an engine can be given, and what it gives back. */
import type { Evaluation } from './evaluation.ts';
import type { ExportFormat, ExportPlan, FileVersion, RecordWork, Stretch } from './exports.ts';
import type { ListedFile } from './host-calls.ts';
import type { IndexingStep } from './indexes.ts';
import type { ResourceCall, ResponseHead } from './restxq.ts';
import type { RequestState } from './served-request.ts';
import type { QueryStats } from './stats.ts';
import type { Update, Version } from './updates.ts';
import type { Warning } from './warnings.ts';

export interface EvaluateTask {
  kind: 'evaluate';
  evaluation: Evaluation;
  /** Whether the query must be updating, or must not be. A job's may be either. */
  updating?: boolean;
  /** The context item, as it was sent. */
  document?: { bytes: Uint8Array; charset?: string };
  /** The RESTXQ function to call in place of the module's body. */
  resource?: ResourceCall;
  /** The `function` of a unit test or a hook, to call in place of the body. Its result is dropped. */
  testStep?: string;
  /** The request that the function answers. */
  served?: RequestState;
}

export interface CheckTask {
  kind: 'check';
  evaluation: Evaluation;
}

export interface ParseTask {
  kind: 'parse';
  evaluation: Evaluation;
  compile: boolean;
  plan: boolean;
  code?: boolean;
}

export interface RowsTask {
  kind: 'rows';
  evaluation: Evaluation;
  /** Without it, the answer suggests paths in the context's file. */
  rows?: string;
  /** Without them, they are inferred. */
  columns?: [name: string, expression: string][];
  /** It stops after so many rows. */
  limit?: number;
  namespaces: Record<string, string>;
}

export interface CheckXmlTask {
  kind: 'check-xml';
  evaluation: Evaluation;
  path: string;
  bytes: Uint8Array;
}

/** Finds the RESTXQ functions of stored modules. */
export interface ResourcesTask {
  kind: 'resources';
  evaluation: Evaluation;
  modules: Omit<ListedFile, 'modified'>[];
}

/** Compiles a module, and finds its unit tests. */
export interface TestsTask {
  kind: 'tests';
  evaluation: Evaluation;
}

/** Finds all that is wrong with stored modules and with those that they import. */
export interface DiagnoseTask {
  kind: 'diagnose';
  evaluation: Evaluation;
  modules: string[];
  /** The folder that is to become the root. It ends in "/", or is empty. */
  top: string;
}

/** Applies stored schemas to a document, which is the evaluation's context unless it came as bytes. */
export interface ValidateTask extends Pick<EvaluateTask, 'document'> {
  kind: 'validate';
  evaluation: Evaluation;
  schemas: string[];
  phase?: string;
}

/** A step in the upkeep of an index. Its answer is an `IndexingOutcome` as JSON. */
export type IndexingTask = { kind: 'indexing'; evaluation: Evaluation } & IndexingStep;

/** Reads a file's first records. Its answer is an `ExportPlan` as JSON. */
export interface PlanExportTask {
  kind: 'plan-export';
  evaluation: Evaluation;
  file: FileVersion;
  work: RecordWork;
  format: ExportFormat;
  /** It refuses what is wrong with the work for a file of this size, and reads nothing. */
  checksOnly?: boolean;
}

/** Writes the results of a stretch's records through `writeOutput`. Its answer is an `ExportOutcome` as JSON. */
export interface ExportTask {
  kind: 'export';
  evaluation: Evaluation;
  file: FileVersion;
  plan: ExportPlan;
  format: ExportFormat;
  stretch: Stretch;
  /** After so long it suspends its outputs, at the next record. */
  seconds?: number;
  /** The `suspended` of the task that it follows. */
  resumes?: string;
  /** It stops once more records than this have failed. */
  tolerates: number;
}

export type Task =
  | PlanExportTask
  | ExportTask
  | IndexingTask
  | ValidateTask
  | DiagnoseTask
  | TestsTask
  | ResourcesTask
  | EvaluateTask
  | CheckTask
  | ParseTask
  | RowsTask
  | CheckXmlTask;

/** The body of the answer, ready to send: the host does not parse what it only passes on. */
export interface TaskResult {
  body: Uint8Array;
  mediaType: string;
  /** From a worker: what the host must store before it answers. */
  update?: Update;
  /** From a worker: what the query saw at its target, if it looked. */
  targetSeen?: Version;
  /** From the host: the paths that it has stored or deleted. */
  updated?: string[];
  /** What `fn:trace` wrote, where the body has no room for it. */
  trace?: string[];
  /** What was left out or ignored. A body in our own JSON has them too. */
  warnings?: Warning[];
  /** Of a serialized result. A body in our own JSON has them itself. */
  stats?: QueryStats;
  /** Of a RESTXQ function's answer. */
  head?: ResponseHead;
}
