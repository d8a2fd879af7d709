/** The shapes of cells and records, on which inference and the formats must agree. */
import { xqError } from '../../../xquery/errors.ts';
import {
  fromItems,
  isMany,
  type Item,
  stringOf,
  toItems,
  type Value,
  XArray,
  XMap,
} from '../../../xquery/values.ts';
import { fieldsOf, flatFields } from '../table.ts';
import type { Warn } from './sink.ts';

/** The members of an array or of several items. Undefined for anything else. */
export function membersOf(value: Value): readonly Value[] | undefined {
  if (value instanceof XArray) return value.members;
  return isMany(value) ? toItems(value) : undefined;
}

/** A map's keys as they are written. */
export function namesOf({ keys }: XMap): readonly string[] {
  if (keys.every((key) => typeof key === 'string')) return keys;
  const names = keys.map(stringOf);
  if (new Set(names).size < names.length) {
    throw xqError('SERE0022', 'Two keys of a map are written as the same name.');
  }
  return names;
}

export function entriesOf(map: XMap): [string, Value][] {
  const { values } = map;
  return namesOf(map).map((name, index) => [name, values[index]]);
}

/** A map's entries, or an element's attributes and children. Undefined if they have no names. */
export function namedFields(record: Item, warn?: Warn): [string, Value][] | undefined {
  if (record instanceof XMap) return entriesOf(record);
  const fields = new Map<string, Item[]>();
  for (const [name, value] of warn ? flatFields(record, warn) : fieldsOf(record)) {
    if (name === undefined) return undefined;
    const items = fields.get(name) ?? [];
    fields.set(name, items);
    items.push(...toItems(value));
  }
  if (record instanceof XArray) return undefined;
  return Array.from(fields, ([name, items]) => [name, fromItems(items)]);
}
