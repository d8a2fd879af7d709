import type { VNode } from 'preact';
import type { TypedColumns } from './typed-export.ts';

interface ColumnsFieldProps {
  columns: TypedColumns;
  onChange: (columns: TypedColumns) => void;
}

export function ColumnsField({ columns, onChange }: ColumnsFieldProps): VNode {
  const splice = (index: number, ...others: TypedColumns): void =>
    onChange([...columns.slice(0, index), ...others, ...columns.slice(index + 1)]);
  return (
    <div class="columns" role="group" aria-label="Columns">
      {columns.map(([name, expression], index) => (
        <div class="row">
          <input
            type="text"
            aria-label={`Name of column ${index + 1}`}
            spellcheck={false}
            value={name}
            onInput={(event) => splice(index, [event.currentTarget.value, expression])}
          />
          <textarea
            class="grow"
            aria-label={`Expression of column ${index + 1}`}
            spellcheck={false}
            rows={expression.split('\n').length}
            value={expression}
            onInput={(event) => splice(index, [name, event.currentTarget.value])}
          />
          <button
            type="button"
            class="quiet"
            aria-label={`Remove column ${index + 1}`}
            onClick={() => splice(index)}
          >
            Remove
          </button>
        </div>
      ))}
      <button type="button" onClick={() => splice(columns.length, ['', ''])}>
        Add a column
      </button>
    </div>
  );
}
