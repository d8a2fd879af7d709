import { tmpdir } from 'node:os';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { AroundWrite, Evaluation, QuerySource } from '../../contract/evaluation.ts';
import type { SimpleItem } from '../../contract/items.ts';
import { isModulePath, uriOfPath } from '../../contract/paths.ts';
import { ADMIN } from '../../contract/permission.ts';
import { Problem } from '../../contract/problem.ts';
import { LONGEST_TIMER_SECONDS, MEGABYTE } from '../../contract/settings.ts';
import type { Task, TaskResult } from '../../contract/tasks.ts';
import type { ValidationResult } from '../../contract/validation.ts';
import type { Warning } from '../../contract/warnings.ts';
import { DiskTree } from '../../local/disk-tree.ts';
import { Sandbox } from '../../sandbox/host/sandbox.ts';
import { planLocalExport } from '../exporting/local-export.ts';
import { pipedSource, type RecordSource, storedSource } from '../exporting/record-source.ts';
import { EXIT, Failure } from '../failure.ts';
import {
  entryAt,
  nameOf,
  pipeOf,
  readDocument,
  readInput,
  readText,
  STANDARD_INPUT,
} from '../read-input.ts';
import { note, warn } from '../terminal.ts';
import type { Backend, Printed, QueryCall, Source } from './backend.ts';
import { untilInterrupted } from './interrupt.ts';
import { journalOf, recoverCutOff } from './local-journal.ts';
import { earlyPool, localSettings } from './local-workers.ts';
import { isStylesheetFile } from './stylesheet-file.ts';

export interface LocalFlags {
  root?: string;
  memory?: number;
  update?: boolean;
}

function storedContextOf({ '': context }: QueryCall['bindings']): string {
  const { type, value } = context as SimpleItem;
  if (type === 'file') return value;
  throw new Failure(EXIT.usage, 'Records are read from a file. Name it with -i or --context.');
}

