import type { Column } from '../../../contract/exports.ts';
import { Problem } from '../../../contract/problem.ts';
import { xqError } from '../../../xquery/errors.ts';
import { describeValue, type Item, toItems, type Value } from '../../../xquery/values.ts';
import { recordsOf } from '../table.ts';
import { namedFields } from './fields.ts';
import { unknownFieldText } from './fitting.ts';
import type { Partitions } from './partitions.ts';
import type { Encoder, Files, FileStates, Sink, Warn } from './sink.ts';

const STATE_VERSION = 1;

interface State {
  version: number;
  files: FileStates;
}

export function resumedFiles(suspended: string | undefined): FileStates {
  if (suspended === undefined) return [];
  const { version, files }: State = JSON.parse(suspended);
  if (version === STATE_VERSION) return files;
  const detail = 'Another version of xqless began this export. Run it again.';
  throw new Problem({ status: 409, code: 'xqless:conflict', detail });
}

export interface Routing {
  /** Absent where the format has no columns. */
  schema: readonly Column[] | undefined;
  partitions: Partitions;
  warn: Warn;
}

/** Matches items with the columns, and sends each row to its folder's file. */
export class RoutingSink<Entry> implements Sink {
  readonly #encoder: Encoder<Entry>;
  readonly #files: Files<Entry>;
  readonly #routing: Routing;
  readonly #indexes: Map<string, number>;

  constructor(encoder: Encoder<Entry>, files: Files<Entry>, routing: Routing) {
    this.#encoder = encoder;
    this.#files = files;
    this.#routing = routing;
    this.#indexes = new Map(routing.schema?.map(({ name }, index) => [name, index]));
  }

  addRow(cells: readonly Value[]): void {
    const { partitions } = this.#routing;
    const entry = this.#encoder.row(partitions.storedCells(cells));
    this.#files.add(partitions.folderOf(cells), entry);
  }

  addItems(value: Value): number {
    const items = toItems(value);
    const records = this.#routing.schema ? items.flatMap(recordsOf) : items;
    const entries = records.map((record) => this.#routed(record));
    for (const [folder, entry] of entries) this.#files.add(folder, entry);
    return entries.length;
  }

  suspend(): string {
    return JSON.stringify({ version: STATE_VERSION, files: this.#files.suspend() } satisfies State);
  }

  finish(): void {
    if (!this.#routing.partitions.isUsed) this.#files.open('');
    this.#files.finish();
  }

  #routed(record: Item): [folder: string, Entry] {
    const { partitions, warn } = this.#routing;
    const whole = partitions.isUsed ? undefined : this.#encoder.item?.(record);
    if (whole !== undefined) return ['', whole];
    const fields = namedFields(record, warn);
    if (!fields) {
      const message = `A row needs named columns, and ${describeValue(record)} has none. Return maps, such as map { 'id': … }.`;
      throw xqError('SENR0001', message);
    }
    // oxlint-disable-next-line unicorn/no-new-array -- Array.from is slow for every row
    const cells = new Array<Value>(this.#indexes.size).fill(null);
    const others: [string, Value][] = [];
    for (const field of fields) {
      const index = this.#indexes.get(field[0]);
      if (index === undefined) others.push(field);
      else cells[index] = field[1];
    }
    const entry = this.#entry(partitions.storedCells(cells), others);
    return [partitions.folderOf(cells), entry];
  }

  #entry(cells: readonly Value[], others: [string, Value][]): Entry {
    if (others.length > 0 && this.#encoder.widerRow) return this.#encoder.widerRow(cells, others);
    const filled = others.find(([, value]) => value !== null);
    if (filled) throw xqError('SENR0001', unknownFieldText(filled[0]));
    return this.#encoder.row(cells);
  }
}
