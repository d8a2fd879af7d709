import type { Site } from '../context/static-context.ts';
import { narrowed } from '../optimizer/inference.ts';
import { holds, holdsNodes, isSingle, type StaticType } from '../optimizer/static-type.ts';
import { builtinArgument, isUnboxed } from '../runtime/functions.ts';
import type { Expr, Variable } from '../syntax/ast.ts';
import { checkType, coerce, coerceText } from '../types/coerce.ts';
import { matches } from '../types/match.ts';
import { isSubtype } from '../types/subtype.ts';
import { XArray } from '../values/array.ts';
import { XS } from '../values/atomic-type.ts';
import { atomizeAll } from '../values/atomize.ts';
import { XMap } from '../values/map.ts';
import { XNode } from '../values/node.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { toItems, type Value } from '../values/sequence.ts';
import { atomicValue, atomizedArray, streamsNodes } from './atomization.ts';
import { nodeCondition } from './axes.ts';
import type { Generator } from './generator.ts';
import { field, type Js, js, NO_CODE, TRUE, typed } from './js.ts';
import {
  box,
  boxed,
  doubleOf,
  inForm,
  isUntyped,
  type Operand,
  textOf,
  unlessEmpty,
  valueOperand,
} from './operand.ts';
import { isStream } from './streams.ts';

/** A condition that holds for the usual values of a type, and for no value of another. */
function quickMatch(g: Generator, code: Js, { item, max }: SequenceType): Js | undefined {
  if (max === 0) return undefined;
  switch (item.kind) {
    case 'item':
      return js`typeof ${code} !== 'object'`;
    case 'atomic':
      if (item.type === XS.anyAtomicType) return js`typeof ${code} !== 'object'`;
      if (XS.integer.isSubtypeOf(item.type)) return js`typeof ${code} === 'number'`;
      if (item.type === XS.string) return js`typeof ${code} === 'string'`;
      return item.type === XS.boolean ? js`typeof ${code} === 'boolean'` : undefined;
    case 'node': {
      const node = typed<XNode>(code);
      const isNode = js`${node} instanceof ${g.ref(XNode)}`;
      return js`${isNode} && ${nodeCondition(g, item, field(node, 'tree'), field(node, 'row'))}`;
    }
    case 'map':
      return item.entry ? undefined : js`${code} instanceof ${g.ref(XMap)}`;
    case 'array':
      return item.member ? undefined : js`${code} instanceof ${g.ref(XArray)}`;
    case 'function':
      return undefined;
  }
}

/** A condition for `instance of`. */
export function matchCondition(g: Generator, operand: Operand, type: SequenceType): Js {
  if (isSubtype(operand.type, type)) return TRUE;
  if (operand.form === 'node' && type.item.kind === 'node' && type.max > 0) {
    return js`(${nodeCondition(g, type.item, operand.tree, operand.row)})`;
  }
  const { code } = boxed(g, operand);
  const quick = quickMatch(g, code, type);
  if (quick && type.item.kind === 'node' && isSingle(type)) return js`(${quick})`;
  return js`(${quick ? js`${quick} || ` : NO_CODE}${g.call(matches, code, g.ref(type))})`;
}

/** Passes an operand through `check` unless it plainly has the type already. */
function checked(
  g: Generator,
  check: (value: Value, type: SequenceType, role: string) => Value,
  operand: Operand,
  type: SequenceType,
  role: string,
  site: Site,
): Js {
  const { code } = boxed(g, operand);
  const quick = quickMatch(g, code, type);
  const general = g.call(check, code, g.ref(type), g.ref(role));
  return g.compute(site, quick ? js`${quick} ? ${code} : ${general}` : general, type).code;
}

/** Binds a variable, whose value must match its declared type as it is. */
export function bindChecked(g: Generator, variable: Variable, operand: Operand, site: Site): void {
  const { type, name } = variable;
  if (!type || isSubtype(operand.type, type)) return g.bind(variable, operand);
  const role = variable.role ?? `the value of $${name.toString()}`;
  if (variable.coerces) return g.bind(variable, convert(g, operand, type, role, site));
  const code = checked(g, checkType, operand, type, role, site);
  g.bind(variable, valueOperand(code, narrowed(operand.type, variable)));
}

