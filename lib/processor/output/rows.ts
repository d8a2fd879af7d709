import { badRequest, Problem } from '../../contract/problem.ts';
import type { RowsTask, TaskResult } from '../../contract/tasks.ts';
import { mergeWarnings, Warnings } from '../../contract/warnings.ts';
import { fromItems, stringValue } from '../../xquery/values.ts';
import type { Cell, RowsEffects } from '../engine.ts';
import { stage } from '../errors.ts';
import { csvOptions, writeCsv } from './csv.ts';
import { JSON_LINES } from './json-lines.ts';
import { writeParquetRows } from './parquet.ts';
import { refuseParquetParameters } from './sinks/open-sink.ts';

/** The answer of `/v1/rows`, as JSON, JSON Lines, CSV or Parquet. Bad options are refused before `evaluate` runs. */
export function formatRows(
  task: RowsTask,
  evaluate: (warnings: Warnings, onEnd: (effects: RowsEffects) => void) => Iterable<Cell[]>,
): TaskResult {
  const warnings = new Warnings();
  let effects: RowsEffects = {};
  const onEnd = (found: RowsEffects): void => void (effects = found);
  const names = task.columns.map(([name]) => name);
  if (new Set(names).size < names.length) {
    const repeated = names.find((name, index) => names.lastIndexOf(name) > index);
    throw badRequest(`The column "${repeated}" is given twice.`);
  }
  const { method = 'json', ...parameters } = task.evaluation.output ?? {};
  if (method === 'csv') {
    const options = csvOptions(parameters);
    const csv = writeCsv(names, singleValued(names, evaluate(warnings, onEnd)), options);
    return { ...csv, warnings: warnings.list(), ...effects };
  }
  if (method === 'parquet') {
    refuseParquetParameters(parameters);
    const typed = Array.from(evaluate(warnings, onEnd), (cells) => cells.map(fromItems));
    const file = stage(422, () => writeParquetRows(names, typed));
    return { ...file, warnings: mergeWarnings(warnings.list(), file.warnings), ...effects };
  }
  if (method !== 'json' && method !== 'jsonl')
    throw badRequest(`Rows are written as json, jsonl, csv or parquet, not as "${method}".`);
  const [unknown] = Object.keys(parameters);
  if (unknown) throw badRequest(`The field "output.${unknown}" is unknown for rows in JSON.`);
  // Written by hand, because an object would move names such as "2026" to the front.
  const keys = names.map((name) => `${JSON.stringify(name)}:`);
  const rows = singleValued(names, evaluate(warnings, onEnd)).map(
    (row) => `{${row.map((value, column) => keys[column] + JSON.stringify(value)).join()}}`,
  );
  const listed = warnings.list();
  const { update, trace } = effects;
  if (method === 'jsonl') {
    const body = Buffer.from(rows.map((row) => `${row}\n`).join(''));
    return { body, mediaType: `${JSON_LINES}; charset=utf-8`, warnings: listed, ...effects };
  }
  const extras = JSON.stringify({
    updated: update?.changes.map(({ path }) => path),
    trace,
    warnings: listed,
  });
  const rest = extras === '{}' ? '' : `,${extras.slice(1, -1)}`;
  return {
    body: Buffer.from(`{"rows":[${rows.join()}]${rest}}`),
    mediaType: 'application/json',
    warnings: listed,
    update,
  };
}

function singleValued(names: string[], rows: Iterable<Cell[]>): (string | null)[][] {
  return Array.from(rows, (cells, row) =>
    cells.map((cell, column) => {
      if (cell.length <= 1) return cell.length === 0 ? null : stringValue(cell[0]);
      const detail = `Row ${row + 1}, column "${names[column]}" has ${cell.length} items, and a cell takes one. Choose with [1], or join them with string-join().`;
      throw new Problem({ status: 422, code: 'err:XPTY0004', detail });
    }),
  );
}
