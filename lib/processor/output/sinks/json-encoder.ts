import type { Column, ColumnType } from '../../../contract/exports.ts';
import { xqError } from '../../../xquery/errors.ts';
import { checkNesting, floatingText } from '../../../xquery/serializing.ts';
import { ELEMENT, XNode } from '../../../xquery/trees.ts';
import {
  Decimal,
  describeValue,
  isAtomic,
  isFloating,
  isNumeric,
  isText,
  type Item,
  quote,
  stringOf,
  Untyped,
  type Value,
  XMap,
} from '../../../xquery/values.ts';
import { membersOf, namesOf } from './fields.ts';
import { fitsScalar, misfitText, unknownFieldText } from './fitting.ts';
import { JsonBytes } from './json-bytes.ts';
import type { Encoder, Warn } from './sink.ts';

/** Each place is warned about once, and a map's keys may be countless. */
const MOST_SURPRISES = 100;

const [COMMA, COLON, LINE_FEED] = Buffer.from(',:\n');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('{}[]');
const [NULL, TRUE, FALSE] = ['null', 'true', 'false'].map((word) => Buffer.from(word));

/** A column, or an entry of a map in one. */
interface Field {
  /** Its name as JSON, and a colon. */
  key: Uint8Array;
  /** Its name from the column on, for messages. */
  place: string;
  type: ColumnType;
  /** The entries that its maps have. */
  fields: Map<string, Field> | undefined;
}

function fieldOf({ name, type }: Column, outer?: string): Field {
  const place = outer === undefined ? name : `${outer}.${name}`;
  let innermost = type;
  while (innermost.kind === 'list') innermost = innermost.member;
  const fields =
    innermost.kind === 'struct'
      ? new Map(innermost.fields.map((each) => [each.name, fieldOf(each, place)]))
      : undefined;
  return { key: Buffer.from(`${JSON.stringify(name)}:`), place, type, fields };
}

function writeScalar(out: JsonBytes, value: Value, place: string): void {
  if (typeof value === 'number' && out.smallNumber(value, 0)) return;
  if (value instanceof Decimal && out.smallNumber(value.coefficient, value.scale)) return;
  if (typeof value === 'boolean') return out.bytes(value ? TRUE : FALSE);
  if (value instanceof XNode) return out.string(value.stringValue());
  if (!isAtomic(value) || (isFloating(value) && !Number.isFinite(value.value))) {
    const where = place && ` in the column ${quote(place)}`;
    const code = isAtomic(value) ? 'SERE0020' : 'SERE0021';
    throw xqError(code, `JSON cannot hold ${describeValue(value)}${where}.`);
  }
  if (isFloating(value)) out.raw(floatingText(value));
  else if (isNumeric(value)) out.raw(stringOf(value));
  else out.string(stringOf(value));
}

/** A string that starts like an object or an array is a line already. */
function checkedLine(text: string): string {
  try {
    JSON.parse(text);
  } catch {
    throw xqError('SENR0001', `The text ${quote(text)} is not well-formed JSON.`);
  }
  // In well-formed JSON, a line break can only stand between tokens.
  return text.trim().replace(/[\r\n]+/g, ' ');
}

/** Lines of JSON. What the schema does not expect is written as it is, with a warning. */
export class JsonEncoder implements Encoder<Uint8Array> {
  readonly #out = new JsonBytes();
  readonly #columns: readonly Field[];
  readonly #warn: Warn;
  readonly #hasSchema: boolean;
  readonly #takesLines: boolean;
  readonly #surprises = new Set<string>();

  constructor(columns: readonly Column[], warn: Warn, { takesLines }: { takesLines: boolean }) {
    this.#columns = columns.map((column) => fieldOf(column));
    this.#warn = warn;
    this.#hasSchema = columns.length > 0;
    this.#takesLines = takesLines;
  }

  row(cells: readonly Value[]): Uint8Array {
    this.#beginRow(cells);
    this.#out.byte(CLOSE_OBJECT);
    return this.#endLine();
  }

