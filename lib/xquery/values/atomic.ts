import { type AtomicType, XS } from './atomic-type.ts';

/** An `xs:integer`: a number while it is a safe integer (never -0), a bigint only beyond. */
export type Integer = number | bigint;

/** The commonest types are JavaScript's own: integer, `xs:string` and `xs:boolean`. */
export type Atomic = Integer | string | boolean | BoxedAtomic;

/** Every other atomic value. Subclasses are immutable. */
export abstract class BoxedAtomic {
  abstract get type(): AtomicType;
  /** The value cast to `xs:string`. */
  abstract toString(): string;
}

export class Untyped extends BoxedAtomic {
  declare readonly value: string;

  constructor(value: string) {
    super();
    this.value = value;
  }

  get type(): AtomicType {
    return XS.untypedAtomic;
  }

  toString(): string {
    return this.value;
  }
}

/** An `xs:anyURI`, or a value of a type derived from `xs:string`. */
export class TypedString extends BoxedAtomic {
  readonly value: string;
  readonly type: AtomicType;

  constructor(value: string, type: AtomicType) {
    super();
    this.value = value;
    this.type = type;
  }

  toString(): string {
    return this.value;
  }
}

/** A value of a type derived from `xs:integer`, such as `xs:int`. */
export class TypedInteger extends BoxedAtomic {
  readonly value: Integer;
  readonly type: AtomicType;

  constructor(value: Integer, type: AtomicType) {
    super();
    this.value = value;
    this.type = type;
  }

  toString(): string {
    return String(this.value);
  }
}

export function anyUri(value: string): TypedString {
  return new TypedString(value, XS.anyURI);
}

export function isAtomic(value: unknown): value is Atomic {
  return typeof value !== 'object' || value instanceof BoxedAtomic;
}

/** A string of any type, an `xs:anyURI`, or an untyped value. */
export function isText(value: unknown): value is string | Untyped | TypedString {
  return typeof value === 'string' || value instanceof Untyped || value instanceof TypedString;
}

export function typeOf(value: Atomic): AtomicType {
  if (typeof value === 'object') return value.type;
  if (typeof value === 'string') return XS.string;
  return typeof value === 'boolean' ? XS.boolean : XS.integer;
}

/** The value cast to `xs:string`. */
export function stringOf(value: Atomic): string {
  return typeof value === 'string' ? value : value.toString();
}
