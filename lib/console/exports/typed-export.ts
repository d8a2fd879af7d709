/** What makes a job an export, as a form holds it. */
import type { ExportFields } from '../../contract/jobs.ts';

export type TypedColumns = [name: string, expression: string][];

/** Undefined without any, so that they are inferred. */
export function toColumns(typed: TypedColumns): ExportFields['columns'] {
  const columns = new Map<string, string>();
  for (const [typedName, expression] of typed) {
    const name = typedName.trim();
    if (name === '' && expression.trim() === '') continue;
    if (name === '') throw new Error(`The column with the expression ${expression} has no name.`);
    if (columns.has(name)) throw new Error(`The column "${name}" is given twice.`);
    columns.set(name, expression);
  }
  return columns.size > 0 ? [...columns] : undefined;
}

export function toTypedColumns(columns: ExportFields['columns'] = []): TypedColumns {
  return Array.isArray(columns) ? columns : Object.entries(columns);
}

export function toPartition(typed: string): ExportFields['partition'] {
  const names = typed.split(',').flatMap((name) => name.trim() || []);
  return names.length > 0 ? names : undefined;
}
