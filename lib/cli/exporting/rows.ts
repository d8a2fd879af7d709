/** `xqless rows`: streamed where that is possible, and otherwise from a document in memory. */
import { detailsOf } from '../../client/error.ts';
import { exportKind } from '../../contract/export-kinds.ts';
import type { ExportFormat } from '../../contract/exports.ts';
import { formatOf } from '../../contract/targets.ts';
import { EXIT, Failure } from '../failure.ts';
import type { Backend, Columns, PlannedExport, QueryCall } from '../query/backend.ts';
import { hasInput, perform, type QueryFlags, toCall, withRecordInput } from '../query/perform.ts';
import { write, writeResult } from '../terminal.ts';
import { type ColumnFlags, formatColumns, readColumns } from './columns.ts';
import { withOutput } from './output.ts';
import { checkPrintable, stream, type StreamFlags } from './stream.ts';

export interface RowsFlags extends QueryFlags, ColumnFlags, StreamFlags {
  printColumns?: boolean;
}

type RowsCall = QueryCall & { source: { text: string } };

function toFormat({ output }: RowsCall, flags: RowsFlags): ExportFormat {
  const name = flags.output ?? 'output.csv';
  return { name, output: formatOf(name) ? output : { method: 'csv', ...output } };
}

/** The flag that only a stream can honour, if one was given. */
function demandOfStream(format: ExportFormat, flags: RowsFlags): string | undefined {
  if (flags.printColumns) return '--print-columns';
  if (flags.tolerate !== undefined) return '--tolerate';
  if (flags.json) return undefined;
  if (exportKind(format) === 'parquet') return 'Parquet';
  return /\.gz$/i.test(format.name) ? 'A gzipped output' : undefined;
}

async function printInMemory(
  backend: Backend,
  call: RowsCall,
  columns: Columns,
  flags: RowsFlags,
): Promise<void> {
  const format = toFormat(call, flags);
  const output = call.output && {
    ...(formatOf(format.name) === 'tsv' && { separator: 'tab' }),
    ...format.output,
    method: format.output?.method ?? exportKind(format),
  };
  const bytes = await backend.rows({ ...call, output }, columns);
  await (flags.output === undefined
    ? writeResult(bytes)
    : withOutput(flags.output, (append) => append(bytes)));
}

function printColumns({ plan: { work } }: PlannedExport): Promise<void> {
  return write(formatColumns(('columns' in work && work.columns) || []));
}

async function print(
  backend: Backend,
  call: RowsCall,
  columns: Columns,
  flags: RowsFlags,
): Promise<void> {
  const format = toFormat(call, flags);
  const demand = demandOfStream(format, flags);
  if (demand && !backend.planExport) {
    const advice = 'On a server, use "xqless jobs create --rows".';
    throw new Failure(EXIT.usage, `${demand} is for local files. ${advice}`);
  }
  if (demand) checkPrintable(format, flags);
  const mayStream = !flags.json && hasInput(call) && call.options.engine !== 'fontoxpath';
  if (!backend.planExport || !(demand ?? mayStream))
    return printInMemory(backend, call, columns, flags);
  let planned: PlannedExport;
  try {
    planned = await backend.planExport(call, { rows: call.source.text, ...columns }, format);
  } catch (error) {
    if (demand || detailsOf(error)?.code !== 'xqless:not-streamable') throw error;
    return printInMemory(backend, call, columns, flags).catch((failure: unknown) => {
      const isTooLarge = ['xqless:limit', 'xquery:memory'].includes(detailsOf(failure)?.code ?? '');
      if (!isTooLarge) throw failure;
      const [limit, reason] = [failure, error].map((each) => detailsOf(each)!.detail);
      throw new Failure(EXIT.failed, `${limit} ${reason}`);
    });
  }
  return flags.printColumns ? printColumns(planned) : stream(planned, flags);
}

export async function printRows(text: string, flags: RowsFlags): Promise<void> {
  const columns = await readColumns(flags);
  const namespaces = Object.fromEntries(flags.namespace ?? []);
  const given = toCall({ text }, flags);
  const needsInput = !columns || demandOfStream(toFormat(given, flags), flags);
  const call = needsInput ? await withRecordInput(given) : given;
  await perform(call, { ...flags, column: columns ?? [] }, (backend, attempt) =>
    print(backend, attempt, { columns, namespaces }, flags),
  );
}
