/** The export of one stored file, as its form holds it. */
import { file } from '../../client/inputs.ts';
import type { ExportFields, JobBody } from '../../contract/jobs.ts';
import { formatOf } from '../../contract/targets.ts';
import { nameOf } from '../files/arranging.ts';
import { toCount, toOutput } from '../jobs/forms/typed-job.ts';
import { toColumns, toPartition, type TypedColumns } from './typed-export.ts';

export interface ExportDraft {
  rows: string;
  namespaces: string;
  /** Absent until they are edited. The job then infers them, and reports fields that they miss. */
  columns?: TypedColumns;
  target: string;
  partition: string;
  tolerate: string;
}

export const FORMATS = [
  ['parquet', 'Parquet'],
  ['jsonl', 'JSON Lines'],
  ['csv', 'CSV'],
  ['tsv', 'TSV'],
] as const;

type Format = (typeof FORMATS)[number][0];

export function formatIn(target: string): Format {
  return formatOf(target.trim()) as Format;
}

export function withFormat(target: string, format: Format): string {
  const [, stem, gzip = ''] = /^(.*?)(?:\.\w+?(\.gz)?)?$/i.exec(target.trim())!;
  return `${stem}.${format}${format === 'parquet' ? '' : gzip}`;
}

export function blankDraft(path: string): ExportDraft {
  const table = nameOf(path).replace(/(?<=.)\..*|[{}]/g, '');
  const target = `tables/${table}/part-{part}.parquet`;
  return { rows: '', namespaces: '', target, partition: '', tolerate: '' };
}

export function toTable(
  draft: Pick<ExportDraft, 'rows' | 'columns' | 'namespaces'>,
): Omit<ExportFields, 'partition'> & { rows: string } {
  return {
    rows: draft.rows.trim(),
    columns: draft.columns && toColumns(draft.columns),
    namespaces: toOutput(draft.namespaces),
  };
}

export function toExportJob(path: string, draft: ExportDraft): JobBody {
  return {
    ...toTable(draft),
    context: file(path),
    target: draft.target.trim(),
    partition: toPartition(draft.partition),
    options: { tolerate: toCount('The records that may fail', draft.tolerate) },
  };
}
