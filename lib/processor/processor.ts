import { type Evaluation, isOfStylesheet } from '../contract/evaluation.ts';
import type { ExportOutcome, ExportPlan, RecordWork } from '../contract/exports.ts';
import type { Diagnosed } from '../contract/findings.ts';
import type { CallHost } from '../contract/host-calls.ts';
import type { IndexingOutcome } from '../contract/indexes.ts';
import { ROOT_URI, uriOfPath } from '../contract/paths.ts';
import { withRemarks } from '../contract/problem.ts';
import type { ModuleResources, ResourceCall } from '../contract/restxq.ts';
import { type Limits, MEGABYTE } from '../contract/settings.ts';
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
  TestsTask,
  ValidateTask,
} from '../contract/tasks.ts';
import { Trace } from '../contract/trace.ts';
import type { TestPlan } from '../contract/unit-tests.ts';
import type { ValidationResult } from '../contract/validation.ts';
import { mergeWarnings, Warnings } from '../contract/warnings.ts';
import { analyze, planOf, type Query } from '../xquery/index.ts';
import { budget, type ReadOptions } from '../xquery/running.ts';
import { serializeNode, withParameterDocument } from '../xquery/serializing.ts';
import { parseModule } from '../xquery/syntax.ts';
import { resolveUri } from '../xquery/text.ts';
import type { Namespaces, Value } from '../xquery/values.ts';
import { withOutputs } from './changes/outputs.ts';
import { updateOf, versionExpected } from './changes/update.ts';
import { diagnoseModules } from './diagnosis/findings.ts';
import {
  type Cell,
  type Engine,
  type Evaluated,
  externalVariablesOf,
  type ParsedQuery,
  type RecordSuggestion,
  type Remarked,
  type RowsTable,
} from './engine.ts';
import { stage, withPrefixes } from './errors.ts';
import { exportStretch } from './exports/export.ts';
import type { Job } from './exports/job.ts';
import { planExport } from './exports/plan.ts';
import { Rows, staticTypesOf } from './exports/rows.ts';
import { queryForRecords } from './exports/split.ts';
import { readTable, suggestRecords } from './exports/table.ts';
import { Documents } from './files/documents.ts';
import { newDtdCache } from './files/dtd-files.ts';
import { type FileCaches, FileView } from './files/file-view.ts';
import { performIndexing } from './files/indexing.ts';
import { Sources } from './files/sources.ts';
import { newPieceCache } from './files/stored-indexes.ts';
import { bindInputFile } from './items/input-file.ts';
import { readBody, readInputs, withStandIns } from './items/inputs.ts';
import { toJsonItems } from './items/json-items.ts';
import type { Library } from './library.ts';
import { previewCell, textCell, typedCell } from './output/cells.ts';
import { serializeResult } from './output/result.ts';
import { checkOutputOf, serializeTarget } from './output/target-file.ts';
import { castBindings } from './queries/bindings.ts';
import { checkKind, implicitVariables, runQuery } from './queries/evaluate.ts';
import { QueryCache, type Recipe } from './queries/query-cache.ts';
import { Session } from './queries/session.ts';
import { Templates } from './queries/templates.ts';
import { QueryHost, type World } from './query-host.ts';
import { declaredReading, requestedReading } from './reading/options.ts';
import { callBindings } from './restxq/arguments.ts';
import { withRaisedStatus } from './restxq/raised-status.ts';
import { resourcesOf } from './restxq/resources.ts';
import { respond } from './restxq/response.ts';
import { Served } from './restxq/served.ts';
import {
  checkStylesheet,
  evaluateStylesheet,
  parseStylesheet,
  stylesheetForRecords,
  type Surroundings,
} from './stylesheets/tasks.ts';
import { WorkingTree } from './tree/working-tree.ts';
import { testPlanOf } from './unit/plan.ts';
import { callStep } from './unit/step.ts';
import { performValidation } from './validation/task.ts';

/** A document, its snapshot, and the host's copy of that. */
const SNAPSHOT_MEMORY_FACTOR = 2;

/** Runs queries on the native engine against stored files, and keeps the caches. `callHost` is its only way to the world. */
export class Processor implements Engine {
  readonly #limits: Limits;
  readonly #callHost: CallHost;
  readonly #caches: FileCaches;
  readonly #library: Library;
  readonly #queries: QueryCache;
  readonly #templates = new Templates();
  readonly #onTrace?: (message: string) => void;
  readonly #onMemoryAdvice?: (advice: string) => void;

