/** `xqless rows`: as an export, or as one answer. */
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { exportKind } from '../../contract/export-kinds.ts';
import type { ExportFormat } from '../../contract/exports.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { formatOf } from '../../contract/targets.ts';
import { EXIT, Failure } from '../failure.ts';
import type { Backend, Columns, QueryCall } from '../query/backend.ts';
import { hasInput, perform, type QueryFlags, toCall, withRecordInput } from '../query/perform.ts';
import { entryAt, isLongerThan } from '../read-input.ts';
import { write, writeResult } from '../terminal.ts';
import { type ColumnFlags, formatColumns, readColumns } from './columns.ts';
import { withOutput } from './output.ts';
import { checkPrintable, stream, type StreamFlags } from './stream.ts';

/** Up to this size, CSV is one answer: nothing is sampled first, and nothing is printed unless all rows succeed. */
const SMALL_INPUT_BYTES = 4 * MEGABYTE;

export interface RowsFlags extends QueryFlags, ColumnFlags, StreamFlags {
  printColumns?: boolean;
}

type RowsCall = QueryCall & { source: { text: string } };

function toFormat({ output }: RowsCall, flags: RowsFlags): ExportFormat {
  const name = flags.output ?? 'output.csv';
  return { name, output: formatOf(name) ? output : { method: 'csv', ...output } };
}

/** What only an export can do, if it was asked for. */
function demandOfExport(format: ExportFormat, flags: RowsFlags): string | undefined {
  if (flags.printColumns) return '--print-columns';
  if (flags.tolerate !== undefined) return '--tolerate';
  if (flags.json) return undefined;
  if (exportKind(format) === 'parquet') return 'Parquet';
  return /\.gz$/i.test(format.name) ? 'A gzipped output' : undefined;
}

async function suitsExport(
  call: RowsCall,
  { columns }: Columns,
  flags: RowsFlags,
): Promise<boolean> {
  if (flags.json || !hasInput(call) || call.options.engine === 'fontoxpath') return false;
  if (!columns || exportKind(toFormat(call, flags)) !== 'csv') return true;
  const file = call.input ?? (flags.context && join(flags.root ?? '/', flags.context));
  if (!file) return false;
  if (await entryAt(file)) return true;
  if (call.input !== undefined) return isLongerThan(file, SMALL_INPUT_BYTES);
  // A path that is no file is left to the query's own reading, which says so.
  const stored = await stat(file).catch(() => undefined);
  return stored !== undefined && stored.size > SMALL_INPUT_BYTES;
}

async function printAnswer(
  backend: Backend,
  call: RowsCall,
  columns: Columns,
  flags: RowsFlags,
): Promise<void> {
  const format = toFormat(call, flags);
  const method = format.output?.method ?? exportKind(format);
  const hasTabs = method === 'csv' && formatOf(format.name) === 'tsv';
  const output = call.output && { ...(hasTabs && { separator: 'tab' }), ...call.output, method };
  const bytes = await backend.rows({ ...call, output }, columns);
  await (flags.output === undefined
    ? writeResult(bytes)
    : withOutput(flags.output, (append) => append(bytes)));
}

async function print(
  backend: Backend,
  call: RowsCall,
  columns: Columns,
  flags: RowsFlags,
): Promise<void> {
  const format = toFormat(call, flags);
  const demand = demandOfExport(format, flags);
  if (demand && !backend.planExport) {
    const advice = 'On a server, use "xqless jobs create --rows".';
    throw new Failure(EXIT.usage, `${demand} is for local files. ${advice}`);
  }
  if (!backend.planExport || !(demand ?? (await suitsExport(call, columns, flags))))
    return printAnswer(backend, call, columns, flags);
  checkPrintable(format, flags);
  const planned = await backend.planExport(call, { rows: call.source.text, ...columns }, format);
  return flags.printColumns ? write(formatColumns(planned.plan.work)) : stream(planned, flags);
}

export async function printRows(text: string, flags: RowsFlags): Promise<void> {
  const columns = await readColumns(flags);
  const given = toCall({ text }, flags);
  const call = demandOfExport(toFormat(given, flags), flags) ? await withRecordInput(given) : given;
  await perform(call, { ...flags, column: columns.columns ?? [] }, (backend, attempt) =>
    print(backend, attempt, columns, flags),
  );
}
