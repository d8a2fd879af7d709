import type { Column, ColumnType } from '../../../contract/exports.ts';
import { checkNesting } from '../../../xquery/serializing.ts';
import {
  asNumeric,
  type AtomicType,
  Decimal,
  isAtomic,
  isFloating,
  type SequenceType,
  toItems,
  typeOf,
  type Value,
  XMap,
  XS,
} from '../../../xquery/values.ts';
import { recordsOf } from '../table.ts';
import { entriesOf, membersOf, namedFields } from './fields.ts';

type ScalarKind = Exclude<ColumnType['kind'], 'list' | 'struct'>;

/** The most digits that Athena, Spark and DuckDB read. */
const PRECISION = 38;
/** As many places as a quotient has. */
const USUAL_SCALE = 18;

const KINDS = new Map<AtomicType, ScalarKind>([
  [XS.boolean, 'boolean'],
  [XS.decimal, 'decimal'],
  [XS.float, 'float'],
  [XS.double, 'double'],
  [XS.date, 'date'],
  [XS.dateTime, 'timestamp'],
  [XS.base64Binary, 'binary'],
  [XS.hexBinary, 'binary'],
]);

const NUMBERS: ScalarKind[] = ['integer', 'decimal', 'float', 'double'];

function kindOf(type: AtomicType): ScalarKind {
  if (type.isSubtypeOf(XS.integer)) return 'integer';
  return KINDS.get(type.primitive) ?? (type.isSubtypeOf(XS.numeric) ? 'decimal' : 'string');
}

function widened(known: ScalarKind | undefined, kind: ScalarKind): ScalarKind {
  if (known === undefined || known === kind) return kind;
  if (!NUMBERS.includes(known) || !NUMBERS.includes(kind)) return 'string';
  return [known, kind].every((each) => each === 'integer' || each === 'decimal')
    ? 'decimal'
    : 'double';
}

/** What has been seen at one place: a column, a field, or the members of a list. */
class Shape {
  #kind: ScalarKind | undefined;
  #wholeDigits = 0;
  #places = 0;
  /** Once there has been a list, single values are lists of one, and so are noted here too. */
  #member: Shape | undefined;
  #fields = new Map<string, Shape>();

  field(name: string): Shape {
    const shape = this.#fields.get(name) ?? new Shape();
    this.#fields.set(name, shape);
    return shape;
  }

  add(value: Value, depth = 0): void {
    if (value === null) return;
    checkNesting(depth);
    const members = membersOf(value);
    if (members || this.#member) {
      const shape = this.#asList();
      for (const member of members ?? [value]) shape.add(member, depth + 1);
    } else if (value instanceof XMap) {
      for (const [name, inner] of entriesOf(value)) this.field(name).add(inner, depth + 1);
    } else if (isAtomic(value)) {
      const number = asNumeric(value);
      const isHuge = typeof number === 'bigint' && BigInt.asIntN(64, number) !== number;
      this.#kind = widened(this.#kind, isHuge ? 'decimal' : kindOf(typeOf(value)));
      if (number === undefined || isFloating(number)) return;
      this.#measure(number instanceof Decimal ? number.normalized() : new Decimal(number, 0));
    } else this.#kind = 'string';
  }

  #measure(number: Decimal): void {
    const digits = String(number.abs().coefficient).length;
    this.#wholeDigits = Math.max(this.#wholeDigits, digits - number.scale);
    this.#places = Math.max(this.#places, number.scale);
  }

  #asList(): Shape {
    if (this.#member) return this.#member;
    const member = new Shape();
    member.#kind = this.#kind;
    member.#wholeDigits = this.#wholeDigits;
    member.#places = this.#places;
    member.#fields = this.#fields;
    return (this.#member = member);
  }

  columns(declared: readonly (SequenceType | undefined)[] = []): Column[] {
    return Array.from(this.#fields, ([name, shape], index) => ({
      name,
      type: shape.#type(declared[index]),
    }));
  }

  #type(declared?: SequenceType): ColumnType {
    if (this.#member) return { kind: 'list', member: this.#member.#type(declared) };
    if (this.#fields.size > 0) return { kind: 'struct', fields: this.columns() };
    const promised = declared?.item.kind === 'atomic' ? kindOf(declared.item.type) : undefined;
    // Whole numbers in the sample of a decimal column say nothing of the rest.
    const isWider = this.#kind === 'integer' && promised === 'decimal';
    const kind = (isWider ? promised : this.#kind) ?? promised ?? 'string';
    if (kind !== 'decimal') return { kind };
    const scale = Math.max(this.#places, Math.min(USUAL_SCALE, PRECISION - this.#wholeDigits));
    return { kind, precision: PRECISION, scale: Math.min(scale, PRECISION) };
  }
}

/** Finds the columns' types from a sample of rows, or their names too from a sample of items. */
export class SchemaInferrer {
  readonly #table = new Shape();
  readonly #columns: Shape[];
  readonly #staticTypes: readonly (SequenceType | undefined)[];

  /** Both are for rows, in the order of their cells. */
  constructor(
    names: readonly string[] = [],
    staticTypes: readonly (SequenceType | undefined)[] = [],
  ) {
    this.#columns = names.map((name) => this.#table.field(name));
    this.#staticTypes = staticTypes;
  }

  addRow(cells: readonly Value[]): void {
    for (const [index, column] of this.#columns.entries()) column.add(cells[index]);
  }

  /** Items without named fields, such as strings, add no column. */
  addItems(value: Value): void {
    for (const record of toItems(value).flatMap(recordsOf)) {
      for (const [name, cell] of namedFields(record) ?? []) this.#table.field(name).add(cell);
    }
  }

  columns(): Column[] {
    return this.#table.columns(this.#staticTypes);
  }
}
