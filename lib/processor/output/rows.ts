import { badRequest, Problem } from '../../contract/problem.ts';
import type { RowsTask, TaskResult } from '../../contract/tasks.ts';
import { mergeWarnings, Warnings } from '../../contract/warnings.ts';
import type { Value } from '../../xquery/values.ts';
import type { Cell, Engine, RowsTable } from '../engine.ts';
import { stage } from '../errors.ts';
import { csvOptions, writeCsv } from './csv.ts';
import { JSON_LINES } from './json-lines.ts';
import { writeParquetRows } from './parquet.ts';
import { JsonEncoder } from './sinks/json-encoder.ts';
import { SchemaInferrer } from './sinks/schema-inferrer.ts';

export function refuseRepeatedColumns(columns: RowsTask['columns'] = []): void {
  const seen = new Set<string>();
  const repeated = columns.find(([name]) => seen.size === seen.add(name).size);
  if (repeated) throw badRequest(`The column "${repeated[0]}" is given twice.`);
}

/** The answer of `/v1/rows`. Bad options are refused before any row is read. */
export function answerRows(task: RowsTask, engine: Engine): TaskResult {
  refuseRepeatedColumns(task.columns);
  const { method = 'json', ...parameters } = task.evaluation.output ?? {};
  if (task.rows === undefined) return suggestions(task, engine, method);
  if (method === 'csv') {
    const options = csvOptions(parameters);
    const table = engine.rows(task);
    const { names, warnings, update, trace } = table;
    return { ...writeCsv(names, singleValued(table), options), warnings, update, trace };
  }
  if (!['json', 'jsonl', 'parquet'].includes(method))
    throw badRequest(`Rows are written as json, jsonl, csv or parquet, not as "${method}".`);
  const [unknown] = Object.keys(parameters);
  const format = method === 'parquet' ? 'Parquet' : 'JSON';
  if (unknown) throw badRequest(`The field "output.${unknown}" is unknown for rows in ${format}.`);
  if (method === 'json') return asJson(engine.rows(task));
  const table = engine.typedRows?.(task);
  if (!table) throw badRequest(`Only the engine "native" writes rows as ${method}.`);
  const { names, rows, types, update, trace } = table;
  const written = stage(422, () =>
    method === 'parquet' ? writeParquetRows(names, rows, types) : asJsonLines(table),
  );
  return { ...written, warnings: mergeWarnings(table.warnings, written.warnings), update, trace };
}

function suggestions(task: RowsTask, engine: Engine, method: string): TaskResult {
  const found = task.columns ? undefined : engine.suggestRecords?.(task);
  if (!found) throw badRequest('The field "rows" is missing.');
  if (method !== 'json') {
    const paths = found.map(({ path }) => path).join(', ');
    throw badRequest(`The field "rows" is missing. The file has records at ${paths}.`);
  }
  const body = Buffer.from(JSON.stringify({ rows: [], suggestions: found }));
  return { body, mediaType: 'application/json' };
}

function asJson(table: RowsTable<Cell>): TaskResult {
  const { names, inferred, update, trace, warnings } = table;
  // Written by hand, because an object would move names such as "2026" to the front.
  const keys = names.map((name) => `${JSON.stringify(name)}:`);
  const rows = singleValued(table).map(
    (row) => `{${row.map((value, column) => keys[column] + JSON.stringify(value)).join()}}`,
  );
  const extras = JSON.stringify({
    columns: inferred?.columns,
    namespaces: inferred?.namespaces,
    updated: update?.changes.map(({ path }) => path),
    trace,
    warnings,
  });
  const rest = extras === '{}' ? '' : `,${extras.slice(1, -1)}`;
  return {
    body: Buffer.from(`{"rows":[${rows.join()}]${rest}}`),
    mediaType: 'application/json',
    warnings,
    update,
  };
}

function asJsonLines({ names, rows, types }: RowsTable<Value>): TaskResult {
  const inferrer = new SchemaInferrer(names, types);
  for (const row of rows) inferrer.addRow(row);
  const warnings = new Warnings();
  const encoder = new JsonEncoder(inferrer.columns(), (warning) => warnings.add(warning), {
    takesLines: false,
  });
  const lines = rows.map((row, index) => stage(422, () => encoder.row(row), `Row ${index + 1}`));
  const mediaType = `${JSON_LINES}; charset=utf-8`;
  return { body: Buffer.concat(lines), mediaType, warnings: warnings.list() };
}

function singleValued({ names, rows }: RowsTable<Cell>): (string | null)[][] {
  return rows.map((cells, row) =>
    cells.map((cell, column) => {
      if (cell.length <= 1) return cell[0] ?? null;
      const detail = `Row ${row + 1}, column "${names[column]}" has ${cell.length} items, and a cell takes one. Choose with [1], or join them with string-join().`;
      throw new Problem({ status: 422, code: 'err:XPTY0004', detail });
    }),
  );
}
