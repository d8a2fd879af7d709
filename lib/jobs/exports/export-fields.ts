/** Between the fields of an export as callers give them, and as a job stores them. */
import type { ExportFields } from '../../contract/jobs.ts';
import { badRequest } from '../../contract/problem.ts';
import type { Definition } from '../state/job.ts';

type Stored = Pick<Definition, 'rows' | 'namespaces' | 'partition'>;

export function columnPairs(columns: ExportFields['columns']): [string, string][] | undefined {
  return !columns || Array.isArray(columns) ? columns : Object.entries(columns);
}

/** An object, unless that would change their order. */
export function shownColumns(pairs: [string, string][] | undefined): ExportFields['columns'] {
  const byName = pairs && Object.fromEntries(pairs);
  return byName && pairs.some(([name]) => /^\d+$/.test(name)) ? pairs : byName;
}

/** The path of `rows` takes the place of the query, in the definition's `source`. */
export function storedFields({ rows, columns, namespaces, partition }: ExportFields): Stored {
  if (columns && rows === undefined) throw badRequest('"columns" needs "rows".');
  return {
    rows: rows === undefined ? undefined : { columns: columnPairs(columns) },
    namespaces,
    partition,
  };
}

export function shownFields(
  definition: Pick<Definition, 'source'> & Stored,
): ExportFields & { query?: string; uri?: string } {
  const { source, rows, namespaces, partition } = definition;
  const what =
    rows && 'query' in source
      ? { rows: source.query, columns: shownColumns(rows.columns) }
      : source;
  return { ...what, namespaces, partition };
}
