/** What a table keeps of its cells' values. Nothing of it keeps a record alive. */
import { serializeToBytes } from '../../xquery/serializing.ts';
import { detached } from '../../xquery/text.ts';
import { XNode } from '../../xquery/trees.ts';
import {
  atomizeAll,
  fromItems,
  isMany,
  MapBuilder,
  toItems,
  Untyped,
  type Value,
  XArray,
  XMap,
} from '../../xquery/values.ts';
import type { Cell } from '../engine.ts';
import { cellText } from './table.ts';

export function textCell(value: Value): Cell {
  return atomizeAll(value).map((atomic) => detached(cellText(atomic)));
}

/** Nodes become their text, also within maps and arrays. */
export function typedCell(value: Value): Value {
  if (typeof value === 'string') return detached(value);
  if (value instanceof XNode) return new Untyped(detached(value.stringValue()));
  if (value instanceof Untyped) return new Untyped(detached(value.value));
  if (isMany(value)) return fromItems(toItems(value).flatMap((item) => toItems(typedCell(item))));
  if (value instanceof XArray) return new XArray(value.members.map(typedCell));
  if (!(value instanceof XMap)) return value;
  const copy = new MapBuilder();
  for (const [key, entry] of value.entries()) copy.set(key, typedCell(entry));
  return copy.build();
}

/** As `textCell`, but a list or a map is its JSON. */
export function previewCell(value: Value): Cell {
  if (!(value instanceof XArray || value instanceof XMap)) return textCell(value);
  return [Buffer.from(serializeToBytes(typedCell(value), { method: 'json' }).bytes).toString()];
}
