import type { Clause, Expr, Variable } from './ast.ts';
import { shapeOfClause } from './clause-shapes.ts';
import type { Replace, Role } from './roles.ts';
import { shapeOf } from './shapes.ts';

/** Replaces every direct subexpression in place, in evaluation order. */
export function mapChildren(expr: Expr, replace: Replace): void {
  shapeOf(expr).children(expr, replace);
}

/** Replaces the expressions of one FLWOR clause in place. */
export function mapClause(clause: Clause, replace: Replace): void {
  shapeOfClause(clause).children(clause, replace);
}

/** Every direct subexpression in evaluation order, the bodies of inline functions included. */
export function children(expr: Expr): Expr[] {
  const found: Expr[] = [];
  mapChildren(expr, (child) => {
    found.push(child);
    return child;
  });
  return found;
}

/** A list, so that a recursion over it takes less stack than one through `mapChildren`. */
export function childrenWithRoles(expr: Expr): { child: Expr; role: Role }[] {
  const found: { child: Expr; role: Role }[] = [];
  mapChildren(expr, (child, role) => {
    found.push({ child, role });
    return child;
  });
  return found;
}

export function clauseExpressions(clause: Clause): Expr[] {
  const found: Expr[] = [];
  mapClause(clause, (child) => {
    found.push(child);
    return child;
  });
  return found;
}

/** The variables that an expression itself binds for some of its children. */
export function boundBy(expr: Expr): readonly Variable[] {
  return shapeOf(expr).binds(expr);
}

export function boundByClause(clause: Clause): readonly Variable[] {
  return shapeOfClause(clause).binds(clause);
}

/** The variables of the tuples that these clauses give. */
export function variablesAfter(clauses: readonly Clause[]): Variable[] {
  const start = clauses.findLastIndex(({ kind }) => kind === 'groupBy');
  return clauses.slice(Math.max(start, 0)).flatMap(boundByClause);
}

/** Whether the form itself, and not a child or a function that it names, reads the context item. */
export function readsContextItem(expr: Expr): boolean {
  const { effects } = shapeOf(expr);
  return effects.includes('reads-item') || effects.includes('reads-root');
}

/** The roots and all that is in them, outer expressions first. */
export function everyExpression(roots: readonly Expr[]): Expr[] {
  const all = [...roots];
  for (const expr of all) for (const child of children(expr)) all.push(child);
  return all;
}
