import type { Site } from '../context/static-context.ts';
import { type Comparison, MIRRORED } from '../optimizer/patterns.ts';
import { atomized, holds, holdsNodes, holdsText, mayHoldNumbers } from '../optimizer/static-type.ts';
import { hasValue } from '../runtime/nodes.ts';
import { compareSequences, type ComparisonRules } from '../runtime/operators.ts';
import type { Comparator, Expr, ExprOf } from '../syntax/ast.ts';
import { XS } from '../values/atomic-type.ts';
import { atomize } from '../values/atomize.ts';
import { CODEPOINT, compareCodepoints, resolveCollation } from '../values/collation.ts';
import { compareGeneral, compareValues } from '../values/compare.ts';
import { atomicValue, atomizeItem } from './atomization.ts';
import type { Generator } from './generator.ts';
import {
  box,
  boxed,
  doubleOf,
  isUntyped,
  type Operand,
  present,
  textOf,
  unlessEmpty,
} from './operand.ts';
import { isStream } from './streams.ts';

export const JS_COMPARATORS: Record<Comparator, string> = {
  eq: '===',
  ne: '!==',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
};

export function comparisonRules(operator: Comparator, { scope }: Site): ComparisonRules {
  const collation = resolveCollation(scope.defaultCollation);
  return { operator, collation, namespaces: scope.namespaces };
}

function textCondition(g: Generator, operator: Comparator, left: Operand, right: Operand): string {
  if (operator !== 'eq' && operator !== 'ne') {
    const order = g.call(compareCodepoints, textOf(g, left), textOf(g, right));
    return `${order} ${JS_COMPARATORS[operator]} 0`;
  }
  const [node, other] = left.form === 'node' ? [left, right] : [right, left];
  const isEqual =
    node.form === 'node'
      ? g.call(hasValue, node.tree, node.row, textOf(g, other))
      : `${textOf(g, left)} === ${textOf(g, right)}`;
  return operator === 'eq' ? isEqual : `!(${isEqual})`;
}

/** Compares two items that are nodes or atomic values. */
function pairCondition(g: Generator, expr: Comparison, left: Operand, right: Operand): string {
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
    return `${doubleOf(g, left)} ${JS_COMPARATORS[operator]} ${doubleOf(g, right)}`;
  }
  const [first, second] = operands.map((operand) => atomizeItem(g, operand, at));
  const args = [g.ref(operator), box(g, first), box(g, second), g.ref(collation)];
  const general = isGeneral
    ? g.call(compareGeneral, ...args, g.ref(namespaces))
    : g.call(compareValues, ...args);
  return withShortcuts(expr, first, second, general);
}

/** Puts the cases of two small integers and of two strings before the general one. */
function withShortcuts(expr: Comparison, left: Operand, right: Operand, general: string): string {
  if (left.form === 'node' || right.form === 'node') return general;
  const { operator, at } = expr;
  const both = (kind: string): string =>
    `typeof ${left.js} === '${kind}' && typeof ${right.js} === '${kind}'`;
  const operands = [left, right];
  const cases: string[] = [];
  if (operands.every(({ form, type }) => form !== 'untyped' && mayHoldNumbers(type))) {
    cases.push(both('number'));
  }
  const isEquality = operator === 'eq' || operator === 'ne';
  const mayBeText = operands.every(({ type }) => !holds(type, XS.numeric));
  if (isEquality && mayBeText && at.scope.defaultCollation === CODEPOINT.uri) cases.push(both('string'));
  if (cases.length === 0) return general;
  return `(${cases.join(' || ')} ? ${left.js} ${JS_COMPARATORS[operator]} ${right.js} : ${general})`;
}

/** An expression for a value comparison, which is `ifEmpty` if an operand is empty. */
export function valueComparison(g: Generator, expr: ExprOf<'valueComparison'>, ifEmpty: string): string {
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

/** The operand that is evaluated once, with its items as nodes or atomic values. */
function fixedSide(g: Generator, expr: Expr): Operand {
  const operand = g.value(expr);
  const { type } = operand;
  if (holdsNodes(type) && type.max === 1 && isUntyped(operand)) return atomizeItem(g, operand, expr.at);
  if (holdsNodes(type) || type.item.kind === 'atomic') return operand;
  return g.compute(expr.at, g.call(atomize, box(g, operand)), atomized(type));
}

export function generalComparison(g: Generator, expr: ExprOf<'generalComparison'>): string {
  const { left, right, operator, at } = expr;
  const [leftType, rightType] = [g.typeOf(left), g.typeOf(right)];
  const isLoopWorthwhile =
    [left, right].every((operand) => operand.kind !== 'range') &&
    ((isScanned(g, left) && isScanned(g, right)) || [leftType, rightType].some(holdsNodes));
  if (!isLoopWorthwhile) {
    const [first, second] = [boxed(g, g.value(left)), boxed(g, g.value(right))];
    const swaps = left.kind === 'range';
    const rules = g.ref(comparisonRules(swaps ? MIRRORED[operator] : operator, at));
    const operands = swaps ? [second.js, first.js] : [first.js, second.js];
    g.mark(at);
    return withShortcuts(expr, first, second, g.call(compareSequences, rules, ...operands));
  }
  const scansLeft = isScanned(g, left) && (leftType.max > 1 || rightType.max <= 1 || !isScanned(g, right));
  const fixed = fixedSide(g, scansLeft ? right : left);
  const result = g.mutable(false);
  g.escapable((leave) => {
    const compareWithFixed = (item: Operand): void =>
      g.eachOf(fixed, (other) => {
        const condition = scansLeft ? pairCondition(g, expr, item, other) : pairCondition(g, expr, other, item);
        g.line(`if (${condition}) { ${result} = true; ${leave} }`);
      });
    g.each(scansLeft ? left : right, compareWithFixed, 'repeats');
  });
  return result;
}