/** Queries run in the server's sandbox, so that limits and modules work the same, but without HTTP. */
export async function localBackend({ root, memory, update }: LocalFlags): Promise<Backend> {
  // An update must not take the top folders of the disk for databases.
  const tree = new DiskTree(update ? (root ?? '.') : root);
  const settings = localSettings(memory);
  await recoverCutOff(tree, root);
  const services = {
    files: tree.files,
    internal: journalOf(tree),
    keepFolders: tree.files.folders.keeping.bind(tree.files.folders),
  };
  const log = { info: note, warn: note, error: console.error };
  const sandbox = new Sandbox({ settings, log, services, pool: earlyPool() });

  /** A file's path in the tree. A pipe has none, nor has a file outside the root. */
  async function pathOf(file: string): Promise<string | undefined> {
    if (file === STANDARD_INPUT || !(await stat(file)).isFile()) return undefined;
    return tree.pathOf(file);
  }

  /** The same for a document, which may be an archive's entry. */
  async function documentPathOf(file: string): Promise<string | undefined> {
    const packed = await entryAt(file);
    if (!packed) return pathOf(file);
    const archive = tree.pathOf(packed.archive);
    if (archive !== undefined) return `${archive}/${packed.entry}`;
    throw new Failure(
      EXIT.usage,
      `To read an entry of ${packed.archive}, it must be below ${tree.root}.`,
    );
  }

  async function toSource(source: Source): Promise<{ source: QuerySource; baseUri?: string }> {
    if ('text' in source) return { source: { query: source.text }, baseUri: tree.baseUri };
    if ('module' in source) return { source: { uri: source.module } };
    const uri = await pathOf(source.file);
    if (uri !== undefined && (isModulePath(uri) || isStylesheetFile(source.file)))
      return { source: { uri } };
    const baseUri = uri === undefined ? tree.baseUri : uriOfPath(uri);
    return { source: { query: await readText(source.file) }, baseUri };
  }

  async function prepare(
    call: QueryCall,
  ): Promise<{ evaluation: Evaluation; document?: { bytes: Uint8Array } }> {
    const { input, output, options } = call;
    const { source, baseUri } = await toSource(call.source);
    const context = input === undefined ? undefined : await documentPathOf(input);
    const evaluation: Evaluation = {
      source,
      bindings: { ...call.bindings, ...(context && { '': { type: 'file', value: context } }) },
      caller: ADMIN,
      timeoutSeconds: Math.min(options.timeout ?? Infinity, LONGEST_TIMER_SECONDS),
      memoryMegabytes: settings.memoryMegabytes,
      engine: options.engine,
      autodeclare: options.autodeclare,
      strict: options.strict,
      repair: options.repair,
      language: options.language,
      template: options.template,
      mode: options.mode,
      baseUri,
      folders: tree.folders(tmpdir()),
      output,
    };
    if (input === undefined || context) return { evaluation };
    if (update) {
      throw new Failure(
        EXIT.usage,
        `${nameOf(input)} is outside ${tree.root}, so it cannot be updated. Pass --root.`,
      );
    }
    return { evaluation, document: { bytes: await readInput(input) } };
  }

  /** Until a query stores what `file:` wrote, a signal may simply end the command. */
  function writeUninterrupted(task: Task): Promise<TaskResult> {
    const controller = new AbortController();
    const aroundWrite: AroundWrite = (_paths, write) =>
      untilInterrupted((signal) => {
        signal.addEventListener('abort', () => controller.abort(signal.reason));
        return write();
      });
    return sandbox.run(task, controller.signal, aroundWrite);
  }

  function run(task: Task, localWarning?: (warning: Warning) => Warning): Promise<Printed> {
    const running = update
      ? untilInterrupted((signal) => sandbox.run(task, signal))
      : writeUninterrupted(task);
    return reported(running, localWarning);
  }

  /** Prints what a task said, and gives files their local names there and in its error. */
  async function reported(
    running: Promise<TaskResult>,
    localWarning = (warning: Warning): Warning => tree.localWarning(warning),
  ): Promise<Printed> {
    const {
      body,
      mediaType,
      stats,
      trace = [],
      warnings = [],
      updated = [],
    } = await running.catch((error: unknown) => {
      if (!(error instanceof Problem)) throw error;
      throw new Problem({
        ...error.details,
        detail: tree.withLocalNames(error.message),
        warnings: error.details.warnings?.map(localWarning),
      });
    });
    for (const message of trace) note(message);
    for (const warning of warnings) warn(localWarning(warning));
    for (const path of updated) note(`Changed ${tree.fileOf(path)}`);
    return { body, mediaType, stats };
  }

  /** Messages about records name their file by its path in the tree. */
  function reportedOf(path: string, running: Promise<TaskResult>): Promise<Printed> {
    const named = (detail: string): string => tree.withFilesNear([path], detail);
    const renamed = running.catch((error: unknown) => {
      if (!(error instanceof Problem)) throw error;
      throw new Problem({ ...error.details, detail: named(error.message) });
    });
    return reported(renamed, ({ code, detail }) =>
      tree.localWarning({ code, detail: named(detail) }),
    );
  }

  async function recordSourceOf({ input, bindings }: QueryCall): Promise<RecordSource> {
    if (input === undefined) return storedSource(tree.files, storedContextOf(bindings));
    const path = await documentPathOf(input);
    if (path !== undefined) return storedSource(tree.files, path);
    if (input !== STANDARD_INPUT && (await stat(input)).isDirectory())
      throw new Failure(EXIT.usage, `${input} is a folder. Name a file.`);
    const folder = tree.folders(tmpdir())?.current;
    const name = input === STANDARD_INPUT ? 'standard input' : basename(input);
    return pipedSource(tree.files, folder ? `${folder}/${name}` : name, pipeOf(input));
  }

  async function schemaPathOf(file: string): Promise<string> {
    const path = await pathOf(file);
    if (path !== undefined) return path;
    throw new Failure(EXIT.usage, `The schema ${file} must be a file below ${tree.root}.`);
  }

  return {
    evaluate: async (call) =>
      run({ kind: 'evaluate', updating: call.updating ?? false, ...(await prepare(call)) }),
    async parse(call, wanted) {
      const { body } = await run({
        kind: 'parse',
        ...wanted,
        plan: true,
        ...(await prepare(call)),
      });
      const { items, ...facts } = JSON.parse(new TextDecoder().decode(body)) as {
        items: SimpleItem[];
      };
      return { plan: items[0].value, ...facts };
    },
    async rows(call, columns) {
      const output = call.output && { method: 'csv', ...call.output };
      const { evaluation, document } = await prepare({ ...call, output });
      if (document) evaluation.bindings[''] = await readDocument(call.input!);
      return (await run({ kind: 'rows', rows: call.source.text, ...columns, evaluation })).body;
    },
    async planExport(call, work, format) {
      const source = await recordSourceOf(call);
      const { '': _context, ...bindings } = call.bindings;
      const { evaluation } = await prepare({
        ...call,
        bindings,
        input: undefined,
        output: undefined,
      });
      const workers = {
        sandbox,
        reported: (running: Promise<TaskResult>) => reportedOf(source.file.path, running),
        documentBytes: settings.documentMegabytes * MEGABYTE,
      };
      const planned = await planLocalExport(workers, source, { evaluation, work, format });
      return { ...planned, name: nameOf(call.input ?? source.file.path) };
    },
    async validate({ document, schemas, phase, options }) {
      const input = 'file' in document ? document.file : undefined;
      const bindings: QueryCall['bindings'] =
        'stored' in document ? { '': { type: 'file', value: document.stored } } : {};
      const paths = await Promise.all(schemas.map(schemaPathOf));
      const localized = (text: string): string => tree.withFilesNear(paths, text);
      const localWarning = ({ code, detail }: Warning): Warning => ({
        code,
        detail: localized(tree.withLocalNames(detail)),
      });
      const call = {
        source: { text: '' },
        bindings,
        input,
        options: { ...options, engine: 'native' as const },
      };
      const { body } = await run(
        {
          kind: 'validate',
          schemas: paths,
          phase,
          ...(await prepare(call)),
        },
        localWarning,
      ).catch((error: unknown) => {
        if (!(error instanceof Problem)) throw error;
        const { code, detail, module } = error.details;
        // For the other codes, the module is looked up to show its line.
        const file = module && code.startsWith('xqless:') ? tree.fileOf(module) : module;
        throw new Problem({ ...error.details, detail: localized(detail), module: file });
      });
      const result = JSON.parse(new TextDecoder().decode(body)) as ValidationResult;
      for (const finding of result.messages) {
        // The finding that stands for a stopped schema starts with its name.
        if (finding.schema && finding.message.startsWith(finding.schema))
          finding.message = localized(finding.message);
        finding.schema &&= schemas[paths.indexOf(finding.schema)];
        finding.message = tree.withLocalNames(finding.message);
      }
      for (const message of result.trace ?? []) note(message);
      return { ...result, warnings: result.warnings?.map(localWarning) };
    },
    async origin(module) {
      const name = tree.fileOf(module);
      return { name, text: await readText(name) };
    },
    moduleName: (module) => tree.fileOf(module),
    close: () => sandbox.close(),
  };
}
