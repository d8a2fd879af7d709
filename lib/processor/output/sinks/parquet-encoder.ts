import type { Column, ColumnType } from '../../../contract/exports.ts';
import { xqError } from '../../../xquery/errors.ts';
import { Binary, detached, quote, type Value, XMap } from '../../../xquery/values.ts';
import { membersOf, namesOf } from './fields.ts';
import {
  asDouble,
  asFloat,
  asInteger,
  asText,
  asUnscaled,
  isDate,
  isTimestamp,
  misfitText,
  unknownFieldText,
} from './fitting.ts';
import { DECIMAL_BYTES } from './parquet-schema.ts';
import { RowBytes } from './row-bytes.ts';
import type { Encoder, Warn } from './sink.ts';

/** A value as the Parquet library takes it. */
export type Stored =
  | null
  | boolean
  | number
  | bigint
  | Uint8Array
  | Stored[]
  | { [field: string]: Stored };

export interface ParquetRow {
  bytes: Uint8Array;
  /** One, and one more for each member of a list or a struct. No column has more values than this. */
  values: number;
}

/** Packs values of one type into a row's bytes, and reads them back. Neither side is given null. */
interface Codec {
  /** False if the value does not fit. */
  put(value: Value): boolean;
  take(from: RowBytes): Stored;
}

/** A column's first short strings are numbered, which makes the library's dictionaries cheap. */
const KNOWN_STRINGS = 255;
const LONGEST_KNOWN = 40;

function codecOf<Form>(
  convert: (value: Value) => Form | undefined,
  put: (form: Form) => void,
  take: Codec['take'],
): Codec {
  return {
    put(value) {
      const form = convert(value);
      if (form !== undefined) put(form);
      return form !== undefined;
    },
    take,
  };
}

function takeCounted(from: RowBytes): Uint8Array {
  return from.takeBytes(from.takeInt());
}

function microseconds(value: Value): bigint | undefined {
  if (!isTimestamp(value)) return undefined;
  return BigInt(value.instant) * 1_000_000n + BigInt(value.nanosecond / 1000);
}

/** Rows as the values that Parquet stores. What a column cannot hold exactly is an error. */
export class ParquetEncoder implements Encoder<ParquetRow> {
  readonly #row = new RowBytes();
  readonly #codecs: Codec[];
  readonly #warn: Warn;
  #values = 0;

  constructor(columns: readonly Column[], warn: Warn) {
    this.#warn = warn;
    this.#codecs = columns.map(({ name, type }) => this.#nullable(type, name));
  }

  row(cells: readonly Value[]): ParquetRow {
    const codecs = this.#codecs;
    this.#row.position = 0;
    this.#values = 1;
    for (let index = 0; index < codecs.length; index++) codecs[index].put(cells[index] ?? null);
    return { bytes: this.#row.written(), values: this.#values };
  }

  /** Reads one column of rows. `cursors` say where it starts in each, and move on to the next column. */
  column(index: number, rows: RowBytes, cursors: number[]): Stored[] {
    const codec = this.#codecs[index];
    return cursors.map((cursor, row) => {
      rows.position = cursor;
      const value = codec.take(rows);
      cursors[row] = rows.position;
      return value;
    });
  }

  /** Takes null too, and throws for what does not fit. */
  #nullable(type: ColumnType, place: string): Codec {
    const codec = this.#codec(type, place);
    return {
      put: (value) => {
        this.#row.putByte(value === null ? 0 : 1);
        if (value === null || codec.put(value)) return true;
        throw xqError('SENR0001', misfitText(place, value, type));
      },
      take: (from) => (from.takeByte() === 0 ? null : codec.take(from)),
    };
  }

