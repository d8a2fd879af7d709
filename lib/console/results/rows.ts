import type { JsonItem } from '../../contract/items.ts';
import { attributesOf, elementsOf, type Markup, readMarkup, textOf } from '../../client/markup.ts';
import { isTree, toText } from './text.ts';

/** Cells by the name of their column. */
export type Row = Map<string, string>;

/** Rows are made when they are shown, so a long result costs no more than a short one. */
export interface Rows {
  count: number;
  slice: (from: number, to: number) => Row[];
}

function elementRow(element: Markup): Row {
  const row: Row = new Map(attributesOf(element).map(([name, value]) => [`@${name}`, value]));
  const children = elementsOf(element);
  if (children.length === 0 && (row.size === 0 || element.children.length > 0)) {
    row.set(element.name ?? 'value', textOf(element));
  }
  for (const child of children) {
    const earlier = row.get(child.name!);
    row.set(child.name!, earlier === undefined ? textOf(child) : `${earlier}, ${textOf(child)}`);
  }
  return row;
}

function rootOf(item: JsonItem): Markup | undefined {
  return 'value' in item && isTree(item)
    ? readMarkup(item.value).find(({ name }) => name)
    : undefined;
}

function toCell(items: readonly JsonItem[]): string {
  return items.map(toText).join(', ');
}

function itemRow(item: JsonItem): Row {
  if ('entries' in item)
    return new Map(item.entries.map(({ key, value }) => [key.value, toCell(value)]));
  if ('members' in item) {
    return new Map(item.members.map((member, index) => [String(index + 1), toCell(member)]));
  }
  const root = rootOf(item);
  if (root) return elementRow(root);
  return new Map([
    ['value', item.value],
    ['type', item.type],
  ]);
}

function lazily<Source>(sources: readonly Source[], toRow: (source: Source) => Row): Rows {
  return { count: sources.length, slice: (from, to) => sources.slice(from, to).map(toRow) };
}

/** A row for each item, or for each part of a lone item that is a list. */
export function toRows(items: readonly JsonItem[]): Rows {
  if (items.length !== 1) return lazily(items, itemRow);
  if ('members' in items[0]) return lazily(items[0].members.flat(), itemRow);
  const root = rootOf(items[0]);
  const children = root ? elementsOf(root) : [];
  const isList = children.length > 1 && children.every(({ name }) => name === children[0].name);
  return isList ? lazily(children, elementRow) : lazily(items, itemRow);
}

export function columnsOf(rows: readonly Row[]): string[] {
  return [...new Set(rows.flatMap((row) => [...row.keys()]))];
}
