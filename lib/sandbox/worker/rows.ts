import { Problem, badRequest } from '../../contract/problem.ts';
import type { RowsTask, TaskResult } from '../tasks.ts';
import { csvOptions, writeCsv } from './csv.ts';
import type { Cell } from './engine.ts';

/** The answer of `/v1/rows`, as JSON or CSV. Bad options are refused before `evaluate` runs. */
export function formatRows(task: RowsTask, evaluate: () => Iterable<Cell[]>): TaskResult {
  const names = Object.keys(task.columns);
  const { method = 'json', ...parameters } = task.evaluation.output ?? {};
  if (method === 'csv') {
    const options = csvOptions(parameters);
    return writeCsv(names, singleValued(names, evaluate()), options);
  }
  if (method !== 'json') throw badRequest(`Rows are written as json or csv, not as "${method}".`);
  const [unknown] = Object.keys(parameters);
  if (unknown) throw badRequest(`The field "output.${unknown}" is unknown for rows in JSON.`);
  const rows = singleValued(names, evaluate()).map((row) =>
    Object.fromEntries(row.map((value, column) => [names[column], value])),
  );
  return { body: Buffer.from(JSON.stringify({ rows })), mediaType: 'application/json' };
}

function singleValued(names: string[], rows: Iterable<Cell[]>): (string | null)[][] {
  return Array.from(rows, (cells, row) =>
    cells.map((cell, column) => {
      if (cell.length <= 1) return cell[0] ?? null;
      const detail = `Row ${row + 1}, column "${names[column]}" has ${cell.length} items, and a cell takes one. Choose with [1], or join them with string-join().`;
      throw new Problem({ status: 422, code: 'err:XPTY0004', detail });
    }),
  );
}