  /** The listeners hear of a query's first messages and of advice at once, in case its process is ended. */
  constructor(
    library: Library,
    limits: Limits,
    callHost: CallHost,
    onTrace?: (message: string) => void,
    onMemoryAdvice?: (advice: string) => void,
  ) {
    this.#onMemoryAdvice = onMemoryAdvice;
    this.#onTrace = onTrace;
    this.#library = library;
    this.#queries = new QueryCache(library.catalogue);
    this.#limits = limits;
    this.#callHost = callHost;
    this.#caches = {
      documents: new Documents(limits),
      sources: new Sources(limits),
      dtdFiles: newDtdCache(limits),
      indexPieces: newPieceCache(limits),
    };
  }

  evaluate(task: EvaluateTask): Evaluated {
    const { evaluation, updating, document, resource, served, testStep } = task;
    checkOutputOf(evaluation);
    if (isOfStylesheet(evaluation) && !resource && testStep === undefined)
      return this.#forStylesheet(evaluation, (around) =>
        withIndexUse(evaluateStylesheet(task, around), around.world),
      );
    return this.#withHost(evaluation, (host, world) => {
      world.served = served && new Served(served, this.#callHost);
      // All the steps of a module share one compilation.
      const entry = testStep === undefined ? undefined : 'functions';
      const { query, bindings } = resource
        ? this.#prepareCall(evaluation, resource, host)
        : this.#prepare(evaluation, host, entry, entry ? undefined : world);
      const { program } = query;
      checkKind(query, updating);
      const reading = (): ReadOptions | undefined =>
        requestedReading(evaluation, declaredReading(program).options);
      if (document) bindings.set('', readBody(document, host, reading()));
      if (evaluation.file) bindInputFile(bindings, evaluation.file, program, host, reading());
      const cast = stage(400, () => castBindings(program, bindings));
      const session = new Session(host, this.#queries, cast);
      session.readOptions = requestedReading(evaluation);
      const run = (): Value => runQuery(query, session);
      const own = resource ? withRaisedStatus(run) : run();
      const value = withOutputs(
        testStep === undefined ? own : callStep(own, testStep),
        session.updates,
      );
      const update =
        updateOf(session, world, this.#library.modules) ??
        (program.updating || updating ? { changes: [] } : undefined);
      const trace = world.trace.list();
      const warnings = world.warnings.list();
      if (testStep !== undefined) return { items: [], trace, warnings, update };
      if (!evaluation.output)
        return withIndexUse({ items: toJsonItems(value), trace, warnings, update }, world);
      const declared = withParameterDocument(program.output, host, program.scope.baseUri);
      if (evaluation.target) {
        const { path } = evaluation.target;
        const file = serializeTarget(value, evaluation.target, evaluation.output, declared);
        const all = mergeWarnings(warnings, file.warnings);
        return { ...file, trace, warnings: all, update, targetSeen: versionExpected(world, path) };
      }
      const result = resource
        ? respond(value, resource, declared, [...(world.served?.attributes ?? [])])
        : serializeResult(value, evaluation.output, declared);
      const all = mergeWarnings(warnings, result.warnings);
      return withIndexUse({ ...result, trace, warnings: all, update }, world);
    });
  }

  check({ evaluation }: CheckTask): void {
    checkOutputOf(evaluation);
    if (isOfStylesheet(evaluation)) {
      this.#forStylesheet(evaluation, (around) => checkStylesheet(evaluation, around));
      return;
    }
    this.#withHost(evaluation, (host) => {
      // A stored file need not exist until the query runs.
      const bindings = withStandIns(evaluation.bindings, ['file']);
      checkKind(this.#prepare({ ...evaluation, bindings }, host).query);
    });
  }

  parse(task: ParseTask): ParsedQuery {
    const { evaluation, compile, plan, code } = task;
    if (isOfStylesheet(evaluation))
      return this.#forStylesheet(evaluation, (around) => parseStylesheet(task, around));
    return this.#withHost(evaluation, (host) => {
      const { query } = this.#prepare(evaluation, host);
      const program = compile
        ? query.program
        : analyze(query.text, { ...query.options, resolver: host });
      const variables = externalVariablesOf(program.variables);
      const tree = planOf(program, { compiled: compile, plan });
      const output = Object.keys(program.output).length > 0 ? program.output : undefined;
      const parsed = { plan: serializeNode(tree), updating: program.updating, variables, output };
      return code ? { ...parsed, code: query.code() } : parsed;
    });
  }

  rows(task: RowsTask): RowsTable<Cell> {
    const isPreview = !task.columns || task.limit !== undefined;
    return this.#table(task, isPreview ? previewCell : textCell);
  }

  typedRows(task: RowsTask): RowsTable<Value> {
    return this.#table(task, typedCell);
  }

  suggestRecords(task: RowsTask): RecordSuggestion[] {
    return this.#withHost(task.evaluation, (host) => suggestRecords(task, host));
  }

  planExport(task: PlanExportTask): Remarked<ExportPlan> {
    return this.#forExport(task, task.work, (job) => planExport(task, job));
  }

  export(task: ExportTask): Remarked<ExportOutcome> {
    return this.#forExport(task, task.plan.work, (job) => exportStretch(task, job));
  }

  validate(task: ValidateTask): ValidationResult {
    return this.#withHost(task.evaluation, (host, world) =>
      performValidation(task, { host, world, queries: this.#queries }),
    );
  }

  indexing(task: IndexingTask): IndexingOutcome<IndexingTask['step']> {
    return this.#withHost(task.evaluation, (_host, { callHost, limits, files }) =>
      performIndexing(task, {
        host: callHost,
        limits,
        dtdFiles: files.dtdFiles,
        pieces: this.#caches.indexPieces,
      }),
    );
  }

  diagnose(task: DiagnoseTask): Diagnosed {
    return this.#withHost(task.evaluation, (host) =>
      diagnoseModules(task, host, this.#library, this.#queries),
    );
  }

  tests({ evaluation }: TestsTask): TestPlan {
    return this.#withHost(evaluation, (host) => {
      const { text, options } = this.#prepare(evaluation, host).query;
      const { catalogue, errorPrefixes } = this.#library;
      const { functions } = parseModule(text, { ...options, namespaces: catalogue.namespaces });
      return stage(400, () => testPlanOf(functions, errorPrefixes));
    });
  }

  resources({ evaluation, modules }: ResourcesTask): ModuleResources[] {
    return this.#withHost(evaluation, () =>
      resourcesOf(modules, this.#library, this.#caches.sources, this.#callHost),
    );
  }

  #table<Content>(task: RowsTask, keep: (value: Value) => Content): RowsTable<Content> {
    const { evaluation, rows: text = '', namespaces } = task;
    return this.#withHost(evaluation, (host, world) => {
      const prepared = this.#prepareRows(evaluation, { rows: text, namespaces }, host);
      const { columns, ...table } = readTable(task, prepared, keep);
      return {
        ...table,
        names: columns.map(({ name }) => name),
        types: keep === typedCell ? staticTypesOf(columns) : undefined,
        update: updateOf(prepared.session, world, this.#library.modules),
        trace: world.trace.list(),
        warnings: world.warnings.list(),
      };
    });
  }

  #forExport<Result>(
    { evaluation, file }: PlanExportTask | ExportTask,
    work: RecordWork,
    perform: (job: Job) => Result,
  ): Remarked<Result> {
    const { '': _context, ...bindings } = evaluation.bindings;
    const unfocused = { ...evaluation, bindings };
    return this.#withHost(unfocused, (host, world) => {
      const around = { host, world, queries: this.#queries };
      let source: Job['source'];
      if ('rows' in work) source = { rows: this.#prepareRows(unfocused, work, host) };
      else if (isOfStylesheet(evaluation))
        source = { split: work, program: stylesheetForRecords(unfocused, file, around) };
      else {
        const prepared = this.#prepare(unfocused, host);
        checkKind(prepared.query);
        source = { split: work, program: queryForRecords(prepared, unfocused, file, around) };
      }
      const result = perform({ ...around, source });
      return { result, trace: world.trace.list(), warnings: world.warnings.list() };
    });
  }

  #prepareRows(
    evaluation: Evaluation,
    { rows, namespaces = {} }: { rows: string; namespaces?: Record<string, string> },
    host: QueryHost,
  ): Rows {
    const known = new Map(Object.entries(namespaces));
    const recipe = {
      text: rows,
      baseUri: baseUriOf(evaluation),
      namespaces,
      strict: evaluation.strict,
    };
    const options = stage(
      400,
      () => this.#readOptionsOf(recipe, { ...evaluation, autodeclare: true }, host, known),
      'The field "rows"',
    );
    const { '': _context, ...others } = evaluation.bindings;
    const session = new Session(host, this.#queries, readInputs(others, host, known, options));
    session.readOptions = options;
    return new Rows(recipe, session);
  }

  #forStylesheet<Result>(evaluation: Evaluation, work: (around: Surroundings) => Result): Result {
    return this.#withHost(evaluation, (host, world) =>
      work({ host, world, queries: this.#queries }),
    );
  }

  /** Runs `work` under the evaluation's deadline, with its own view of the files. */
  #withHost<Result>(
    evaluation: Evaluation,
    work: (host: QueryHost, world: World) => Result,
  ): Result {
    const { timeoutSeconds, memoryMegabytes, caller } = evaluation;
    const world: World = {
      limits: this.#limits,
      callHost: this.#callHost,
      errorPrefixes: this.#library.errorPrefixes,
      files: new FileView(this.#caches, this.#limits, memoryMegabytes),
      baseUri: baseUriOf(evaluation),
      isDisk: evaluation.folders !== undefined,
      trace: new Trace(this.#onTrace),
      warnings: new Warnings(),
      onMemoryAdvice: this.#onMemoryAdvice,
      openTree: () => {
        world.tree ??= new WorkingTree(this.#callHost, world.files, this.#limits, evaluation);
        world.callHost = world.tree.host;
        return world.tree;
      },
    };
    const host = new QueryHost(world, caller.permission);
    const started = performance.now();
    let succeeded = false;
    try {
      const result = withPrefixes(world.errorPrefixes, () =>
        stage(422, () => budget.within({ timeoutSeconds }, () => work(host, world))),
      );
      succeeded = true;
      return result;
    } catch (error) {
      throw withRemarks(world.relocate?.(error) ?? error, {
        trace: world.trace.list(),
        warnings: world.warnings.list(),
      });
    } finally {
      // A snapshot must not push a query that has its result over a limit.
      this.#caches.documents.saveSnapshots(
        world.callHost,
        (bytes) =>
          succeeded &&
          performance.now() - started < (timeoutSeconds * 1000) / 3 &&
          bytes * SNAPSHOT_MEMORY_FACTOR < spareBytes(memoryMegabytes),
      );
    }
  }

  /** The bound documents are read as the query says, but their number decides how it is compiled. */
  #readOptionsOf(
    recipe: Recipe,
    evaluation: Evaluation,
    host: QueryHost,
    namespaces?: Namespaces,
  ): ReadOptions | undefined {
    if (!recipe.text.includes('option')) return requestedReading(evaluation);
    const { bindings, autodeclare } = evaluation;
    const unread = readInputs(
      withStandIns(bindings, ['file', 'document-node()', 'element()']),
      host,
      namespaces,
    );
    const declared = implicitVariables(unread, autodeclare);
    const { program } = this.#queries.get({ ...recipe, declared }, host);
    return requestedReading(evaluation, declaredReading(program).options);
  }

  #prepareCall(
    evaluation: Evaluation,
    call: ResourceCall,
    host: QueryHost,
  ): { query: Query; bindings: Map<string, Value> } {
    const { module, name, parameters } = call.target;
    const { text } = this.#caches.sources.main(evaluation, this.#callHost);
    const entry = { uri: name.uri, local: name.local, arity: parameters.length };
    const query = stage(400, () =>
      this.#queries.get({ text, moduleUri: uriOfPath(module), entry }, host),
    );
    return { query, bindings: callBindings(call, query.program, host) };
  }

  /** With `world`, a template may stand in for a query that came as text. */
  #prepare(
    evaluation: Evaluation,
    host: QueryHost,
    entry?: Recipe['entry'],
    world?: World,
  ): { query: Query; bindings: Map<string, Value> } {
    const { text, path } = this.#caches.sources.main(evaluation, this.#callHost);
    const moduleUri = path && uriOfPath(path);
    const { strict } = evaluation;
    const recipe = { text, entry, strict, moduleUri, baseUri: baseUriOf(evaluation, moduleUri) };
    return stage(400, () => {
      // A binding's prefix is the query's, and the query's implicit variables are the bindings'.
      const hasPrefixes = Object.keys(evaluation.bindings).some((name) => /^[^{]*:/.test(name));
      const namespaces = hasPrefixes
        ? this.#queries.get(recipe, host).program.scope.namespaces
        : undefined;
      const options = this.#readOptionsOf(recipe, evaluation, host, namespaces);
      const bindings = readInputs(evaluation.bindings, host, namespaces, options);
      const declared = implicitVariables(bindings, evaluation.autodeclare);
      const own = { ...recipe, declared };
      const filled =
        world && !path
          ? this.#templates.fill(own, (template) => this.#queries.analyze(template, host))
          : undefined;
      if (world) world.relocate = filled?.relocate;
      for (const [key, value] of filled?.literals ?? []) bindings.set(key, value);
      return { query: this.#queries.get(filled?.recipe ?? own, host), bindings };
    });
  }
}

function spareBytes(memoryMegabytes: number): number {
  return memoryMegabytes * MEGABYTE - process.memoryUsage.rss() / 2;
}

function baseUriOf({ baseUri }: Evaluation, moduleUri = ROOT_URI): string {
  return baseUri === undefined ? moduleUri : resolveUri(baseUri, ROOT_URI);
}

function withIndexUse(evaluated: Evaluated, { files }: World): Evaluated {
  const indexes = files.indexes.usage();
  return indexes.length > 0 ? { ...evaluated, indexes } : evaluated;
}
