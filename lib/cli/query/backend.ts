import type { EngineName, Language, StylesheetStart } from '../../contract/evaluation.ts';
import type {
  ExportFormat,
  ExportOutcome,
  ExportPlan,
  RecordWork,
} from '../../contract/exports.ts';
import type { InputValue } from '../../contract/items.ts';
import type { TaskResult } from '../../contract/tasks.ts';
import type { ValidationResult } from '../../contract/validation.ts';
import type { Origin } from '../failure.ts';

export type Source = { text: string } | { file: string } | { module: string };

export interface QueryCall {
  source: Source;
  bindings: Record<string, InputValue>;
  /** A local XML file as the context item, or `-` for standard input. */
  input?: string;
  options: StylesheetStart & {
    language?: Language;
    timeout?: number;
    memory?: number;
    engine?: EngineName;
    autodeclare?: boolean;
    strict?: boolean;
    repair?: boolean;
  };
  /** Serialization parameters. Without them, the answer is the API's JSON. */
  output?: Record<string, string>;
  updating?: boolean;
}

export interface Columns {
  /** Absent if they are to be inferred. */
  columns?: [name: string, expression: string][];
  namespaces: Record<string, string>;
}

export interface ValidationCall {
  /** A local file, which may be `-`, or the path of a stored one. */
  document: { file: string } | { stored: string };
  /** Local files, or on a server the paths of stored ones. */
  schemas: string[];
  phase?: string;
  options: { timeout?: number; memory?: number };
}

export interface PlannedExport {
  plan: ExportPlan;
  /** What the user calls the input. */
  name: string;
  /** Of the input, unless that is a pipe. */
  size?: number;
  /** It can be called once. The export waits for each `append`. */
  run(options: {
    tolerates: number;
    append: (bytes: Uint8Array) => Promise<void>;
    onRead: (bytes: number) => void;
    signal?: AbortSignal;
  }): Promise<ExportOutcome>;
}

export type Printed = Pick<TaskResult, 'body' | 'mediaType' | 'stats'>;

/** Where queries run: on local files, or on a server. Each method gives the bytes to print. */
export interface Backend {
  evaluate(call: QueryCall): Promise<Printed>;
  parse(
    call: QueryCall,
    wanted: { compile: boolean; code?: boolean },
  ): Promise<{ plan: string; code?: string }>;
  /** The call's text gives the rows. */
  rows(call: QueryCall & { source: { text: string } }, columns: Columns): Promise<Uint8Array>;
  /** Reads the first records of the call's input. A server exports by jobs instead. */
  planExport?(call: QueryCall, work: RecordWork, format: ExportFormat): Promise<PlannedExport>;
  /** Findings name their schemas as the user would. */
  validate(call: ValidationCall): Promise<ValidationResult>;
  /** The module that an error names. */
  origin(module: string): Promise<Origin>;
  /** What the user calls a module, if not by its path. */
  moduleName?: (module: string) => string;
  close(): Promise<void>;
}
