import { type AtomicType, XS } from '../values/atomic-type.ts';
import { type Atomic, stringOf, typeOf, Untyped } from '../values/atomic.ts';
import { atomize, atomizeAll } from '../values/atomize.ts';
import { cast, toDouble } from '../values/cast.ts';
import { describeType, describeValue } from '../values/describe.ts';
import { tryParseDouble } from '../values/double.ts';
import { xqError, XQueryError } from '../values/errors.ts';
import { type Callable, Closure, FunctionItem } from '../values/function-item.ts';
import type { FunctionSignature, SequenceType } from '../values/sequence-type.ts';
import { fromItems, type Item, toItems, type Value } from '../values/sequence.ts';
import { signatureForCallback } from './callback-type.ts';
import { matches, matchesItem } from './match.ts';
import { isSubtype } from './subtype.ts';

/** `role` names the place, as in "argument 1 of fn:abs". */
function typeError(value: Value, type: SequenceType, role: string): XQueryError {
  const strays = toItems(type.max > 1 ? value : null);
  const culprit = strays.find((item) => !matchesItem(item, type.item)) ?? value;
  const found = describeValue(culprit);
  return xqError(
    type.errorCode ?? 'XPTY0004',
    `Expected ${describeType(type)} as ${role}, found ${found}.`,
  );
}

/** Casts an untyped value and promotes a number or a URI. Any other value stays as it is. */
function promote(value: Atomic, target: AtomicType): Atomic {
  if (value instanceof Untyped) {
    if (target === XS.anyAtomicType || target === XS.untypedAtomic) return value;
    if (target === XS.QName || target === XS.NOTATION) {
      throw xqError('XPTY0117', `An untyped value cannot be converted to ${target.name}.`);
    }
    return cast(value, target);
  }
  const { primitive } = typeOf(value);
  if (target === XS.string) return primitive === XS.anyURI ? stringOf(value) : value;
  const isWidened =
    (primitive === XS.decimal && (target === XS.double || target === XS.float)) ||
    (primitive === XS.float && target === XS.double);
  return isWidened ? cast(value, target) : value;
}

/** Where a type has an error code of its own, that also covers a cast that fails. */
function promoteAll(value: Value, target: AtomicType, type: SequenceType, role: string): Value {
  try {
    return fromItems(atomizeAll(value).map((atomic) => promote(atomic, target)));
  } catch (error) {
    const isOwn = type.errorCode !== undefined && type.errorCode !== 'XPTY0004';
    if (!isOwn || !(error instanceof XQueryError) || error.code.local !== 'FORG0001') throw error;
    throw typeError(atomize(value), type, role);
  }
}

/** As `coerce` of an untyped value to a double, without the boxes. */
export function coerceText(text: string, type: SequenceType, role: string): number {
  return tryParseDouble(text) ?? toDouble(coerce(new Untyped(text), type, role) as Atomic);
}

function withSignature(item: FunctionItem, signature: FunctionSignature, call: Callable): Closure {
  const closure = item instanceof Closure ? item : undefined;
  const info = { updating: false, ...closure?.info, name: item.name, signature };
  return new Closure(info, call, closure?.origin);
}

function coerceFunction(item: Item, signature: FunctionSignature, role: string): Item {
  if (!(item instanceof FunctionItem) || item.arity !== signature.parameters.length) return item;
  if (item.signature === signature) return item;
  const { parameters, result } = signature;
  const roles = parameters.map((_, index) => `argument ${index + 1} of ${role}`);
  const resultRole = `the result of ${role}`;
  return withSignature(item, signature, (...args) => {
    for (let index = 0; index < args.length; index++)
      args[index] = coerce(args[index], parameters[index], roles[index]);
    return coerce(item.call(...args), result, resultRole);
  });
}

/** The function conversion rules. */
export function coerce(value: Value, type: SequenceType, role: string): Value {
  const { item } = type;
  let converted = value;
  if (item.kind === 'function' && item.signature) {
    const signature = signatureForCallback(type, value) ?? item.signature;
    converted = fromItems(toItems(value).map((each) => coerceFunction(each, signature, role)));
    if (signature !== item.signature) return converted;
  } else if (matches(value, type)) {
    return value;
  } else if (item.kind === 'atomic') {
    converted = promoteAll(value, item.type, type, role);
  }
  if (!matches(converted, type)) throw typeError(converted, type, role);
  return converted;
}

/**
 * Converts a function that a built-in only calls, with arguments of the right types. Nobody sees
 * its signature, so it needs a wrapper only to check its results.
 */
export function coerceCallback(value: Value, type: SequenceType, role: string): Value {
  const declared = type.item.kind === 'function' ? type.item.signature : undefined;
  const signature = declared && (signatureForCallback(type, value) ?? declared);
  if (!signature || !(value instanceof FunctionItem) || value.arity !== signature.parameters.length)
    return coerce(value, type, role);
  const { result } = signature;
  if (isSubtype(value.signature.result, result)) return value;
  const resultRole = `the result of ${role}`;
  return withSignature(value, signature, (...args) =>
    coerce(value.call(...args), result, resultRole),
  );
}

/** For a declared variable, whose value must match as it is. */
export function checkType(value: Value, type: SequenceType, role: string): Value {
  if (!matches(value, type)) throw typeError(value, type, role);
  return value;
}
