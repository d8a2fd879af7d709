/** The tasks that read a file record by record, as jobs give them to a worker. */
import type { Evaluation } from '../../contract/evaluation.ts';
import type {
  ExportFormat,
  ExportOutcome,
  ExportPlan,
  FileVersion,
  RecordWork,
} from '../../contract/exports.ts';
import type { FileSelection } from '../../contract/jobs.ts';
import { hasStatus, Problem } from '../../contract/problem.ts';
import type { ExportTask, PlanExportTask } from '../../contract/tasks.ts';
import type { Warning } from '../../contract/warnings.ts';
import type { JobDependencies, OnOutput, RecordWorker } from '../dependencies.ts';
import { evaluationOf } from '../run/work.ts';
import type { Definition, Job } from '../state/job.ts';

type Dependencies = Pick<JobDependencies, 'evaluator'>;

export const AS_ITEMS: ExportFormat = { name: '', asItems: true };

/** Undefined for a job that reads whole files. */
export function recordWorkOf(
  { source, rows, split, namespaces }: Definition,
  each?: FileSelection,
): RecordWork | undefined {
  if (rows && 'query' in source) return { rows: source.query, columns: rows.columns, namespaces };
  const path = each?.split ?? split;
  return path === undefined ? undefined : { split: path, namespaces };
}

/** The file is never the context item, since each of its records is. */
export function evaluationFor(
  { limits }: Pick<JobDependencies, 'limits'>,
  job: Pick<Job, 'id' | 'run' | 'owner' | 'permission' | 'options'>,
  { source, bindings: all, file }: Definition,
  path: string,
): Evaluation {
  const { '': _context, ...bindings } = all;
  const input = { path, input: 'none', event: file?.event ?? 'listed' } as const;
  const run = { id: job.id, run: job.run?.id ?? '' };
  return evaluationOf(job, { source, bindings, file: input }, limits, run);
}

export function planExport(
  dependencies: Dependencies,
  task: Omit<PlanExportTask, 'kind'>,
  signal?: AbortSignal,
): Promise<ExportPlan> {
  return perform(dependencies, { kind: 'plan-export', ...task }, signal);
}

/** Rejects if the work has a static error, or can neither stream nor fit in memory. */
export async function checkRecordWork(
  dependencies: Dependencies,
  task: Omit<PlanExportTask, 'kind'>,
): Promise<void> {
  try {
    await planExport(dependencies, { ...task, checksOnly: true });
  } catch (error) {
    // The file need not be there until the job runs.
    if (!hasStatus(error, 404)) throw error;
  }
}

export function exportStretch(
  dependencies: Dependencies,
  task: Omit<ExportTask, 'kind'> & { onOutput: OnOutput },
  signal?: AbortSignal,
): Promise<ExportOutcome & { warnings?: Warning[] }> {
  return perform(dependencies, { kind: 'export', ...task }, signal);
}

async function perform<Answer>(
  { evaluator }: Dependencies,
  task: Parameters<RecordWorker['run']>[0],
  signal?: AbortSignal,
): Promise<Answer> {
  if (!evaluator.run) throw new Error('This runner cannot read records.');
  const { body, warnings } = await evaluator.run(task, signal);
  return { ...(warnings && { warnings }), ...JSON.parse(new TextDecoder().decode(body)) } as Answer;
}

export function versionOf({ path, etag, size }: FileVersion): FileVersion {
  return { path, etag, size };
}

export function fileChanged(path: string): Problem {
  const detail = `${path} changed while it was being exported. Run the job again.`;
  return new Problem({ status: 412, code: 'xqless:precondition', detail });
}
