/** A built-in simple type of XML Schema. There is one object for each, so `===` compares them. */
export class AtomicType {
  /** The local name, such as `integer`. */
  readonly local: string;
  readonly parent: AtomicType | undefined;
  /** The ancestor just below `xs:anyAtomicType`: `xs:decimal` for `xs:int`. */
  readonly primitive: AtomicType;
  /** Union types only: `xs:numeric`, and `xs:error`, which has none. */
  readonly members: readonly AtomicType[] | undefined;

  constructor(local: string, parent?: AtomicType, members?: readonly AtomicType[]) {
    this.local = local;
    this.parent = parent;
    this.primitive = parent?.parent ? parent.primitive : this;
    this.members = members;
  }

  get name(): string {
    return `xs:${this.local}`;
  }

  isSubtypeOf(other: AtomicType): boolean {
    if (this === other) return true;
    if (this.members) return this.members.every((member) => member.isSubtypeOf(other));
    if (other.members) return other.members.some((member) => this.isSubtypeOf(member));
    return this.parent?.isSubtypeOf(other) ?? false;
  }
}

/** Each type's parent. A parent comes before its children. */
const PARENTS = {
  untypedAtomic: 'anyAtomicType',
  string: 'anyAtomicType',
  normalizedString: 'string',
  token: 'normalizedString',
  language: 'token',
  NMTOKEN: 'token',
  Name: 'token',
  NCName: 'Name',
  ID: 'NCName',
  IDREF: 'NCName',
  ENTITY: 'NCName',
  boolean: 'anyAtomicType',
  double: 'anyAtomicType',
  float: 'anyAtomicType',
  decimal: 'anyAtomicType',
  integer: 'decimal',
  nonPositiveInteger: 'integer',
  negativeInteger: 'nonPositiveInteger',
  long: 'integer',
  int: 'long',
  short: 'int',
  byte: 'short',
  nonNegativeInteger: 'integer',
  positiveInteger: 'nonNegativeInteger',
  unsignedLong: 'nonNegativeInteger',
  unsignedInt: 'unsignedLong',
  unsignedShort: 'unsignedInt',
  unsignedByte: 'unsignedShort',
  duration: 'anyAtomicType',
  yearMonthDuration: 'duration',
  dayTimeDuration: 'duration',
  dateTime: 'anyAtomicType',
  dateTimeStamp: 'dateTime',
  date: 'anyAtomicType',
  time: 'anyAtomicType',
  gYearMonth: 'anyAtomicType',
  gYear: 'anyAtomicType',
  gMonthDay: 'anyAtomicType',
  gDay: 'anyAtomicType',
  gMonth: 'anyAtomicType',
  hexBinary: 'anyAtomicType',
  base64Binary: 'anyAtomicType',
  anyURI: 'anyAtomicType',
  QName: 'anyAtomicType',
  NOTATION: 'anyAtomicType',
} as const;

type TypeName = keyof typeof PARENTS | 'anyAtomicType' | 'numeric' | 'error';

const byName = new Map<string, AtomicType>([['anyAtomicType', new AtomicType('anyAtomicType')]]);
for (const [local, parent] of Object.entries(PARENTS)) {
  byName.set(local, new AtomicType(local, byName.get(parent)));
}
const numerics = ['double', 'float', 'decimal'].flatMap((local) => byName.get(local) ?? []);
byName.set('numeric', new AtomicType('numeric', byName.get('anyAtomicType'), numerics));
byName.set('error', new AtomicType('error', byName.get('anyAtomicType'), []));

export const XS = Object.fromEntries(byName) as Readonly<Record<TypeName, AtomicType>>;

export function atomicTypeNamed(local: string): AtomicType | undefined {
  return byName.get(local);
}

/** The list types, which are targets of casts only, with the type of their members. */
export const LIST_TYPES: ReadonlyMap<string, AtomicType> = new Map([
  ['NMTOKENS', XS.NMTOKEN],
  ['IDREFS', XS.IDREF],
  ['ENTITIES', XS.ENTITY],
]);
