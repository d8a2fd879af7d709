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
import { entriesOf, membersOf } from './fields.ts';
import { fitsScalar, misfitText, unknownFieldText } from './fitting.ts';
import type { Encoder, Warn } from './sink.ts';

// oxlint-disable-next-line no-control-regex -- JSON escapes these
const NEEDS_ESCAPES = /["\\\u0000-\u001f]/;
/** Each place is warned about once, and a map's keys may be countless. */
const MOST_SURPRISES = 100;

function jsonString(text: string): string {
  return NEEDS_ESCAPES.test(text) ? JSON.stringify(text) : `"${text}"`;
}

function jsonScalar(value: Value, place: string): string {
  if (value instanceof XNode) return jsonString(value.stringValue());
  if (typeof value === 'number' || typeof value === 'boolean' || value instanceof Decimal)
    return value.toString();
  if (!isAtomic(value) || (isFloating(value) && !Number.isFinite(value.value))) {
    const where = place && ` in the column ${quote(place)}`;
    const code = isAtomic(value) ? 'SERE0020' : 'SERE0021';
    throw xqError(code, `JSON cannot hold ${describeValue(value)}${where}.`);
  }
  if (isFloating(value)) return floatingText(value);
  return isNumeric(value) ? stringOf(value) : jsonString(stringOf(value));
}

/** A string that starts like an object or an array is a line already. */
function checkedLine(text: string): string {
  try {
    JSON.parse(text);
  } catch {
    throw xqError('SENR0001', `The text ${quote(text)} is not well-formed JSON.`);
  }
  // In well-formed JSON, a line break can only stand between tokens.
  return `${text.trim().replace(/[\r\n]+/g, ' ')}\n`;
}

/** Lines of JSON. What the schema does not expect is written as it is, with a warning. */
export class JsonEncoder implements Encoder<string> {
  readonly #columns: readonly Column[];
  /** What comes before each column's value. */
  readonly #keys: string[];
  readonly #warn: Warn;
  readonly #hasSchema: boolean;
  readonly #takesLines: boolean;
  readonly #surprises = new Set<string>();
  readonly #fieldTypes = new Map<ColumnType, Map<string, ColumnType>>();

  constructor(columns: readonly Column[], warn: Warn, { takesLines }: { takesLines: boolean }) {
    this.#columns = columns;
    this.#keys = columns.map(({ name }, index) =>
      [index === 0 ? '{' : ',', JSON.stringify(name), ':'].join(''),
    );
    this.#warn = warn;
    this.#hasSchema = columns.length > 0;
    this.#takesLines = takesLines;
  }

  row(cells: readonly Value[]): string {
    return `${this.#opening(cells)}}\n`;
  }

  widerRow(cells: readonly Value[], others: readonly [string, Value][]): string {
    const rest = others.map(([name, value]) => {
      if (this.#hasSchema && value !== null) this.#surprise(name, () => unknownFieldText(name));
      return `${jsonString(name)}:${this.#value(value, undefined, name, 0)}`;
    });
    return `${this.#opening(cells)}${this.#hasSchema ? ',' : ''}${rest.join()}}\n`;
  }

  item(item: Item): string | undefined {
    if (item instanceof XMap || (item instanceof XNode && item.kind === ELEMENT)) return undefined;
    if (this.#takesLines && isText(item) && /^\s*[[{]/.test(stringOf(item)))
      return checkedLine(stringOf(item));
    if (this.#hasSchema)
      this.#surprise('', () => `Among the rows is ${describeValue(item)}, which has no columns.`);
    return `${this.#value(item, undefined, '', 0)}\n`;
  }

  #opening(cells: readonly Value[]): string {
    const columns = this.#columns;
    let line = this.#hasSchema ? '' : '{';
    for (let index = 0; index < columns.length; index++) {
      const { name, type } = columns[index];
      line += this.#keys[index] + this.#value(cells[index], type, name, 0);
    }
    return line;
  }

  #value(value: Value, type: ColumnType | undefined, place: string, depth: number): string {
    if (value === null) return 'null';
    if (type?.kind === 'string') {
      if (typeof value === 'string') return jsonString(value);
      if (value instanceof XNode) return jsonString(value.stringValue());
      if (value instanceof Untyped) return jsonString(value.value);
    }
    checkNesting(depth);
    if (type?.kind === 'list')
      return this.#list(membersOf(value) ?? [value], type.member, place, depth);
    if (type?.kind === 'struct' && value instanceof XMap)
      return this.#object(value, this.#typesOf(type), place, depth);
    if (type) {
      if (fitsScalar(value, type)) return jsonScalar(value, place);
      this.#surprise(place, () => misfitText(place, value, type));
    }
    if (value instanceof XMap) return this.#object(value, undefined, place, depth);
    const members = membersOf(value);
    return members ? this.#list(members, undefined, place, depth) : jsonScalar(value, place);
  }

  #list(
    members: readonly Value[],
    type: ColumnType | undefined,
    place: string,
    depth: number,
  ): string {
    return `[${members.map((member) => this.#value(member, type, place, depth + 1)).join()}]`;
  }

  #object(
    map: XMap,
    types: Map<string, ColumnType> | undefined,
    place: string,
    depth: number,
  ): string {
    const entries = entriesOf(map).map(([name, value]) => {
      const inner = place ? `${place}.${name}` : name;
      const type = types?.get(name);
      if (types && !type && value !== null) this.#surprise(inner, () => unknownFieldText(inner));
      return `${jsonString(name)}:${this.#value(value, type, inner, depth + 1)}`;
    });
    return `{${entries.join()}}`;
  }

  #typesOf(struct: Extract<ColumnType, { kind: 'struct' }>): Map<string, ColumnType> {
    let types = this.#fieldTypes.get(struct);
    if (!types) {
      types = new Map(struct.fields.map(({ name, type }) => [name, type]));
      this.#fieldTypes.set(struct, types);
    }
    return types;
  }

  #surprise(place: string, describe: () => string): void {
    if (this.#surprises.has(place) || this.#surprises.size > MOST_SURPRISES) return;
    this.#surprises.add(place);
    const detail = `${describe()} It is written as it is, but a table with these columns will not read it.`;
    this.#warn({ code: 'xqless:schema', detail });
  }
}
