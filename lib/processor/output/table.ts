import { type Warning, Warnings } from '../../contract/warnings.ts';
import { xqError } from '../../xquery/errors.ts';
import { floatingText } from '../../xquery/serializing.ts';
import { childElements, DOCUMENT, ELEMENT, TEXT, XNode } from '../../xquery/trees.ts';
import {
  type Atomic,
  atomizeAll,
  isFloating,
  type Item,
  stringOf,
  toItems,
  type Value,
  XArray,
  XMap,
} from '../../xquery/values.ts';

export interface Table {
  /** Absent if no row names its columns. */
  names: string[] | undefined;
  rows: (string | null)[][];
  warnings: Warning[] | undefined;
}

export type Field = [name: string | undefined, value: Value];

/**
 * A result as rows for CSV. A map's entries are named columns, as are an element's attributes
 * and children; an array's members are columns by position. `<csv>` holds its records.
 */
export function tableOf(value: Value): Table {
  const columns = new Map<string, number>();
  const columnOf = (name: string): number =>
    columns.get(name) ?? columns.set(name, columns.size).size - 1;
  const warnings = new Warnings();
  const warn = (warning: Warning): void => warnings.add(warning);

  const rows = toItems(value)
    .flatMap(recordsOf)
    .map((record, index) => {
      const row: (string | null)[] = [];
      for (const [position, [name, content]] of flatFields(record, warn).entries()) {
        const column = name === undefined ? position : columnOf(name);
        const [cell, second] = atomizeAll(content);
        if (second !== undefined || column in row) {
          const place = `Row ${index + 1}, column ${name === undefined ? column + 1 : `"${name}"`}`;
          const advice =
            'Join them with string-join(), or return each as an item if they are rows.';
          throw xqError('SERE0023', `${place} has several items, and a cell takes one. ${advice}`);
        }
        row[column] = cell === undefined ? null : cellText(cell);
      }
      return row;
    });
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  return {
    names: columns.size > 0 ? [...columns.keys()] : undefined,
    rows: rows.map((row) => Array.from({ length: width }, (_, column) => row[column] ?? null)),
    warnings: warnings.list(),
  };
}

/** A large double keeps its digits, since few readers of tables take 1.2345678E7 for an amount. */
export function cellText(value: Atomic): string {
  return isFloating(value) ? floatingText(value) : stringOf(value);
}

/** A record's fields, with a warning for what cells lose of its markup. */
export function flatFields(record: Item, warn: (warning: Warning) => void): Field[] {
  const flattened = (detail: string): void => warn({ code: 'xqless:flattened', detail });
  if (record instanceof XNode && isMixed(record))
    flattened(`The text between the children of <${String(record.name)}> is in no column.`);
  const fields = fieldsOf(record);
  for (const [, content] of fields) {
    if (content instanceof XNode && holdsSeveralValues(content)) {
      const advice = 'Return each value as a child or an entry of its own.';
      flattened(`The values in <${String(content.name)}> run together in one cell. ${advice}`);
    }
  }
  return fields;
}

function isMixed(node: XNode): boolean {
  const children = node.children();
  return (
    children.some(({ kind }) => kind === ELEMENT) &&
    children.some((child) => child.kind === TEXT && child.stringValue().trim() !== '')
  );
}

/** Prose with markup in it is one value, but a structure is as many as it has leaves. */
function holdsSeveralValues(node: XNode): boolean {
  for (let parent = node; !isMixed(parent);) {
    const filled = childElements(parent).filter((child) => child.stringValue() !== '');
    if (filled.length !== 1) return filled.length > 1;
    parent = filled[0];
  }
  return false;
}

export function recordsOf(item: Item): Item[] {
  if (!(item instanceof XNode)) return [item];
  if (item.kind === DOCUMENT) return childElements(item).flatMap(recordsOf);
  return item.kind === ELEMENT && item.name.local === 'csv' ? childElements(item) : [item];
}

export function fieldsOf(record: Item): Field[] {
  if (record instanceof XMap)
    return Array.from(record.entries(), ([key, value]) => [stringOf(key), value]);
  if (record instanceof XArray) return record.members.map((member) => [undefined, member]);
  if (!(record instanceof XNode) || record.kind !== ELEMENT) return [[undefined, record]];
  const children = childElements(record);
  const hasOwnText = children.length === 0 && record.stringValue() !== '';
  const parts = [...record.attributes(), ...(hasOwnText ? [record] : children)];
  // BaseX writes the fields of a record without a header as <entry>.
  const isPositional = parts.length > 0 && parts.every(({ name }) => name.local === 'entry');
  return parts.map((part) => [isPositional ? undefined : String(part.name), part]);
}
