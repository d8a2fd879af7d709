import { FOCUS } from '../optimizer/dependencies.ts';
import { cannotFail } from '../optimizer/flwor.ts';
import { conjuncts, isComparison } from '../optimizer/patterns.ts';
import { holds } from '../optimizer/static-type.ts';
import { soleText } from '../runtime/nodes.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { LARGE_SUBTREE, ownersOfValue } from '../tree/indexes.ts';
import { ATTRIBUTE, ELEMENT } from '../tree/tree.ts';
import { XS } from '../values/atomic-type.ts';
import { CODEPOINT } from '../values/collation.ts';
import { tagOf } from './axes.ts';
import type { Generator } from './generator.ts';
import type { NodeOperand } from './operand.ts';

/** The tag of the nodes that `@name` or `name` finds. */
function holderTag(expr: Expr): number | undefined {
  if (expr.kind !== 'step' || expr.predicates.length > 0) return undefined;
  const kind = expr.axis === 'attribute' ? ATTRIBUTE : expr.axis === 'child' ? ELEMENT : -1;
  return expr.test.nodeKind === kind ? tagOf(expr.test) : undefined;
}

function isProbe(g: Generator, expr: Expr): boolean {
  if (expr.kind === 'cached') return isProbe(g, expr.value);
  const isSafe = expr.kind === 'global' || cannotFail(expr, g.facts);
  return isSafe && g.facts.isFixed(expr, FOCUS) && !holds(g.typeOf(expr), XS.numeric);
}

/**
 * For `item[@key = $text]` and `item[key = $text]`: a name for the rows that the tree's value
 * index offers, which is `null` when it offers none. The predicate still tests each of them.
 */
export function valueCandidates(
  g: Generator,
  { axis, test, predicates }: ExprOf<'step'>,
  { tree, row }: NodeOperand,
): string | undefined {
  const isIndexed = (axis === 'child' || axis === 'descendant') && test.nodeKind === ELEMENT;
  if (!isIndexed || predicates.length === 0) return undefined;
  if (g.facts.isPositional(predicates[0])) return undefined;
  const [condition] = conjuncts(predicates[0]);
  if (!isComparison(condition) || condition.operator !== 'eq') return undefined;
  if (condition.at.scope.defaultCollation !== CODEPOINT.uri) return undefined;
  const { left, right } = condition;
  const [holder, probe] = left.kind === 'step' ? [left, right] : [right, left];
  const tag = holderTag(holder);
  if (tag === undefined || !isProbe(g, probe)) return undefined;
  const candidates = g.mutable('null');
  g.block(`if (${tree}.sizes[${row}] >= ${LARGE_SUBTREE})`, () => {
    const text = g.temp(g.call(soleText, g.boxedValue(probe)));
    g.line(`if (${text} !== null) ${candidates} = ${g.call(ownersOfValue, tree, row, tag, text)};`);
  });
  return candidates;
}
