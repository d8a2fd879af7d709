import type { Site } from '../context/static-context.ts';
import { type Comparison, isStored, MIRRORED } from '../optimizer/patterns.ts';
import { holds, holdsNodes, holdsText, mayHoldNumbers, UNTYPED } from '../optimizer/static-type.ts';
import { compareSequences, type ComparisonRules } from '../runtime/comparisons.ts';
import { hasValue } from '../runtime/nodes.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { XS } from '../values/atomic-type.ts';
import { CODEPOINT, compareCodepoints, resolveCollation } from '../values/collation.ts';
import { type Comparator, compareGeneral, compareValues } from '../values/compare.ts';
import { atomicValue, atomizeItem } from './atomization.ts';
import type { Generator } from './generator.ts';
import { anyOf, type Js, js } from './js.ts';
import {
  box,
  boxed,
  doubleOf,
  isUntyped,
  type Operand,
  type PlainOperand,
  present,
  textOf,
  unlessEmpty,
} from './operand.ts';
import { isStream } from './streams.ts';

const JS_COMPARATORS: Record<Comparator, Js> = {
  eq: js`===`,
  ne: js`!==`,
  lt: js`<`,
  le: js`<=`,
  gt: js`>`,
  ge: js`>=`,
};

export function comparisonRules(operator: Comparator, { scope }: Site): ComparisonRules {
  const collation = resolveCollation(scope.defaultCollation);
  return { operator, collation, namespaces: scope.namespaces };
}

function textCondition(g: Generator, operator: Comparator, left: Operand, right: Operand): Js {
  if (operator !== 'eq' && operator !== 'ne') {
    const order = g.call(compareCodepoints, textOf(g, left), textOf(g, right));
    return js`${order} ${JS_COMPARATORS[operator]} 0`;
  }
  const [node, other] = left.form === 'node' ? [left, right] : [right, left];
  const isEqual =
    node.form === 'node'
      ? g.call(hasValue, node.tree, node.row, textOf(g, other))
      : js`${textOf(g, left)} === ${textOf(g, right)}`;
  return operator === 'eq' ? isEqual : js`!(${isEqual})`;
}

/** Compares two items that are nodes or atomic values. */
function pairCondition(g: Generator, expr: Comparison, left: Operand, right: Operand): Js {
  const { operator, at } = expr;
  const isGeneral = expr.kind === 'generalComparison';
  const { collation, namespaces } = comparisonRules(operator, at);
  const operands = [left, right];
  if (collation === CODEPOINT && operands.every(({ type }) => holdsText(type))) {
    return textCondition(g, operator, left, right);
  }
  g.mark(at);
  const isNumber = ({ type }: Operand): boolean => holds(type, XS.numeric);
  const forcesDouble = (operand: Operand): boolean =>
    holds(operand.type, XS.double) || (isGeneral && isUntyped(operand));
  if ((forcesDouble(left) && isNumber(right)) || (forcesDouble(right) && isNumber(left))) {
    return js`${doubleOf(g, left)} ${JS_COMPARATORS[operator]} ${doubleOf(g, right)}`;
  }
  const [first, second] = operands.map((operand) => atomizeItem(g, operand, at));
  const args = [g.ref(operator), box(g, first), box(g, second), g.ref(collation)] as const;
  const general = isGeneral
    ? g.call(compareGeneral, ...args, g.ref(namespaces))
    : g.call(compareValues, ...args);
  return withShortcuts(expr, first, second, general);
}

/** Puts the cases of two small integers and of two strings before the general one. */
function withShortcuts(expr: Comparison, left: Operand, right: Operand, general: Js): Js {
  if (left.form === 'node' || right.form === 'node') return general;
  const { operator, at } = expr;
  const both = (kind: Js): Js =>
    js`typeof ${left.code} === '${kind}' && typeof ${right.code} === '${kind}'`;
  const operands = [left, right];
  const cases: Js[] = [];
  if (operands.every(({ form, type }) => form !== 'untyped' && mayHoldNumbers(type))) {
    cases.push(both(js`number`));
  }
  const isEquality = operator === 'eq' || operator === 'ne';
  const mayBeText = operands.every(({ type }) => !holds(type, XS.numeric));
  if (isEquality && mayBeText && at.scope.defaultCollation === CODEPOINT.uri)
    cases.push(both(js`string`));
  if (cases.length === 0) return general;
  return js`(${anyOf(cases)} ? ${left.code} ${JS_COMPARATORS[operator]} ${right.code} : ${general})`;
}

