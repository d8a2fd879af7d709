/** Expressions that look around a node: up to an ancestor and down again, or along its siblings. */
import type { Axis, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import { QName } from '../values/qname.ts';
import { EFFECTS, FOCUS, focusUse } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { constant, downwardSteps, reference, SIDEWAYS_AXES, standardName } from './patterns.ts';

const UPWARD_AXES: readonly Axis[] = ['parent', 'ancestor', 'ancestor-or-self'];

const isOrigin = ({ kind }: Expr): boolean => kind === 'variable' || kind === 'contextItem';

/** Whether an expression only climbs from the focus or from a variable. */
function climbs(expr: Expr): boolean {
  if (expr.kind === 'path') return climbs(expr.right) && (isOrigin(expr.left) || climbs(expr.left));
  if (expr.kind === 'call') return standardName(expr) === 'root' && expr.args.every(isOrigin);
  if (expr.kind !== 'step' || !UPWARD_AXES.includes(expr.axis)) return false;
  // A search from all ancestors mostly stops early, which a value that is kept cannot.
  if (expr.axis !== 'parent' && expr.test.local === undefined && expr.predicates.length === 0)
    return false;
  return expr.predicates.every(({ kind }) => kind === 'literal');
}

/** The first operand of an expression whose other operands give the same whenever that does. */
function soleInput(expr: Expr, facts: Facts): Expr | undefined {
  const isClosed = (part: Expr): boolean => facts.dependencies(part).variables.length === 0;
  if (expr.kind === 'path' || expr.kind === 'simpleMap')
    return isClosed(expr.right) ? expr.left : undefined;
  if (expr.kind === 'filter') return isClosed(expr.predicate) ? expr.input : undefined;
  if (expr.kind !== 'call' || expr.callee.kind !== 'builtin') return undefined;
  if (focusUse(expr.callee.entry, expr.args.length) !== 0) return undefined;
  const isConstant = (arg: Expr): boolean => isClosed(arg) && !facts.has(arg, FOCUS);
  return expr.args.slice(1).every(isConstant) ? expr.args.at(0) : undefined;
}

/** The nearest of the ancestors that a step finds decides which the others are. */
function nearest(climb: Expr): Expr {
  if (climb.kind === 'path') return { ...climb, right: nearest(climb.right) };
  if (climb.kind !== 'step' || climb.axis === 'parent' || climb.predicates.length > 0) return climb;
  return { ...climb, predicates: [constant(climb.at, 1)] };
}

/** For `sum(../line/@price)`, the `..` that alone decides its value, if that takes a search. */
export function anchorOf(expr: Expr, facts: Facts): Expr | undefined {
  let searches = false;
  for (let part: Expr | undefined = expr; part; part = soleInput(part, facts)) {
    if (climbs(part)) return searches ? nearest(part) : undefined;
    if (part.kind !== 'path') continue;
    const { right } = part;
    searches ||= right.kind !== 'step' || !['attribute', 'self'].includes(right.axis);
  }
  return undefined;
}

const isSideways = (expr: Expr): expr is ExprOf<'step'> =>
  expr.kind === 'step' && SIDEWAYS_AXES.includes(expr.axis);

/** `$x/preceding-sibling::a/b/@k` as the path up to the siblings, their step, and the steps after. */
function aroundSiblings(path: Expr): [Expr, ExprOf<'step'>, ExprOf<'step'>[]] | undefined {
  for (let start = path; ; start = start.left) {
    const step = start.kind === 'path' ? start.right : start;
    if (isSideways(step)) {
      const siblings = start;
      const below = downwardSteps(path, (part) => part === siblings);
      return below && [siblings, step, below];
    }
    if (start.kind !== 'path') return undefined;
  }
}

/**
 * `@k = preceding-sibling::a/@k` asks whether there is a `preceding-sibling::a[@k = $probe]`, which
 * a keyed search finds. `varies` tells whether a path is evaluated anew for each comparison.
 */
export function asSiblingSearch(
  comparison: ExprOf<'generalComparison'>,
  facts: Facts,
  varies: (path: Expr) => boolean,
): Expr | undefined {
  const { left, right, operator, at } = comparison;
  if (operator !== 'eq') return undefined;
  const [path, value] = aroundSiblings(right) ? [right, left] : [left, right];
  const parts = aroundSiblings(path);
  if (!parts || !varies(path) || facts.has(comparison, EFFECTS)) return undefined;
  const [siblings, step, below] = parts;
  if (step.predicates.some((predicate) => facts.isPositional(predicate))) return undefined;
  const [first = { ...step, axis: 'self', predicates: [] }, ...others] = below;
  const key = others.reduce<Expr>(
    (start, next) => ({ kind: 'path', at: next.at, left: start, right: next }),
    first,
  );
  const variable: Variable = { name: new QName('', 'probe') };
  facts.declareAs(variable, value);
  const matches: Expr = { ...comparison, left: key, right: reference(at, variable) };
  const search: Expr = { ...step, predicates: [...step.predicates, matches] };
  const found = siblings.kind === 'path' ? { ...siblings, right: search } : search;
  const result: Expr = { kind: 'logical', at, operator: 'and', operands: [found] };
  return { kind: 'flwor', at, clauses: [{ kind: 'let', variable, value }], result };
}
