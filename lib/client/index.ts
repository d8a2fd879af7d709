/** `xqless/client`. Whatever is exported here stays in every later release. */
export { XqlessClient } from './client.ts';
export { XqlessError } from './error.ts';
export { file, json } from './inputs.ts';
export { toValue } from './values.ts';

export type { EngineName, QuerySource } from '../contract/evaluation.ts';
export type {
  FullTextOptions,
  IndexInfo,
  IndexOptions,
  IndexRequest,
} from '../contract/indexes.ts';
export type { FileEventKind, InputKind } from '../contract/input-file.ts';
export type { ArrayItem, JsonItem, MapItem, SimpleItem } from '../contract/items.ts';
export type {
  ExportFields,
  ExportInfo,
  FailedExportRecord,
  JobEvent,
  JobFilter,
  JobInfo,
  JobOptions,
  JobResult,
  JobState,
  RunInfo,
  ScheduleOptions,
  TriggerInfo,
} from '../contract/jobs.ts';
export type { Caller, Permission } from '../contract/permission.ts';
export type { StackFrame } from '../contract/stack.ts';
export type { IndexUse, QueryStats, StorageUse } from '../contract/stats.ts';
export type {
  ApplyOptions,
  ApplyResult,
  ProjectChange,
  ProjectSource,
} from '../contract/projects.ts';
export type { ModuleResults, TestOutcome, TestReport, TestResult } from '../contract/unit-tests.ts';
export type { Finding, FindingLevel, ValidationResult } from '../contract/validation.ts';
export type { Warning } from '../contract/warnings.ts';
export type {
  ExternalVariable,
  Output,
  ParseOptions,
  ParseResult,
  QueryOptions,
  QueryRequest,
  QueryResult,
  RecordSuggestion,
  RowsPreview,
  RowsRequest,
  ValidateRequest,
} from './client.ts';
export type { FileContent, FileEntry, PutOptions, UploadOptions, WriteOptions } from './files.ts';
export type { IndexWait } from './indexes.ts';
export type { Input, Inputs, XmlNode } from './inputs.ts';
export type { JobRequest, JobUpdate, RunRequest } from './jobs.ts';
export type { Serialized } from './serialized.ts';
export type { AwsCredentials, IamOptions } from './signing.ts';
export type { TestRequest } from './tests.ts';
export type { TokenInfo } from './tokens.ts';
export type { ClientOptions } from './transport.ts';
export type { TriggerRequest } from './triggers.ts';
export type { Value } from './values.ts';
