/** Runs a planned export into a file or standard output, and tells how it goes. */
import type { Command } from 'commander';
import { formatCount, formatSize } from '../../client/format.ts';
import { exportKind } from '../../contract/export-kinds.ts';
import type { ExportFormat } from '../../contract/exports.ts';
import { EXIT, Failure } from '../failure.ts';
import { tolerateOption } from '../options.ts';
import type { PlannedExport } from '../query/backend.ts';
import { ProgressBar } from '../terminal.ts';
import { noteFailedRecords } from './failed-records.ts';
import { withOutput } from './output.ts';

export interface StreamFlags {
  output?: string;
  tolerate?: number;
}

export function withStreamFlags(command: Command): Command {
  return command
    .option('-o, --output <file>', 'write the records to a file, whose ending chooses the format')
    .addOption(tolerateOption());
}

export function checkPrintable(format: ExportFormat, { output }: StreamFlags): void {
  if (output === undefined && process.stdout.isTTY && exportKind(format) === 'parquet')
    throw new Failure(EXIT.usage, 'Parquet is not for a terminal. Name a file with -o.');
}

export async function stream(planned: PlannedExport, flags: StreamFlags): Promise<void> {
  const { name, size } = planned;
  const { output, tolerate: tolerates = 0 } = flags;
  const bar = new ProgressBar();
  // Rows on the same screen would be mixed up with the bar.
  const hasBar = output !== undefined || !process.stdout.isTTY;
  const onRead = (bytes: number): void => {
    if (!hasBar) return;
    if (size === undefined) bar.show(undefined, `${formatSize(bytes)} read`);
    else bar.show(bytes / size, `${formatSize(bytes)} of ${formatSize(size)}`);
  };
  await withOutput(output, async (append, signal) => {
    const { failed, failures } = await planned
      .run({ tolerates, append, onRead, signal })
      .finally(() => bar.clear());
    noteFailedRecords(
      failures.map((failure) => ({ ...failure, path: name })),
      failed,
    );
    if (failed <= tolerates) return;
    const outcome = output === undefined ? 'the output is incomplete' : `${output} was not written`;
    const advice = `${tolerates > 0 ? 'Raise' : 'Pass'} --tolerate to leave such records out.`;
    throw new Failure(
      EXIT.failed,
      `${formatCount(failed, 'record')} failed, so ${outcome}. ${advice}`,
    );
  });
}
