import type { Column, ColumnType } from '../../../contract/exports.ts';
import { xqError } from '../../../xquery/errors.ts';
import { Binary, detached, quote, type Value, XMap } from '../../../xquery/values.ts';
import { entriesOf, membersOf } from './fields.ts';
import {
  asDouble,
  asFloat,
  asInteger,
  asText,
  asUnscaled,
  type DecimalType,
  isDate,
  isTimestamp,
  misfitText,
  unknownFieldText,
} from './fitting.ts';
import { DECIMAL_BYTES } from './parquet-schema.ts';
import type { Encoder, Warn } from './sink.ts';

/** A value in the form that Parquet stores. */
export type Stored =
  | null
  | boolean
  | number
  | bigint
  | Uint8Array
  | Stored[]
  | { [field: string]: Stored };

export interface ParquetRow {
  cells: Stored[];
  /** About as many bytes as it takes in memory. */
  weight: number;
}

/** Undefined if the value does not fit. */
type Convert = (value: Value) => Stored | undefined;

/** What V8 takes for a slot with a boxed number, and for an array or a view of bytes. */
const SLOT_WEIGHT = 24;
const OBJECT_WEIGHT = 104;
/** A column's first short strings are encoded once, since many columns have few values. */
const KNOWN_STRINGS = 256;
const LONGEST_KNOWN = 40;
const SLAB_BYTES = 16_384;

/** Rows as the values that Parquet stores. What a column cannot hold exactly is an error. */
export class ParquetEncoder implements Encoder<ParquetRow> {
  readonly #converters: ((value: Value) => Stored)[];
  readonly #warn: Warn;
  #weight = 0;
  /** Small values share one allocation. */
  #slab = Buffer.alloc(0);
  #memory = this.#slab.buffer;
  #used = 0;

  constructor(columns: readonly Column[], warn: Warn) {
    this.#warn = warn;
    this.#converters = columns.map(({ name, type }) => this.#converter(type, name));
  }

  row(values: readonly Value[]): ParquetRow {
    this.#weight = 0;
    const cells = this.#converters.map((convert, index) => convert(values[index] ?? null));
    return { cells, weight: this.#weight };
  }

  #converter(type: ColumnType, place: string): (value: Value) => Stored {
    const convert = this.#conversion(type, place);
    return (value) => {
      this.#weight += SLOT_WEIGHT;
      const stored = value === null ? null : convert(value);
      if (stored === undefined) throw xqError('SENR0001', misfitText(place, value, type));
      return stored;
    };
  }

  #conversion(type: ColumnType, place: string): Convert {
    switch (type.kind) {
      case 'string':
        return this.#strings();
      case 'boolean':
        return (value) => (typeof value === 'boolean' ? value : undefined);
      case 'integer':
        return (value) => {
          const whole = asInteger(value);
          return whole === undefined ? undefined : BigInt(whole);
        };
      case 'decimal':
        return (value) => this.#decimal(value, type);
      case 'float':
        return asFloat;
      case 'double':
        return asDouble;
      case 'date':
        return this.#dates(place);
      case 'timestamp':
        return (value) =>
          isTimestamp(value)
            ? BigInt(value.instant) * 1_000_000n + BigInt(value.nanosecond / 1000)
            : undefined;
      case 'binary':
        return (value) => {
          if (!(value instanceof Binary)) return undefined;
          this.#weight += OBJECT_WEIGHT + value.bytes.length;
          // A copy, since the bytes may be a view of a far larger whole.
          return Buffer.from(value.bytes);
        };
      case 'list':
        return this.#lists(type.member, place);
      default:
        return this.#structs(type.fields, place);
    }
  }

  #makeRoom(length: number): void {
    if (this.#used + length <= this.#slab.length) return;
    this.#slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
    this.#memory = this.#slab.buffer;
    this.#used = 0;
  }

  /** The bytes that were just written to the slab. */
  #take(length: number): Uint8Array {
    this.#used += length;
    this.#weight += OBJECT_WEIGHT + length;
    return new Uint8Array(this.#memory, this.#used - length, length);
  }

  #utf8(text: string): Uint8Array {
    if (text.length * 3 > SLAB_BYTES / 4) {
      const bytes = Buffer.from(text);
      this.#weight += OBJECT_WEIGHT + bytes.length;
      return bytes;
    }
    this.#makeRoom(text.length * 3 + 1);
    return this.#take(this.#slab.write(text, this.#used));
  }

  #strings(): Convert {
    const known = new Map<string, Uint8Array>();
    return (value) => {
      const text = asText(value);
      if (text === undefined) return undefined;
      if (text.length > LONGEST_KNOWN) return this.#utf8(text);
      let bytes = known.get(text);
      if (bytes) return bytes;
      if (known.size >= KNOWN_STRINGS) return this.#utf8(text);
      bytes = new TextEncoder().encode(text);
      known.set(detached(text), bytes);
      return bytes;
    };
  }

  #decimal(value: Value, type: DecimalType): Uint8Array | undefined {
    const unscaled = asUnscaled(value, type);
    if (unscaled === undefined) return undefined;
    this.#makeRoom(DECIMAL_BYTES);
    const view = new DataView(this.#memory, this.#used, DECIMAL_BYTES);
    view.setBigInt64(0, unscaled >> 64n);
    view.setBigUint64(8, BigInt.asUintN(64, unscaled));
    return this.#take(DECIMAL_BYTES);
  }

  #dates(place: string): Convert {
    let hasWarned = false;
    return (value) => {
      if (!isDate(value)) return undefined;
      if (value.timezone && !hasWarned) {
        hasWarned = true;
        const detail = `Parquet's dates have no timezone, so the column ${quote(place)} keeps only the days. Write xs:dateTime(…) to keep the instants.`;
        this.#warn({ code: 'xqless:schema', detail });
      }
      return value.epochDay;
    };
  }

  #lists(member: ColumnType, place: string): Convert {
    const convert = this.#converter(member, place);
    return (value) => {
      this.#weight += OBJECT_WEIGHT;
      return (membersOf(value) ?? [value]).map(convert);
    };
  }

  #structs(fields: readonly Column[], place: string): Convert {
    const converters = new Map(
      fields.map(({ name, type }) => [name, this.#converter(type, `${place}.${name}`)]),
    );
    return (value) => {
      if (!(value instanceof XMap)) return undefined;
      this.#weight += 2 * OBJECT_WEIGHT + fields.length * SLOT_WEIGHT;
      // Without a prototype, since a field may be named `constructor` or `__proto__`.
      const struct: Record<string, Stored> = Object.create(null);
      for (const [name, inner] of entriesOf(value)) {
        const convert = converters.get(name);
        if (convert) struct[name] = convert(inner);
        else if (inner !== null) throw xqError('SENR0001', unknownFieldText(`${place}.${name}`));
      }
      return struct;
    };
  }
}
