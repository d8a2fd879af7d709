import { unavailable } from '../contract/problem.ts';
import type { StoredFile } from './file-store.ts';

/** The version of the shapes that this release writes, in the table and in the internal store. */
export const FORMAT = 1;

/** After a rollback, a record of a later release is refused: misread, it would be written back wrong. */
function checkFormat({ format }: { format: number }, name: string): void {
  if (format > FORMAT) throw unavailable(`${name} was stored by a later release of xqless.`);
}

/** A row's value. `name` starts the sentence of a refusal. */
export function checkedValue<Value>(row: { format: number; value: Value }, name: string): Value {
  checkFormat(row, name);
  return row.value;
}

export function encodeRecord(fields: object): Buffer {
  return Buffer.from(JSON.stringify({ format: FORMAT, ...fields }));
}

export function decodeRecord<Fields>({ path, bytes }: StoredFile): Fields {
  const record = JSON.parse(new TextDecoder().decode(bytes)) as Fields & { format: number };
  checkFormat(record, path);
  return record;
}