/** An expression for a value comparison, which is `ifEmpty` if an operand is empty. */
export function valueComparison(g: Generator, expr: ExprOf<'valueComparison'>, ifEmpty: Js): Js {
  const role = `an operand of ${expr.operator}`;
  const [left, right] = [expr.left, expr.right].map((operand) => atomicValue(g, operand, role));
  const condition = pairCondition(g, expr, present(left), present(right));
  return unlessEmpty([left, right], condition, ifEmpty);
}

/** Whether an operand's items can be compared as they are found. */
function isScanned(g: Generator, expr: Expr): boolean {
  const type = g.typeOf(expr);
  if (expr.kind === 'range') return false;
  return holdsNodes(type) || (type.item.kind === 'atomic' && (type.max === 1 || isStream(g, expr)));
}

/** Whether the left operand is the better one to scan, while the right one is held fixed. */
function scansLeft(g: Generator, { left, right, operator }: Comparison): boolean {
  // A list that is kept gets an index, if it is the one that is held fixed.
  const isList = (expr: Expr): boolean => isStored(expr) && g.typeOf(expr).max > 1;
  const isOne = (expr: Expr): boolean => expr.kind !== 'literal' && g.typeOf(expr).max === 1;
  if (operator === 'eq' && isOne(left) && isList(right)) return true;
  if (operator === 'eq' && isList(left) && isOne(right)) return false;
  const merit = (expr: Expr): number =>
    isScanned(g, expr) ? 1 + Number(isStream(g, expr)) * 2 + Number(g.typeOf(expr).max > 1) : 0;
  return merit(left) >= merit(right);
}

/** Compares one item, on the left, with any value. */
function listCondition(g: Generator, expr: Comparison, item: Operand, list: PlainOperand): Js {
  const { operator, at } = expr;
  g.mark(at);
  const general = g.call(
    compareSequences,
    g.ref(comparisonRules(operator, at)),
    box(g, item),
    list.code,
  );
  if (!holdsText(item.type) || at.scope.defaultCollation !== CODEPOINT.uri) {
    return withShortcuts(expr, item, list, general);
  }
  const onText = textCondition(g, operator, item, {
    form: 'untyped',
    code: list.code,
    type: UNTYPED,
  });
  return js`(typeof ${list.code} === 'string' ? ${onText} : ${general})`;
}

export function generalComparison(g: Generator, written: ExprOf<'generalComparison'>): Js {
  const { left, right, operator } = written;
  const isTurned = left.kind === 'range' || !scansLeft(g, written);
  const expr = isTurned
    ? { ...written, left: right, right: left, operator: MIRRORED[operator] }
    : written;
  if (!isScanned(g, expr.left)) {
    const [first, second] = [boxed(g, g.value(expr.left)), boxed(g, g.value(expr.right))];
    g.mark(expr.at);
    const rules = g.ref(comparisonRules(expr.operator, expr.at));
    return withShortcuts(
      expr,
      first,
      second,
      g.call(compareSequences, rules, first.code, second.code),
    );
  }
  const fixedType = g.typeOf(expr.right);
  const isOneItem = fixedType.max === 1 && isScanned(g, expr.right);
  const fixed = isOneItem
    ? atomicValue(g, expr.right, 'an operand')
    : boxed(g, g.value(expr.right));
  const result = g.mutable(false);
  g.escapable((leave) => {
    if (fixedType.min === 0) g.line(js`if (${fixed.code} === null) ${leave}`);
    const compare = (item: Operand): void => {
      const condition = isOneItem
        ? pairCondition(g, expr, item, present(fixed))
        : listCondition(g, expr, item, fixed);
      g.line(js`if (${condition}) { ${result} = true; ${leave} }`);
    };
    g.each(expr.left, compare, 'repeats');
  });
  return result;
}