function fitsCardinality(actual: StaticType, expected: SequenceType): boolean {
  return actual.min >= expected.min && actual.max <= expected.max;
}

/** The function conversion rules. */
export function convert(
  g: Generator,
  operand: Operand,
  type: SequenceType | undefined,
  role: string,
  site: Site,
): Operand {
  if (!type || isSubtype(operand.type, type)) return operand;
  const isNumber = isUntyped(operand) || holds(operand.type, XS.numeric);
  if (
    holds(type, XS.double) &&
    isNumber &&
    operand.type.max === 1 &&
    fitsCardinality(operand.type, type)
  ) {
    g.mark(site);
    const number =
      type.errorCode && isUntyped(operand)
        ? g.call(coerceText, textOf(g, operand), g.ref(type), g.ref(role))
        : doubleOf(g, operand);
    const code = g.temp(unlessEmpty([operand], number));
    return { form: 'double', code, type: { ...type, min: operand.type.min, max: 1 } };
  }
  if (operand.form === 'untyped' && type.item.kind === 'atomic' && type.item.type === XS.string) {
    return convert(
      g,
      valueOperand(operand.code, { ...operand.type, item: type.item }),
      type,
      role,
      site,
    );
  }
  return valueOperand(checked(g, coerce, operand, type, role, site), type);
}

function valueFor(g: Generator, expr: Expr, type: SequenceType | undefined, role: string): Operand {
  const wantsOneAtomic = type?.item.kind === 'atomic' && type.max === 1;
  // `atomicValue` would report too many nodes with the usual code.
  const hasOwnCode = (type?.errorCode ?? 'XPTY0004') !== 'XPTY0004' && g.typeOf(expr).max > 1;
  return wantsOneAtomic && !hasOwnCode && holdsNodes(g.typeOf(expr))
    ? atomicValue(g, expr, role)
    : g.value(expr);
}

export function convertedValue(
  g: Generator,
  expr: Expr,
  type: SequenceType | undefined,
  role: string,
): Operand {
  return convert(g, valueFor(g, expr, type, role), type, role, expr.at);
}

/** For `T*`: the name of an array of converted items. */
function arrayArgument(g: Generator, expr: Expr, type: SequenceType, role: string): Js {
  const actual = g.typeOf(expr);
  const takesText = type.item.kind === 'atomic' && type.item.type === XS.string;
  const isText = isUntyped(valueOperand(NO_CODE, actual)) || holds(actual, XS.string);
  if (takesText && isText && actual.min >= type.min && isStream(g, expr)) {
    const texts = g.temp(js`[]`);
    g.each(expr, (item) => g.line(js`${texts}.push(${textOf(g, item)});`));
    return texts;
  }
  const takesAnyAtomic = type.item.kind === 'atomic' && type.item.type === XS.anyAtomicType;
  if (takesAnyAtomic && type.min === 0 && streamsNodes(g, expr)) return atomizedArray(g, expr);
  const value = g.boxedValue(expr);
  let code: Js = g.call(builtinArgument, value, g.ref(type), g.ref(role));
  if (isSubtype(actual, type) && !isUnboxed(type)) code = g.call(toItems, value);
  else if (takesAnyAtomic && type.min === 0) code = g.call(atomizeAll, value);
  return g.compute(expr.at, code, type).code;
}

/** The name of an argument in the form that `Builtin` promises its implementation. */
export function argumentFor(g: Generator, expr: Expr, type: SequenceType, role: string): Js {
  if (type.max > 1) {
    const isRaw = type.item.kind === 'item' && type.min === 0;
    return isRaw ? boxed(g, g.value(expr)).code : arrayArgument(g, expr, type, role);
  }
  if (type.item.kind === 'function' && type.item.signature) {
    const code = g.call(builtinArgument, g.boxedValue(expr), g.ref(type), g.ref(role));
    return g.compute(expr.at, code, type).code;
  }
  const operand = convertedValue(g, expr, type, role);
  if (!isUnboxed(type)) return g.temp(box(g, operand));
  if (holds(type, XS.double)) return g.temp(inForm(g, operand, 'double'));
  const { code, literal } = boxed(g, operand);
  if (typeof literal === 'string' || typeof literal === 'number') return code;
  return g.temp(js`typeof ${code} === 'object' && ${code} !== null ? ${code}.value : ${code}`);
}
