import type { EngineName, Language, StylesheetStart, QuerySource } from '../contract/evaluation.ts';
import type { JsonItem, SimpleItem } from '../contract/items.ts';
import type { Caller, Permission } from '../contract/permission.ts';
import {
  type ApplyOptions,
  type ApplyResult,
  encodeProject,
  type ProjectSource,
} from '../contract/projects.ts';
import type { QueryStats } from '../contract/stats.ts';
import type { TestReport } from '../contract/unit-tests.ts';
import type { ValidationResult } from '../contract/validation.ts';
import type { Warning } from '../contract/warnings.ts';
import { Files, toBody } from './files.ts';
import { Indexes } from './indexes.ts';
import { encodeInputs, type Input, type Inputs, type XmlNode } from './inputs.ts';
import { Jobs } from './jobs.ts';
import type { Serialized } from './serialized.ts';
import { Services } from './services.ts';
import { testOnServer, type TestRequest } from './tests.ts';
import { Tokens } from './tokens.ts';
import {
  type Call,
  type Cancellable,
  type ClientOptions,
  encodePath,
  Transport,
} from './transport.ts';
import { Triggers } from './triggers.ts';
import type { Value } from './values.ts';

export interface QueryOptions extends StylesheetStart {
  /** Can only narrow the token's. */
  permission?: Permission;
  /** Seconds. */
  timeout?: number;
  /** Megabytes. */
  memory?: number;
  'base-uri'?: string;
  autodeclare?: boolean;
  /** Allows XQuery 3.1 alone, without the syntax of XQuery 4.0 and BaseX. */
  strict?: boolean;
  /** Drops forbidden control characters and leading blank lines from XML, with a warning. */
  repair?: boolean;
  engine?: EngineName;
  /** With `xslt`, the text is a stylesheet. A stored file's ending tells its language. */
  language?: Language;
}

export interface QueryRequest extends Inputs, Cancellable {
  options?: QueryOptions;
  /** Hears of each message of `fn:trace` in the answer. An error has its own `trace`. */
  onTrace?: (message: string) => void;
}

/** Serialization parameters, such as `method` and `indent`. */
export type Output = Record<string, string | number | boolean>;

export interface QueryResult {
  items: JsonItem[];
  stats: QueryStats;
  /** The paths that the query has changed, by updates or with `file:`. */
  updated?: string[];
  /** What `fn:trace` wrote, if anything. */
  trace?: string[];
  /** What was left out or ignored, if anything. */
  warnings?: Warning[];
}

export interface ParseOptions
  extends Cancellable, Pick<QueryOptions, 'base-uri' | 'engine' | 'strict' | 'language'> {
  /** Gives the optimized plan. */
  compile?: boolean;
  /** False leaves the plan's steps out. */
  plan?: boolean;
  /** Gives the generated JavaScript too. It needs the permission `admin`. */
  code?: boolean;
}

export interface ExternalVariable {
  name: string;
  type?: string;
  /** False if it has a default value. */
  required: boolean;
}

export interface ParseResult {
  /** As XML. */
  plan: string;
  /** If it was asked for. It is for reading, and may change with any release. */
  code?: string;
  updating: boolean;
  variables: ExternalVariable[];
  /** The query's `output:` declarations by local name, if it has any. */
  output?: Record<string, string>;
}

export interface RowsRequest<Column extends string = string> extends QueryRequest {
  /** Gives one item for each row. */
  rows: string;
  /** An expression for each column, evaluated with the row's item as context. Without them, they are inferred. */
  columns?: Record<Column, string> | [name: Column, expression: string][];
  namespaces?: Record<string, string>;
  /** Stops after so many rows. */
  limit?: number;
}

export interface RowsPreview {
  rows: Record<string, string | null>[];
  /** As they were given or inferred, with the prefixes that they need. */
  columns: [name: string, expression: string][];
  namespaces: Record<string, string>;
  warnings?: Warning[];
}

export interface RecordSuggestion {
  path: string;
  /** The path's prefixes. */
  namespaces: Record<string, string>;
  /** How many there are near the file's start. */
  count: number;
}

