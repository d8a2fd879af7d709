import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { isNumber } from '../../client/plain-json.ts';
import { columnsOf, type Rows } from './rows.ts';

const PAGE_ROWS = 200;
const MAX_COLUMNS = 100;
const MAX_CELL_LENGTH = 300;

function shorten(text = ''): string {
  return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH)}…` : text;
}

export function ResultTable({ rows }: { rows: Rows }): VNode {
  const [from, setFrom] = useState(0);
  useLayoutEffect(() => setFrom(0), [rows]);
  const to = Math.min(from + PAGE_ROWS, rows.count);
  const page = rows.slice(from, to);
  const allColumns = columnsOf(page);
  const columns = allColumns.slice(0, MAX_COLUMNS).map((name) => ({
    name,
    style: page.every((row) => isNumber(row.get(name) || '0')) ? 'number' : undefined,
  }));

  return (
    <>
      <div class="scroller" key={from} tabIndex={0}>
        <table class="grid">
          <thead>
            <tr>
              <td />
              {columns.map(({ name, style }) => (
                <th class={style}>{name}</th>
              ))}
              <td class="rest">{allColumns.length > MAX_COLUMNS && 'More in the download'}</td>
            </tr>
          </thead>
          <tbody>
            {page.map((row, index) => (
              <tr>
                <th scope="row">{from + index + 1}</th>
                {columns.map(({ name, style }) => (
                  <td class={style}>{shorten(row.get(name))}</td>
                ))}
                <td />
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {rows.count > PAGE_ROWS && (
        <footer class="toolbar pager">
          <span class="hint">
            {(from + 1).toLocaleString('en')} to {to.toLocaleString('en')} of{' '}
            {rows.count.toLocaleString('en')}
          </span>
          <button disabled={from === 0} onClick={() => setFrom(from - PAGE_ROWS)}>
            Previous
          </button>
          <button disabled={to === rows.count} onClick={() => setFrom(to)}>
            Next
          </button>
        </footer>
      )}
    </>
  );
}
