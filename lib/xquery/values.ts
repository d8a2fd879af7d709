/** The values of the data model, and their types. */
export { coerce } from './types/coerce.ts';
export { describeType, describeValue, quote } from './values/describe.ts';
export { matchesItem } from './types/match.ts';
export {
  ANY_ITEM,
  ANY_SEQUENCE,
  atomicItem,
  EMPTY_SEQUENCE,
  type FunctionSignature,
  type ItemType,
  many,
  type NodeTest,
  one,
  optional,
  type SequenceType,
} from './values/sequence-type.ts';
export { XArray } from './values/array.ts';
export {
  anyUri,
  type Atomic,
  BoxedAtomic,
  type Integer,
  isAtomic,
  isText,
  stringOf,
  typeOf,
  Untyped,
} from './values/atomic.ts';
export { AtomicType, atomicTypeNamed, XS } from './values/atomic-type.ts';
export {
  atomize,
  atomizeAll,
  effectiveBoolean,
  joinAtomized,
  stringValue,
} from './values/atomize.ts';
export { Binary } from './values/binary.ts';
export { cast, castable, isNumeric, toDouble, toDoubleOrNaN } from './values/cast.ts';
export {
  CODEPOINT,
  type Collation,
  isKnownCollation,
  resolveCollation,
} from './values/collation.ts';
export { DateTime } from './values/date-time.ts';
export { tryParseDateTime } from './values/date-time-parser.ts';
export { Decimal } from './values/decimal.ts';
export { detached } from './values/detached.ts';
export { Double, Float, tryParseDouble } from './values/double.ts';
export { Duration } from './values/duration.ts';
export { Closure, type FunctionInfo, FunctionItem } from './values/function-item.ts';
export { fromBigInt } from './values/integer.ts';
export { splitQName } from './values/lexical.ts';
export { MapBuilder, XMap } from './values/map.ts';
export { type Namespaces, NS } from './values/namespaces.ts';
export { asNumeric, isFloating } from './values/numeric.ts';
export { QName } from './values/qname.ts';
export { Range } from './values/range.ts';
export {
  checkLength,
  count,
  eachItem,
  fromItems,
  isMany,
  type Item,
  itemAt,
  pushAll,
  SequenceView,
  slice,
  toItems,
  type Value,
} from './values/sequence.ts';
export {
  compareForSort,
  compareGeneral,
  compareValues,
  hashKey,
  sameAtomic,
} from './values/compare.ts';
export type { Declaration, VariableDeclaration } from './values/declaration.ts';
export { isItemSubtype, isSubtype } from './types/subtype.ts';
export { BOOLEAN, holds, holdsText, INTEGER, STRING } from './optimizer/static-type.ts';
