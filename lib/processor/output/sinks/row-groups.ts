/** The footer's entry for a row group, as short text. A file may have thousands until it ends. */
import type { ParquetWriter } from 'hyparquet-writer';

export type RowGroup = ParquetWriter['row_groups'][number];

/** Of a column's least and greatest value. */
const KEPT_BYTES = 64;

/** The footer takes only the start of a bound, so there is no need to keep a long one until then. */
function withShortBounds(group: RowGroup): RowGroup {
  for (const { meta_data: metadata } of group.columns) {
    const bounds = metadata?.statistics ?? {};
    for (const key of ['min_value', 'max_value'] as const) {
      const bound = bounds[key];
      if (!(bound instanceof Uint8Array) || bound.length <= KEPT_BYTES) continue;
      // A cut upper bound is safe only if the library can round its start up.
      const canRoundUp = bound[0] < 0x7f;
      bounds[key] = key === 'min_value' || canRoundUp ? bound.subarray(0, KEPT_BYTES) : undefined;
    }
  }
  return group;
}

export function packed(group: RowGroup): string {
  const json = JSON.stringify(
    withShortBounds(group),
    function (this: Record<string, unknown>, key: string) {
      const value = this[key];
      if (typeof value === 'bigint') return { bigint: String(value) };
      if (value instanceof Uint8Array) return { bytes: Buffer.from(value).toString('base64') };
      // JSON has neither infinities nor a negative zero, and a column's bounds may be those.
      return typeof value === 'number' && key.endsWith('_value')
        ? { number: Object.is(value, -0) ? '-0' : String(value) }
        : value;
    },
  );
  return process.getBuiltinModule('node:zlib').deflateRawSync(json).toString('base64');
}

export function unpacked(text: string): RowGroup {
  const json = process.getBuiltinModule('node:zlib').inflateRawSync(Buffer.from(text, 'base64'));
  return JSON.parse(json.toString(), (_key, value: Record<string, string | undefined> | null) => {
    if (value?.bigint !== undefined) return BigInt(value.bigint);
    if (value?.bytes !== undefined) return Buffer.from(value.bytes, 'base64');
    return value?.number === undefined ? value : Number(value.number);
  });
}
