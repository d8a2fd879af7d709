import { toJsonItems } from '../../items/json-items.ts';
import type { Sink, WriteOutput } from './sink.ts';

const FLUSH_LENGTH = 2 ** 20;

/** Passes results on with their types. Each output is a JSON array of items. */
export function itemSink(write: WriteOutput): Sink {
  let held: string[] = [];
  let length = 0;
  const flush = (): void => {
    if (held.length > 0) write('', Buffer.from(`[${held.join()}]`));
    [held, length] = [[], 0];
  };
  return {
    addRow() {
      throw new Error('Rows are written to files.');
    },
    addItems(value) {
      const items = toJsonItems(value).map((item) => JSON.stringify(item));
      for (const item of items) {
        held.push(item);
        length += item.length;
      }
      if (length >= FLUSH_LENGTH) flush();
      return items.length;
    },
    suspend() {
      flush();
      return '';
    },
    finish: flush,
  };
}
