import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { RowsPreview } from '../../client/client.ts';
import { file } from '../../client/inputs.ts';
import { formatOutput } from '../jobs/forms/typed-job.ts';
import { ResultTable } from '../results/result-table.tsx';
import type { Row, Rows } from '../results/rows.ts';
import { client } from '../session.ts';
import { type Store, useStore } from '../store.ts';
import { useLoad } from '../ui/async.ts';
import { ErrorNotice, WarningNotice } from '../ui/notice.tsx';
import { useSettled } from '../ui/settled.ts';
import { ColumnsField } from './columns-field.tsx';
import { type ExportDraft, toTable } from './draft.ts';
import type { TypedColumns } from './typed-export.ts';

const FIRST_ROWS = 20;

function toRows({ columns, rows }: RowsPreview): Rows {
  const cells = rows.map((row): Row => new Map(columns.map(([name]) => [name, row[name] ?? ''])));
  return { count: cells.length, slice: (from, to) => cells.slice(from, to) };
}

/** The first rows, and the columns that make them. */
export function Preview({ path, draft }: { path: string; draft: Store<ExportDraft> }): VNode {
  const { rows, columns, namespaces } = useStore(draft);
  const { value, error, isLoading, reload } = useLoad(async () => {
    const table = toTable({ rows, columns, namespaces });
    if (table.rows === '') return undefined;
    return client().previewRows({ ...table, context: file(path), limit: FIRST_ROWS });
  }, [useSettled(JSON.stringify([rows, columns, namespaces]))]);
  const table = useMemo(() => value && toRows(value), [value]);
  // Inferred columns may need prefixes that the path does not.
  const edit = (edited: TypedColumns): void =>
    draft.patch({
      columns: edited,
      namespaces: columns || !value ? namespaces : formatOutput(value.namespaces),
    });
  return (
    <>
      <div class="stack" role="group" aria-label="First rows" aria-busy={isLoading}>
        <ErrorNotice error={error} onRetry={reload} staysPut />
        {!error && <WarningNotice warnings={value?.warnings} />}
        {table?.count === 0 && !error && <p class="hint">No record is at this path.</p>}
        {!!table?.count && <ResultTable rows={table} />}
      </div>
      <div class="row">
        <b>{columns ? 'Columns' : 'Inferred columns'}</b>
        {columns && (
          <button type="button" class="quiet" onClick={() => draft.patch({ columns: undefined })}>
            Infer them again
          </button>
        )}
      </div>
      <ColumnsField columns={columns ?? value?.columns ?? []} onChange={edit} />
    </>
  );
}
