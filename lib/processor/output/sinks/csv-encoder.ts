import { csvField, csvLine, type CsvStyle, RFC_4180 } from '../../../contract/csv.ts';
import type { Column } from '../../../contract/exports.ts';
import { xqError } from '../../../xquery/errors.ts';
import {
  atomizeAll,
  describeValue,
  isAtomic,
  type Item,
  quote,
  type Value,
  XMap,
} from '../../../xquery/values.ts';
import type { CsvOptions } from '../csv.ts';
import { cellText, fieldsOf } from '../table.ts';
import { asText } from './fitting.ts';
import type { Encoder } from './sink.ts';

/** The name is a column's, or its number. */
function textOf(cell: Value, name: string | number): string | null {
  if (cell === null) return null;
  const text = asText(cell);
  if (text !== undefined) return text;
  const atomics = cell instanceof XMap ? undefined : atomizeAll(cell);
  if (atomics && atomics.length <= 1) return atomics.length === 0 ? null : cellText(atomics[0]);
  const column = typeof name === 'string' ? quote(name) : name;
  throw xqError(
    'SERE0023',
    `The column ${column} has ${describeValue(cell)}, and a cell takes one value. Choose with [1], join them with string-join(), or write .jsonl or .parquet.`,
  );
}

export class CsvEncoder implements Encoder<string> {
  readonly header: string;
  readonly #names: string[];
  readonly #style: CsvStyle;
  readonly #takesLines: boolean;
  /** Matches every field that needs quotes or may be a formula, and few others. */
  readonly #unusual: RegExp;

  constructor(
    columns: readonly Column[],
    options: CsvOptions,
    { takesLines }: { takesLines: boolean },
  ) {
    this.#names = columns.map(({ name }) => name);
    this.#style = { ...RFC_4180, ...options };
    this.#takesLines = takesLines;
    this.header = options.header && columns.length > 0 ? csvLine(this.#names, this.#style) : '';
    const separator = options.separator.charCodeAt(0).toString(16).padStart(4, '0');
    this.#unusual = new RegExp(`^(?!\\w)|[",\\r\\n\\u${separator}]`);
  }

  row(cells: readonly Value[]): string {
    const style = this.#style;
    let line = '';
    for (let index = 0; index < this.#names.length; index++) {
      const text = textOf(cells[index], this.#names[index]);
      if (index > 0) line += style.separator;
      if (text !== null) line += this.#unusual.test(text) ? csvField(text, style) : text;
    }
    return (line || style.blankRow) + style.lineEnd;
  }

  /** Without a method, atomic values are the file's lines. Arrays have their cells by position. */
  item(item: Item): string | undefined {
    if (item instanceof XMap) return undefined;
    if (this.#takesLines && isAtomic(item)) return `${cellText(item)}\n`;
    const fields = fieldsOf(item);
    if (fields.length === 0 || fields[0][0] !== undefined) return undefined;
    const texts = fields.map(([, cell], index) => textOf(cell, index + 1));
    return csvLine(texts, this.#style);
  }
}
