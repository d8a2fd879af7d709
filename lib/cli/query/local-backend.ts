import { stat } from 'node:fs/promises';
import { totalmem } from 'node:os';
import type { Evaluation, QuerySource } from '../../contract/evaluation.ts';
import type { SimpleItem } from '../../contract/items.ts';
import { ADMIN } from '../../contract/permission.ts';
import { MEGABYTE, readSettings, variableOf } from '../../contract/settings.ts';
import { DiskTree } from '../../local/disk-tree.ts';
import { Sandbox } from '../../sandbox/sandbox.ts';
import type { Task } from '../../sandbox/tasks.ts';
import { readInput, readText, STANDARD_INPUT } from '../read-input.ts';
import { note } from '../terminal.ts';
import type { Backend, QueryCall, Source } from './backend.ts';

/** As good as none, and within what a timer can count. */
const NO_TIMEOUT_SECONDS = 20 * 86_400;

/** Queries run in the server's sandbox, so that limits and modules work the same, but without HTTP. */
export function localBackend(root: string | undefined, memory: number | undefined): Backend {
  const tree = new DiskTree(root);
  const settings = readSettings();
  if (!process.env[variableOf('memoryMegabytes')]) {
    settings.memoryMegabytes = Math.max(
      settings.memoryMegabytes,
      Math.floor(totalmem() / MEGABYTE / 4),
    );
  }
  settings.memoryMegabytes = memory ?? settings.memoryMegabytes;
  const log = { info: note, warn: note, error: console.error };
  const sandbox = new Sandbox({ settings, log, services: { files: tree.files } });

  /** A file's path in the tree. A pipe has none, nor has a file outside the root. */
  async function pathOf(file: string): Promise<string | undefined> {
    if (file === STANDARD_INPUT || !(await stat(file)).isFile()) return undefined;
    return tree.pathOf(file);
  }

  async function toSource(source: Source): Promise<QuerySource> {
    if ('text' in source) return { query: source.text };
    if ('module' in source) return { uri: source.module };
    const uri = await pathOf(source.file);
    return uri === undefined ? { query: await readText(source.file) } : { uri };
  }

  async function prepare(
    call: QueryCall,
  ): Promise<{ evaluation: Evaluation; document?: { bytes: Uint8Array } }> {
    const { input, output, options } = call;
    const source = await toSource(call.source);
    const context = input === undefined ? undefined : await pathOf(input);
    const evaluation: Evaluation = {
      source,
      bindings: { ...call.bindings, ...(context && { '': { type: 'file', value: context } }) },
      caller: ADMIN,
      timeoutSeconds: Math.min(options.timeout ?? Infinity, NO_TIMEOUT_SECONDS),
      memoryMegabytes: settings.memoryMegabytes,
      engine: options.engine,
      autodeclare: options.autodeclare,
      baseUri: 'query' in source ? tree.baseUri : undefined,
      output,
    };
    if (input === undefined || context) return { evaluation };
    return { evaluation, document: { bytes: await readInput(input) } };
  }

  const run = async (task: Task): Promise<Uint8Array> => (await sandbox.run(task)).body;

  return {
    evaluate: async (call) =>
      run({ kind: 'evaluate', updating: call.updating ?? false, ...(await prepare(call)) }),
    async parse(call, compile) {
      const body = await run({ kind: 'parse', compile, plan: true, ...(await prepare(call)) });
      const { items, ...facts } = JSON.parse(new TextDecoder().decode(body)) as {
        items: SimpleItem[];
      };
      return { plan: items[0].value, ...facts };
    },
    async rows(call, columns) {
      const output = call.output && { ...call.output, method: 'csv' };
      return run({
        kind: 'rows',
        rows: call.source.text,
        ...columns,
        ...(await prepare({ ...call, output })),
      });
    },
    async origin(module) {
      const name = tree.fileOf(module);
      return { name, text: await readText(name) };
    },
    close: () => sandbox.close(),
  };
}
