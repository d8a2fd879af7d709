import type { Evaluation } from '../../contract/evaluation.ts';
import type {
  ExportFormat,
  ExportOutcome,
  ExportPlan,
  RecordWork,
} from '../../contract/exports.ts';
import { hasStatus, Problem } from '../../contract/problem.ts';
import type { TaskResult } from '../../contract/tasks.ts';
import type { Sandbox } from '../../sandbox/host/sandbox.ts';
import type { PlannedExport } from '../query/backend.ts';
import type { RecordSource } from './record-source.ts';

export interface Workers {
  sandbox: Sandbox;
  /** Prints what a task said, and words its error. */
  reported: (running: Promise<TaskResult>) => Promise<{ body: Uint8Array }>;
  /** The most that is held of a pipe whose rows need the whole document. */
  documentBytes: number;
}

interface Request {
  evaluation: Evaluation;
  work: RecordWork;
  format: ExportFormat;
}

function answerOf({ body }: { body: Uint8Array }): unknown {
  return JSON.parse(new TextDecoder().decode(body));
}

function unlessBroken(result: TaskResult): TaskResult {
  const { error } = answerOf(result) as ExportOutcome;
  if (error) throw new Problem({ ...error, trace: result.trace, warnings: result.warnings });
  return result;
}

/** One worker reads the whole file, in one task. */
export async function planLocalExport(
  workers: Workers,
  source: RecordSource,
  request: Request,
): Promise<Omit<PlannedExport, 'name'>> {
  const { reported, documentBytes } = workers;
  const { evaluation, work, format } = request;
  const { file } = source;
  const sandbox = workers.sandbox.over(source.files);
  let plan: ExportPlan;
  try {
    const planning = sandbox.run({ kind: 'plan-export', evaluation, file, work, format });
    // The sampled records are evaluated again, and their trace is printed then.
    const quiet = planning.then((result) => ({ ...result, trace: [] }));
    plan = answerOf(await reported(quiet)) as ExportPlan;
  } catch (error) {
    const held = hasStatus(error, 413) && 'rows' in work && (await source.held?.(documentBytes));
    if (held) return planLocalExport(workers, held, request);
    throw error;
  }
  return {
    plan,
    size: file.isPipe ? undefined : file.size,
    async run({ tolerates, append, onRead, signal }) {
      source.beginPass(onRead);
      const task = { kind: 'export', evaluation, file, plan, format, tolerates } as const;
      const stretch = { before: { records: 0, lines: 0 } };
      const running = sandbox.run(
        { ...task, stretch, onOutput: ({ bytes }) => append(bytes) },
        signal,
      );
      return answerOf(await reported(running.then(unlessBroken))) as ExportOutcome;
    },
  };
}
