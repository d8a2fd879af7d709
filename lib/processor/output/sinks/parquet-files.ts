import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Column } from '../../../contract/exports.ts';
import type { ParquetRow, Stored } from './parquet-encoder.ts';
import { hasDecimals, parquetSchema, withoutAnnotations } from './parquet-schema.ts';
import type { Files, FileStates, WriteOutput } from './sink.ts';

/** For the rows that wait in all folders together. */
const MOST_WEIGHT = 24 << 20;
const PAGE_BYTES = 256 << 10;
/** Of a column's least and greatest value. */
const KEPT_BYTES = 64;

type RowGroup = ParquetWriter['row_groups'][number];

/** What has been written of a file. */
interface Written {
  bytes: number;
  /** The footer's entry for each row group. They are packed, because a file may have thousands. */
  groups: string[];
}

interface Pending extends Written {
  folder: string;
  columns: Stored[][];
  weight: number;
}

function packed(group: RowGroup): string {
  const json = JSON.stringify(group, function (this: Record<string, unknown>, key: string) {
    const value = this[key];
    if (typeof value === 'bigint') return { bigint: String(value) };
    if (value instanceof Uint8Array) return { bytes: Buffer.from(value).toString('base64') };
    // JSON has neither infinities nor a negative zero, and a column's bounds may be those.
    return typeof value === 'number' && key.endsWith('_value')
      ? { number: Object.is(value, -0) ? '-0' : String(value) }
      : value;
  });
  return process.getBuiltinModule('node:zlib').deflateRawSync(json).toString('base64');
}

function unpacked(text: string): RowGroup {
  const json = process.getBuiltinModule('node:zlib').inflateRawSync(Buffer.from(text, 'base64'));
  return JSON.parse(json.toString(), (_key, value: Record<string, string | undefined> | null) => {
    if (value?.bigint !== undefined) return BigInt(value.bigint);
    if (value?.bytes !== undefined) return Buffer.from(value.bytes, 'base64');
    return value?.number === undefined ? value : Number(value.number);
  });
}

/** Rows wait until they fill the memory that they are allowed, and then become row groups. */
export class ParquetFiles implements Files<ParquetRow> {
  readonly #files = new Map<string, Pending>();
  readonly #columns: readonly Column[];
  readonly #schema: SchemaElement[];
  readonly #write: WriteOutput;
  #weight = 0;

  constructor(columns: readonly Column[], write: WriteOutput, resumed: FileStates) {
    this.#columns = columns;
    this.#schema = parquetSchema(columns);
    this.#write = write;
    for (const [folder, state] of resumed) Object.assign(this.open(folder), JSON.parse(state));
  }

  open(folder: string): Pending {
    let file = this.#files.get(folder);
    if (file) return file;
    file = { folder, columns: this.#columns.map(() => []), weight: 0, bytes: 0, groups: [] };
    this.#files.set(folder, file);
    return file;
  }

  add(folder: string, { cells, weight }: ParquetRow): void {
    const file = this.open(folder);
    for (let index = 0; index < cells.length; index++) file.columns[index].push(cells[index]);
    file.weight += weight;
    this.#weight += weight;
    // All folders at once, since their values share allocations that one waiting row would keep alive.
    if (this.#weight > MOST_WEIGHT) this.#flush();
  }

  suspend(): FileStates {
    this.#flush();
    return Array.from(this.#files.values(), ({ folder, bytes, groups }) => [
      folder,
      JSON.stringify({ bytes, groups } satisfies Written),
    ]);
  }

  finish(): void {
    this.#flush();
    for (const file of this.#files.values()) {
      this.#append(file, this.#schema, (writer) => {
        writer.row_groups = file.groups.map(unpacked);
        writer.num_rows = writer.row_groups.reduce((sum, group) => sum + group.num_rows, 0n);
        void writer.finish();
      });
    }
  }

  #flush(): void {
    const schema = withoutAnnotations(this.#schema);
    for (const file of this.#files.values()) {
      if (file.weight === 0) continue;
      const columnData = this.#columns.map(({ name, type }, index) => ({
        name,
        data: file.columns[index],
        offsetIndex: false,
        // The library would order a decimal's bytes as if they had no sign.
        statistics: !hasDecimals(type),
      }));
      this.#append(file, schema, (writer) => {
        void writer.write({ columnData, rowGroupSize: Infinity, pageSize: PAGE_BYTES });
        file.groups.push(...writer.row_groups.map(withShortBounds).map(packed));
      });
      file.columns = this.#columns.map(() => []);
      file.weight = 0;
    }
    this.#weight = 0;
  }

  /** Gives `action` a writer that stands at the file's end. Ours never returns a promise. */
  #append(file: Pending, schema: SchemaElement[], action: (writer: ParquetWriter) => void): void {
    const bytes = new ByteWriter();
    const writer = new ParquetWriter({ writer: bytes, schema });
    // A new writer has put down the mark with which a file begins.
    if (file.bytes > 0) Object.assign(bytes, { index: 0, offset: file.bytes });
    action(writer);
    file.bytes = bytes.offset;
    this.#write(file.folder, bytes.getBytes());
  }
}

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
