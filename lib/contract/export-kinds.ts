/** Which format an export is written in. */
import type { ExportFormat } from './exports.ts';
import { badRequest } from './problem.ts';
import { formatOf, takesOnlyBytes } from './targets.ts';

const KINDS = ['jsonl', 'csv', 'parquet', 'text', 'xml'] as const;

export type ExportKind = (typeof KINDS)[number];

/** A method overrides the name's ending. `declaredMethod` is the query's own. */
export function exportKind({ name, output }: ExportFormat, declaredMethod?: string): ExportKind {
  const ending = formatOf(name) ?? 'txt';
  const method = output?.method ?? declaredMethod;
  const wanted = method ?? (ending === 'tsv' ? 'csv' : ending === 'txt' ? 'text' : ending);
  const kind = KINDS.find((each) => each === wanted);
  if (kind && (method || !takesOnlyBytes(name))) return kind;
  const subject = method ? `with the method ${JSON.stringify(method)}` : `to ${name}`;
  throw badRequest(
    `Records cannot be written one by one ${subject}. The formats for that are .jsonl, .csv, .tsv, .parquet, .txt and .xml.`,
  );
}

export function hasColumns(kind: ExportKind): boolean {
  return kind !== 'text' && kind !== 'xml';
}