  #codec(type: ColumnType, place: string): Codec {
    const row = this.#row;
    switch (type.kind) {
      case 'string':
        return this.#strings();
      case 'boolean':
        return codecOf(
          (value) => (typeof value === 'boolean' ? value : undefined),
          (flag) => row.putByte(Number(flag)),
          (from) => from.takeByte() === 1,
        );
      case 'integer':
      case 'timestamp':
        return codecOf(
          type.kind === 'integer' ? asInteger : microseconds,
          (whole) => row.putLong(BigInt(whole)),
          (from) => from.takeLong(),
        );
      case 'decimal':
        return codecOf(
          (value) => asUnscaled(value, type),
          (unscaled) => {
            row.putLong(unscaled >> 64n);
            row.putLong(unscaled);
          },
          (from) => from.takeBytes(DECIMAL_BYTES),
        );
      case 'float':
      case 'double':
        return codecOf(
          type.kind === 'float' ? asFloat : asDouble,
          (number) => row.putDouble(type.kind === 'float' ? Math.fround(number) : number),
          (from) => from.takeDouble(),
        );
      case 'date':
        return this.#dates(place);
      case 'binary':
        return codecOf(
          (value) => (value instanceof Binary ? value.bytes : undefined),
          (bytes) => {
            row.putInt(bytes.length);
            row.putBytes(bytes);
          },
          takeCounted,
        );
      case 'list':
        return this.#lists(type.member, place);
      default:
        return this.#structs(type.fields, place);
    }
  }

  #strings(): Codec {
    const numbers = new Map<string, number>();
    const known: Uint8Array[] = [];
    const put = (text: string): void => {
      const isShort = text.length <= LONGEST_KNOWN;
      let number = isShort ? numbers.get(text) : undefined;
      if (number === undefined && isShort && known.length < KNOWN_STRINGS) {
        number = known.push(new TextEncoder().encode(text));
        numbers.set(detached(text), number);
      }
      this.#row.putByte(number ?? 0);
      if (number === undefined) this.#row.putText(text);
    };
    return codecOf(asText, put, (from) => {
      const number = from.takeByte();
      return number === 0 ? takeCounted(from) : known[number - 1];
    });
  }

  #dates(place: string): Codec {
    let hasWarned = false;
    return codecOf(
      (value) => (isDate(value) ? value : undefined),
      ({ timezone, epochDay }) => {
        this.#row.putInt(epochDay);
        if (!timezone || hasWarned) return;
        hasWarned = true;
        const detail = `Parquet's dates have no timezone, so the column ${quote(place)} keeps only the days. Write xs:dateTime(…) to keep the instants.`;
        this.#warn({ code: 'xqless:schema', detail });
      },
      (from) => from.takeInt(),
    );
  }

  #lists(type: ColumnType, place: string): Codec {
    const member = this.#nullable(type, place);
    return codecOf(
      (value) => membersOf(value) ?? [value],
      (members) => {
        this.#values += members.length;
        this.#row.putInt(members.length);
        for (const each of members) member.put(each);
      },
      (from) => {
        const members: Stored[] = [];
        for (let left = from.takeInt(); left > 0; left--) members.push(member.take(from));
        return members;
      },
    );
  }

  #structs(fields: readonly Column[], place: string): Codec {
    const codecs = fields.map(({ name, type }) => this.#nullable(type, `${place}.${name}`));
    const indexes = new Map(fields.map(({ name }, index) => [name, index]));
    const put = (map: XMap): void => {
      const cells = fields.map((): Value => null);
      const { values } = map;
      const names = namesOf(map);
      for (let at = 0; at < names.length; at++) {
        const [name, value] = [names[at], values[at]];
        const index = indexes.get(name);
        if (index !== undefined) cells[index] = value;
        else if (value !== null) throw xqError('SENR0001', unknownFieldText(`${place}.${name}`));
      }
      this.#values += fields.length;
      for (let index = 0; index < codecs.length; index++) codecs[index].put(cells[index]);
    };
    // A copy is quicker to make than an object from entries, and "__proto__" stays a field of it.
    const blank: Record<string, Stored> = Object.fromEntries(
      fields.map(({ name }) => [name, null]),
    );
    const take = (from: RowBytes): Stored => {
      const struct = { ...blank };
      for (let at = 0; at < fields.length; at++) struct[fields[at].name] = codecs[at].take(from);
      return struct;
    };
    return codecOf((value) => (value instanceof XMap ? value : undefined), put, take);
  }
}
