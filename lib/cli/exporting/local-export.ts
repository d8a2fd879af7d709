import type { Evaluation } from '../../contract/evaluation.ts';
import type {
  ExportFormat,
  ExportOutcome,
  ExportPlan,
  RecordWork,
} from '../../contract/exports.ts';
import type { HostedTask } from '../../sandbox/host/sandbox.ts';
import type { PlannedExport } from '../query/backend.ts';
import type { RecordSource } from './record-source.ts';

type RunTask = (task: HostedTask, signal?: AbortSignal) => Promise<{ body: Uint8Array }>;

/** One worker reads the whole file, in one task. */
export async function planLocalExport(
  run: RunTask,
  source: RecordSource,
  { work, ...job }: { evaluation: Evaluation; work: RecordWork; format: ExportFormat },
): Promise<Omit<PlannedExport, 'name'>> {
  const ask = async <Answer>(task: HostedTask, signal?: AbortSignal): Promise<Answer> =>
    JSON.parse(new TextDecoder().decode((await run(task, signal)).body)) as Answer;
  const { file, size } = source;
  const plan = await ask<ExportPlan>({ kind: 'plan-export', ...job, file, work });
  return {
    plan,
    size,
    run({ tolerates, append, onRead, signal }) {
      source.beginPass(onRead);
      const stretch = { before: { records: 0, lines: 0 } };
      return ask<ExportOutcome>(
        {
          kind: 'export',
          ...job,
          file,
          plan,
          stretch,
          tolerates,
          onOutput: ({ bytes }) => append(bytes),
        },
        signal,
      );
    },
  };
}