  widerRow(cells: readonly Value[], others: readonly [string, Value][]): Uint8Array {
    this.#beginRow(cells);
    for (const [index, [name, value]] of others.entries()) {
      if (index > 0 || this.#hasSchema) this.#out.byte(COMMA);
      this.#otherEntry(name, value, name, this.#hasSchema, 0);
    }
    this.#out.byte(CLOSE_OBJECT);
    return this.#endLine();
  }

  item(item: Item): Uint8Array | undefined {
    if (item instanceof XMap || (item instanceof XNode && item.kind === ELEMENT)) return undefined;
    this.#out.begin();
    if (this.#takesLines && isText(item) && /^\s*[[{]/.test(stringOf(item))) {
      this.#out.raw(checkedLine(stringOf(item)));
      return this.#endLine();
    }
    if (this.#hasSchema)
      this.#surprise('', () => `Among the rows is ${describeValue(item)}, which has no columns.`);
    this.#untyped(item, '', 0);
    return this.#endLine();
  }

  #beginRow(cells: readonly Value[]): void {
    const out = this.#out;
    const columns = this.#columns;
    out.begin();
    out.byte(OPEN_OBJECT);
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index];
      if (index > 0) out.byte(COMMA);
      out.bytes(column.key);
      this.#typed(cells[index], column.type, column, 0);
    }
  }

  #endLine(): Uint8Array {
    this.#out.byte(LINE_FEED);
    return this.#out.take();
  }

  #typed(value: Value, type: ColumnType, field: Field, depth: number): void {
    const out = this.#out;
    if (value === null) return out.bytes(NULL);
    if (type.kind === 'string') {
      if (typeof value === 'string') return out.string(value);
      if (value instanceof XNode) return out.string(value.stringValue());
      if (value instanceof Untyped) return out.string(value.value);
    }
    if (type.kind === 'list') {
      const members = membersOf(value) ?? [value];
      out.byte(OPEN_ARRAY);
      for (let index = 0; index < members.length; index++) {
        if (index > 0) out.byte(COMMA);
        this.#typed(members[index], type.member, field, depth + 1);
      }
      return out.byte(CLOSE_ARRAY);
    }
    if (type.kind === 'struct' && value instanceof XMap)
      return this.#object(value, field.fields, field.place, depth);
    if (fitsScalar(value, type)) return writeScalar(out, value, field.place);
    this.#misfit(value, type, field.place, depth);
  }

  /** Apart, since a closure in `#typed` would cost each of its calls an allocation. */
  #misfit(value: Value, type: ColumnType, place: string, depth: number): void {
    this.#surprise(place, () => misfitText(place, value, type));
    this.#untyped(value, place, depth);
  }

  #untyped(value: Value, place: string, depth: number): void {
    const out = this.#out;
    if (value === null) return out.bytes(NULL);
    checkNesting(depth);
    if (value instanceof XMap) return this.#object(value, undefined, place, depth);
    const members = membersOf(value);
    if (!members) return writeScalar(out, value, place);
    out.byte(OPEN_ARRAY);
    for (const [index, member] of members.entries()) {
      if (index > 0) out.byte(COMMA);
      this.#untyped(member, place, depth + 1);
    }
    out.byte(CLOSE_ARRAY);
  }

  #object(map: XMap, fields: Field['fields'], place: string, depth: number): void {
    const out = this.#out;
    const names = namesOf(map);
    const { values } = map;
    out.byte(OPEN_OBJECT);
    for (let index = 0; index < names.length; index++) {
      const name = names[index];
      const field = fields?.get(name);
      if (index > 0) out.byte(COMMA);
      if (field) {
        out.bytes(field.key);
        this.#typed(values[index], field.type, field, depth + 1);
      } else {
        const inner = place ? `${place}.${name}` : name;
        this.#otherEntry(name, values[index], inner, fields !== undefined, depth + 1);
      }
    }
    out.byte(CLOSE_OBJECT);
  }

  #otherEntry(name: string, value: Value, place: string, isSurprise: boolean, depth: number): void {
    if (isSurprise && value !== null) this.#surprise(place, () => unknownFieldText(place));
    this.#out.string(name);
    this.#out.byte(COLON);
    this.#untyped(value, place, depth);
  }

  #surprise(place: string, describe: () => string): void {
    if (this.#surprises.has(place) || this.#surprises.size > MOST_SURPRISES) return;
    this.#surprises.add(place);
    const detail = `${describe()} It is written as it is, but a table with these columns will not read it.`;
    this.#warn({ code: 'xqless:schema', detail });
  }
}
