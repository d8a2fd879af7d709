import type { Site } from '../context/static-context.ts';
import type { Axis, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import { isAtomic } from '../values/atomic.ts';
import type { Comparator } from '../values/compare.ts';
import { NS } from '../values/namespaces.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import type { Value } from '../values/sequence.ts';

/** The comparison that holds with the operands swapped. */
export const MIRRORED: Record<Comparator, Comparator> = {
  eq: 'eq',
  ne: 'ne',
  lt: 'gt',
  le: 'ge',
  gt: 'lt',
  ge: 'le',
};

export const SIDEWAYS_AXES: readonly Axis[] = [
  'following',
  'preceding',
  'following-sibling',
  'preceding-sibling',
];

/** Whether an expression gives a value that is kept, and so may be the very same one again. */
export function isStored({ kind }: Expr): boolean {
  return kind === 'variable' || kind === 'global' || kind === 'cached' || kind === 'constant';
}

export type Comparison = ExprOf<'generalComparison'> | ExprOf<'valueComparison'>;

export function isComparison(expr: Expr): expr is Comparison {
  return expr.kind === 'generalComparison' || expr.kind === 'valueComparison';
}

/** The local name of the `fn:` function that an expression calls, or else the empty string. */
export function standardName(expr: Expr): string {
  if (expr.kind !== 'call' || expr.callee.kind !== 'builtin') return '';
  const { name } = expr.callee.entry;
  return name.uri === NS.fn ? name.local : '';
}

/** Whether an expression calls a built-in function that gives the documents of a collection. */
export function opensCollection(expr: Expr): boolean {
  if (expr.kind !== 'call' || expr.callee.kind !== 'builtin') return false;
  return expr.callee.entry.builtin.opensCollection === true;
}

/** The expression that a global variable, or a call without arguments, stands for as it is. */
export function definitionOf(expr: Expr): Expr | undefined {
  const keeps = (type?: SequenceType): boolean =>
    !type || ['node', 'item'].includes(type.item.kind);
  if (expr.kind === 'global') {
    const { external, type, value } = expr.variable;
    return !external && keeps(type) ? value : undefined;
  }
  if (expr.kind !== 'call' || expr.callee.kind !== 'user' || expr.args.length > 0) return undefined;
  const { effects, result, body } = expr.callee.function;
  return !effects && keeps(result) ? body : undefined;
}

/** The value of a literal or a constant, or else `undefined`. */
export function knownValue(expr: Expr): Value | undefined {
  if (expr.kind === 'literal' || expr.kind === 'constant') return expr.value;
  return expr.kind === 'sequence' && expr.items.length === 0 ? null : undefined;
}

export function constant(at: Site, value: Value): Expr {
  if (value === null) return { kind: 'sequence', at, items: [] };
  return isAtomic(value) ? { kind: 'literal', at, value } : { kind: 'constant', at, value };
}

export function reference(at: Site, variable: Variable): Expr {
  return { kind: 'variable', at, variable };
}

/** The steps of a path that only goes to children and attributes, from the focus or an origin. */
export function downwardSteps(
  expr: Expr,
  isOrigin: (start: Expr) => boolean,
): ExprOf<'step'>[] | undefined {
  if (isOrigin(expr)) return [];
  const last = expr.kind === 'path' ? expr.right : expr;
  if (last.kind !== 'step' || last.predicates.length > 0) return undefined;
  if (last.axis !== 'child' && last.axis !== 'attribute') return undefined;
  const start: Expr = expr.kind === 'path' ? expr.left : { kind: 'contextItem', at: expr.at };
  const steps = downwardSteps(start, isOrigin);
  steps?.push(last);
  return steps;
}

export function conjuncts(expr: Expr): Expr[] {
  const isConjunction = expr.kind === 'logical' && expr.operator === 'and';
  return isConjunction ? expr.operands.flatMap(conjuncts) : [expr];
}
