/** Items one by one, from a file's records or from memory. */
import type { RecordPosition } from '../../contract/exports.ts';
import type { Item } from '../../xquery/values.ts';

export interface Feed {
  next(): Item | undefined;
  readonly offset: number;
  start(): RecordPosition | undefined;
  position(): RecordPosition | undefined;
  lines(): number;
  /** Only items in memory have been counted. */
  readonly size?: number;
}

/** The items have no places of their own, so they are one stretch. */
export function feedOf(items: readonly Item[]): Feed {
  let next = 0;
  return {
    next: () => items[next++],
    offset: 0,
    start: () => ({ offset: 0, context: '' }),
    position: () => undefined,
    lines: () => 0,
    size: items.length,
  };
}
