import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Column } from '../../../contract/exports.ts';
import type { ParquetEncoder, ParquetRow } from './parquet-encoder.ts';
import { hasDecimals, parquetSchema, withoutAnnotations } from './parquet-schema.ts';
import { RowBytes } from './row-bytes.ts';
import { packed, type RowGroup, unpacked } from './row-groups.ts';
import type { Files, FileStates, WriteOutput } from './sink.ts';

/** A row group ends at either. The library needs an object for each value of the column that it writes. */
const GROUP_BYTES = 7 << 20;
const GROUP_VALUES = 50_000;
/** For the rows that wait in all folders together. */
const MOST_BYTES = 32 << 20;
const PAGE_BYTES = 256 << 10;
const CURSOR_BYTES = 8;

/** What has been written of a file. */
interface Written {
  bytes: number;
  groups: string[];
}

interface Pending extends Written {
  folder: string;
  rows: RowBytes;
  /** Where each waiting row starts. */
  cursors: number[];
  values: number;
}

function weightOf({ rows, cursors }: Pending): number {
  return rows.capacity + cursors.length * CURSOR_BYTES;
}

/** The library made a row group of each column, and they lie one after another. */
function joined(parts: readonly RowGroup[]): RowGroup {
  return {
    columns: parts.flatMap(({ columns }) => columns),
    num_rows: parts[0].num_rows,
    total_byte_size: parts.reduce((sum, part) => sum + part.total_byte_size, 0n),
    total_compressed_size: parts.reduce(
      (sum, part) => sum + (part.total_compressed_size ?? 0n),
      0n,
    ),
  };
}

export class ParquetFiles implements Files<ParquetRow> {
  readonly #files = new Map<string, Pending>();
  readonly #columns: readonly Column[];
  readonly #encoder: ParquetEncoder;
  readonly #schema: SchemaElement[];
  readonly #write: WriteOutput;
  #weight = 0;

  constructor(
    columns: readonly Column[],
    encoder: ParquetEncoder,
    write: WriteOutput,
    resumed: FileStates,
  ) {
    this.#columns = columns;
    this.#encoder = encoder;
    this.#schema = parquetSchema(columns);
    this.#write = write;
    for (const [folder, state] of resumed) Object.assign(this.open(folder), JSON.parse(state));
  }

  open(folder: string): Pending {
    let file = this.#files.get(folder);
    if (file) return file;
    file = { folder, rows: new RowBytes(), cursors: [], values: 0, bytes: 0, groups: [] };
    this.#files.set(folder, file);
    return file;
  }

  add(folder: string, { bytes, values }: ParquetRow): void {
    const file = this.open(folder);
    const before = weightOf(file);
    file.cursors.push(file.rows.position);
    file.rows.putBytes(bytes);
    file.values += values;
    if (file.rows.position >= GROUP_BYTES || file.values >= GROUP_VALUES) this.#writeGroup(file);
    this.#weight += weightOf(file) - before;
    if (this.#weight > MOST_BYTES) this.#releaseLargest();
  }

  suspend(): FileStates {
    return Array.from(this.#files.values(), (file) => {
      this.#writeGroup(file);
      const { folder, bytes, groups } = file;
      return [folder, JSON.stringify({ bytes, groups } satisfies Written)];
    });
  }

  finish(): void {
    for (const file of this.#files.values()) {
      this.#writeGroup(file);
      this.#append(file, this.#schema, (writer) => {
        writer.row_groups = file.groups.map(unpacked);
        writer.num_rows = writer.row_groups.reduce((sum, group) => sum + group.num_rows, 0n);
        void writer.finish();
      });
    }
  }

  #releaseLargest(): void {
    const file = [...this.#files.values()].reduce((largest, each) =>
      weightOf(each) > weightOf(largest) ? each : largest,
    );
    this.#weight -= weightOf(file);
    this.#writeGroup(file);
    file.rows = new RowBytes();
  }

  /** Column by column, so that only one of them is ever held as objects. */
  #writeGroup(file: Pending): void {
    if (file.cursors.length === 0) return;
    this.#append(file, withoutAnnotations(this.#schema), (writer) => {
      for (const [index, { name, type }] of this.#columns.entries()) {
        const data = this.#encoder.column(index, file.rows, file.cursors);
        // The library would order a decimal's bytes as if they had no sign.
        const column = { name, data, offsetIndex: false, statistics: !hasDecimals(type) };
        // A dictionary of decimals takes long to build, and saves little beyond what compression does.
        const encoding = type.kind === 'decimal' ? 'PLAIN' : undefined;
        void writer.write({
          columnData: [{ ...column, encoding }],
          rowGroupSize: data.length,
          pageSize: PAGE_BYTES,
        });
      }
      file.groups.push(packed(joined(writer.row_groups)));
    });
    file.rows.position = 0;
    file.cursors = [];
    file.values = 0;
  }

  /** Gives `action` a writer that stands at the file's end. Over bytes in memory it is synchronous. */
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
