import type { Expr, ExprOf, ValueIndex } from '../syntax/ast.ts';
import { children } from '../syntax/walk.ts';
import { XS } from '../values/atomic-type.ts';
import { CODEPOINT } from '../values/collation.ts';
import { ELEMENT, TEXT } from '../values/tree.ts';
import { FOCUS } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { cannotFail } from './flwor.ts';
import { chooseSearch } from './keyed-searches.ts';
import { conjuncts, downwardSteps, isComparison } from './patterns.ts';
import { holds } from './static-type.ts';

/** A probe is evaluated before the step, even where the predicate would never be. */
function isProbe(expr: Expr, facts: Facts): boolean {
  if (expr.kind === 'cached') return isProbe(expr.value, facts);
  const isSafe = expr.kind === 'global' || cannotFail(expr, facts);
  return isSafe && facts.isFixed(expr, FOCUS) && !holds(facts.typeOf(expr), XS.numeric);
}

/** For `item[@key = $text]` and `item[a/b = $text]`. */
function valueIndexFor(
  { axis, test, predicates }: ExprOf<'step'>,
  facts: Facts,
): ValueIndex | undefined {
  const isIndexed = (axis === 'child' || axis === 'descendant') && test.nodeKind === ELEMENT;
  if (!isIndexed || predicates.length === 0) return undefined;
  if (facts.isPositional(predicates[0])) return undefined;
  const [condition] = conjuncts(predicates[0]);
  if (!isComparison(condition) || condition.operator !== 'eq') return undefined;
  if (condition.at.scope.defaultCollation !== CODEPOINT.uri) return undefined;
  const { left, right } = condition;
  const [key, probe] = isProbe(right, facts) ? [left, right] : [right, left];
  const steps = downwardSteps(key, ({ kind }) => kind === 'contextItem');
  const holder = steps?.at(-1)?.test ?? test;
  const isSelective = holder.local !== undefined || holder.nodeKind === TEXT;
  if (!steps || !isSelective || !isProbe(probe, facts)) return undefined;
  return { holder, depth: steps.length, probe };
}

/** Marks the steps whose nodes a tree's value index can find, and the keyed searches. */
export function chooseIndexes(body: Expr, facts: Facts): Expr {
  const pending = [body];
  for (const expr of pending) {
    const parts = children(expr);
    if (expr.kind === 'step') expr.index = valueIndexFor(expr, facts);
    chooseSearch(expr, facts);
    for (const part of parts) pending.push(part);
  }
  return body;
}