export interface ValidateRequest extends Pick<QueryRequest, 'signal' | 'onTrace'> {
  /** The document: its text, its bytes in any encoding, an xmldom node, or `file(path)`. */
  context: Input;
  /** The paths of stored schemas. The ending says what each is. */
  schemas: readonly string[];
  /** Of the Schematron schemas. */
  phase?: string;
  options?: Pick<QueryOptions, 'timeout' | 'memory' | 'base-uri'>;
}

function post(route: string, fields: object, request: QueryRequest): Call {
  const { options, signal, onTrace } = request;
  const json = { ...fields, ...encodeInputs(request), options };
  return { method: 'POST', path: `v1/${route}`, json, signal, onTrace };
}

/** The HTTP API. Every failure rejects with an `XqlessError`. */
export class XqlessClient {
  readonly files: Files;
  readonly indexes: Indexes;
  readonly jobs: Jobs;
  readonly services: Services;
  readonly triggers: Triggers;
  readonly tokens: Tokens;
  readonly #transport: Transport;

  constructor(options: ClientOptions) {
    this.#transport = new Transport(options);
    this.files = new Files(this.#transport);
    this.indexes = new Indexes(this.#transport);
    this.jobs = new Jobs(this.#transport);
    this.services = new Services(this.#transport);
    this.triggers = new Triggers(this.#transport);
    this.tokens = new Tokens(this.#transport);
  }

  async eval(query: string, request: QueryRequest = {}): Promise<QueryResult> {
    return this.#transport.json(post('eval', { query }, request));
  }

  async evalUpdate(
    query: string,
    request: QueryRequest = {},
  ): Promise<QueryResult & { updated: string[] }> {
    return this.#transport.json(post('eval-update', { query }, request));
  }

  /** Runs the stored module at `uri`. */
  async invoke(uri: string, request: QueryRequest = {}): Promise<QueryResult> {
    return this.#transport.json(post('invoke', { uri }, request));
  }

  async invokeUpdate(
    uri: string,
    request: QueryRequest = {},
  ): Promise<QueryResult & { updated: string[] }> {
    return this.#transport.json(post('invoke-update', { uri }, request));
  }

  /** Like `eval`, but gives JavaScript values and xmldom nodes. */
  async values(query: string, request: QueryRequest = {}): Promise<Value[]> {
    // Loaded on demand, so that programs that need no DOM start without one.
    const [{ toValue }, { items }] = await Promise.all([
      import('./values.ts'),
      this.eval(query, request),
    ]);
    return items.map(toValue);
  }

  /** Runs query text or a stored module, and gives the result as XML, JSON, CSV or other text. */
  async serialize(
    source: QuerySource,
    request: QueryRequest & { output?: Output; updating?: boolean } = {},
  ): Promise<Serialized> {
    const route = ('query' in source ? 'eval' : 'invoke') + (request.updating ? '-update' : '');
    const call = post(route, { ...source, output: request.output ?? {} }, request);
    return this.#transport.serialized(call);
  }

  /** Runs the stored module at `uri` on a document that is not stored. */
  async transform(
    uri: string,
    document: string | Uint8Array | Blob | XmlNode,
    {
      bindings,
      signal,
    }: { bindings?: Record<string, string | number | boolean> } & Cancellable = {},
  ): Promise<Serialized> {
    const path = `v1/invoke/${encodePath(uri)}`;
    const headers = { 'content-type': 'application/octet-stream' };
    const call = {
      method: 'POST',
      path,
      parameters: bindings,
      headers,
      body: toBody(document),
      signal,
    };
    return this.#transport.serialized(call);
  }

  /** Checks query text or a stored module without running it. */
  async parse(
    source: QuerySource,
    { signal, ...options }: ParseOptions = {},
  ): Promise<ParseResult> {
    const call = {
      method: 'POST',
      path: 'v1/parse',
      json: { ...source, options },
      repeatable: true,
      signal,
    };
    const { items, updating, variables, code, output } = await this.#transport.json<
      ParseResult & { items: SimpleItem[] }
    >(call);
    return {
      plan: items[0].value,
      updating,
      variables,
      ...(code && { code }),
      ...(output && { output }),
    };
  }

  /** An empty cell is null. */
  async rows<Column extends string>(
    request: RowsRequest<Column>,
  ): Promise<Record<Column, string | null>[]> {
    const { rows, columns, namespaces, limit } = request;
    const call = post('rows', { rows, columns, namespaces, limit }, request);
    return (await this.#transport.json<{ rows: Record<Column, string | null>[] }>(call)).rows;
  }

  /** The first rows, along with their columns. Of a file that can be streamed, only the start is read. */
  async previewRows(request: RowsRequest & { limit: number }): Promise<RowsPreview> {
    const { rows, columns, namespaces, limit } = request;
    const call = post('rows', { rows, columns, namespaces, limit }, request);
    return {
      columns: Array.isArray(columns) ? columns : Object.entries(columns ?? {}),
      namespaces: namespaces ?? {},
      ...(await this.#transport.json<Pick<RowsPreview, 'rows'>>(call)),
    };
  }

  /** Paths for `rows`, from the start of the stored file that is the context. */
  async suggestRecords(request: QueryRequest): Promise<RecordSuggestion[]> {
    const call = post('rows', {}, request);
    return (await this.#transport.json<{ suggestions: RecordSuggestion[] }>(call)).suggestions;
  }

  /** Like `rows`, as CSV. */
  async csv(request: RowsRequest & { output?: Output }): Promise<Serialized> {
    return this.serializeRows({ ...request, output: { ...request.output, method: 'csv' } });
  }

  /** Like `rows`, written by the method of `output`: `csv`, `jsonl`, `json` or `parquet`. */
  async serializeRows(request: RowsRequest & { output: Output }): Promise<Serialized> {
    const { rows, columns, namespaces, limit, output } = request;
    return this.#transport.serialized(
      post('rows', { rows, columns, namespaces, limit, output }, request),
    );
  }

  /** An invalid or malformed document is in the result. A broken schema rejects. */
  async validate({ schemas, phase, ...request }: ValidateRequest): Promise<ValidationResult> {
    const call = post('validate', { schemas, phase }, request);
    return this.#transport.json({ ...call, repeatable: true });
  }

  /**
   * Runs the unit tests of stored modules and folders, by default all, or those of a module's text.
   * Their updates are stored. A test that fails is in the report, and does not reject.
   */
  test(
    where: string | readonly string[] | { query: string } = [],
    request: TestRequest = {},
  ): Promise<TestReport> {
    if (typeof where === 'string') return testOnServer(this.#transport, [where], request);
    const isAll = !('query' in where) && where.length === 0;
    return testOnServer(this.#transport, isAll ? [''] : where, request);
  }

  /** Makes the server match a project, as `readProject` of `xqless` gives it. */
  async apply(
    project: ProjectSource,
    options: ApplyOptions & Cancellable = {},
  ): Promise<ApplyResult> {
    const text = new Blob([encodeProject(project, options)]).stream();
    const packed = await new Response(
      text.pipeThrough(new CompressionStream('gzip')),
    ).arrayBuffer();
    return this.#transport.json({
      method: 'POST',
      path: 'v1/apply',
      headers: { 'content-type': 'application/octet-stream', 'content-encoding': 'gzip' },
      body: new Uint8Array(packed),
      repeatable: true,
      signal: options.signal,
    });
  }

  /** Calls a RESTXQ function, by its path below `/app/`. The response may have any status. */
  app(path: string, init: RequestInit = {}): Promise<Response> {
    return this.#transport.fetch(`app/${path.replace(/^\//, '')}`, init);
  }

  /** Resolves once the service can evaluate queries. */
  async health({ signal }: Cancellable = {}): Promise<void> {
    await this.#transport.json({ method: 'GET', path: 'v1/health', signal });
  }

  /** Whom the token stands for, and what it may do. */
  caller({ signal }: Cancellable = {}): Promise<Caller> {
    return this.#transport.json({ method: 'GET', path: 'v1/caller', signal });
  }

  openApi({ signal }: Cancellable = {}): Promise<Record<string, unknown>> {
    return this.#transport.json({ method: 'GET', path: 'v1/openapi.json', signal });
  }
}
