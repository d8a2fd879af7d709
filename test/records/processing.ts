/** A processor over files in memory, and its tasks for records. */
import type { Evaluation } from '../../lib/contract/evaluation.ts';
import type { ExportOutcome, ExportPlan, RecordWork } from '../../lib/contract/exports.ts';
import type { CallHost, CallInput, CallName } from '../../lib/contract/host-calls.ts';
import { tooLarge } from '../../lib/contract/problem.ts';
import { readSettings, type Settings } from '../../lib/contract/settings.ts';
import type { ExportTask, RowsTask, Task, TaskResult } from '../../lib/contract/tasks.ts';
import type { Warning } from '../../lib/contract/warnings.ts';
import { library } from '../../lib/modules/index.ts';
import { perform } from '../../lib/processor/perform.ts';
import { Processor } from '../../lib/processor/processor.ts';

export const FILE = 'data.xml';

export function evaluationOf(query: string, rest: Partial<Evaluation> = {}): Evaluation {
  const caller = { permission: 'admin', owner: 'test' } as const;
  return {
    source: { query },
    bindings: {},
    caller,
    timeoutSeconds: 60,
    memoryMegabytes: 512,
    ...rest,
  };
}

export function textOf({ body }: Pick<TaskResult, 'body'>): string {
  return Buffer.from(body).toString();
}

export type Exported = ExportOutcome & { text: string; warnings?: Warning[]; trace?: string[] };

let versions = 0;

export class Processing {
  /** How many bytes were read by range, and how many files whole. */
  readonly reads = { bytes: 0, whole: 0 };
  readonly #files = new Map<string, { bytes: Buffer; etag: string }>();
  readonly #settings: Settings;
  readonly #processor: Processor;
  #output: Uint8Array[] = [];

  constructor(files: Record<string, string | Uint8Array>, settings: Partial<Settings> = {}) {
    for (const [path, content] of Object.entries(files)) this.store(path, content);
    this.#settings = { ...readSettings({}), snapshotMegabytes: Infinity, ...settings };
    this.#processor = new Processor(library, this.#settings, this.#host);
  }

  store(path: string, content: string | Uint8Array): void {
    this.#files.set(path, { bytes: Buffer.from(content), etag: String(versions++) });
  }

  readonly #answers: { [Name in CallName]?: (input: CallInput<Name>) => unknown } = {
    statFiles: ({ paths }) => paths.map((path) => this.#listed(path)),
    readFiles: ({ paths, maxBytes }) =>
      paths.map((path) => {
        const file = this.#files.get(path) ?? null;
        if (file && file.bytes.length > maxBytes) throw tooLarge('Too large.');
        this.reads.whole++;
        // The parser works in the bytes that it is given.
        return file && { ...file, bytes: Buffer.from(file.bytes) };
      }),
    readSnapshot: () => null,
    statFolder: ({ path }) => (path === '' ? { path, modified: 0 } : null),
    listFiles: () => ({ files: [] }),
    readRange: ({ path, start, length }) => {
      const bytes = this.#files.get(path)?.bytes.subarray(start, start + length) ?? [];
      this.reads.bytes += bytes.length;
      return Buffer.from(bytes);
    },
    writeOutput: ({ bytes }) => void this.#output.push(bytes),
  };

  readonly #host = ((name: CallName, input: never) => this.#answers[name]!(input)) as CallHost;

  #listed(path: string): { path: string; etag: string; size: number; modified: number } | null {
    const file = this.#files.get(path);
    return file ? { path, etag: file.etag, size: file.bytes.length, modified: 0 } : null;
  }

  perform(task: Task): TaskResult {
    const storage = { requests: 0, bytes: 0 };
    return perform(task, 'native', this.#processor, this.#settings, this.#host, () => storage);
  }

  query(query: string): string {
    const evaluation = evaluationOf(query, { output: { 'item-separator': ' ' } });
    return textOf(this.perform({ kind: 'evaluate', evaluation }));
  }

  rows(task: Partial<RowsTask>, output?: Evaluation['output'], path = FILE): TaskResult {
    const { rows = '' } = task;
    const bindings = { '': { type: 'file', value: path } } as const;
    const evaluation = evaluationOf(rows, { bindings, output });
    return this.perform({ kind: 'rows', namespaces: {}, evaluation, ...task });
  }

  plan(work: RecordWork, evaluation = evaluationOf(''), name = '.jsonl'): ExportPlan {
    const file = this.#listed(FILE)!;
    const planned = this.perform({ kind: 'plan-export', evaluation, file, work, format: { name } });
    return JSON.parse(textOf(planned)) as ExportPlan;
  }

  export(plan: ExportPlan, task: Partial<ExportTask> = {}): Exported {
    this.#output = [];
    const result = this.perform({
      kind: 'export',
      evaluation: evaluationOf(''),
      file: this.#listed(FILE)!,
      plan,
      format: { name: '.jsonl' },
      stretch: {},
      tolerates: 0,
      ...task,
    });
    const text = Buffer.concat(this.#output).toString();
    const { warnings, trace } = result;
    return { ...(JSON.parse(textOf(result)) as ExportOutcome), text, warnings, trace };
  }
}
