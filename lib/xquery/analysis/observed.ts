import type { Expr, Program } from '../syntax/ast.ts';
import { children } from '../syntax/walk.ts';

/** The children whose scores or matched words an expression asks for. */
function observedChildren(expr: Expr): Expr[] {
  if (expr.kind === 'score') return [expr.operand];
  if (expr.kind === 'flwor')
    return expr.clauses.flatMap((each) => (each.kind === 'for' && each.score ? each.value : []));
  if (expr.kind !== 'call' || expr.callee.kind !== 'builtin') return [];
  return expr.callee.entry.builtin.observesMatches ? expr.args.slice(0, 1) : [];
}

/** Marks the searches inside such children, and in the functions that those name. */
export function markObservedSearches({ body, functions, variables }: Program): void {
  const observed = new Set<Expr>();
  const pending = [body, ...functions.map((each) => each.body)];
  for (const { value } of variables) if (value) pending.push(value);
  for (const expr of pending) {
    for (const child of observedChildren(expr)) observed.add(child);
    for (const child of children(expr)) pending.push(child);
  }
  for (const expr of observed) {
    if (expr.kind === 'containsText') expr.isObserved = true;
    if (expr.kind === 'call' && expr.callee.kind === 'builtin')
      expr.isObserved = expr.callee.entry.builtin.reportsMatches;
    if ((expr.kind === 'call' || expr.kind === 'functionReference') && expr.callee.kind === 'user')
      observed.add(expr.callee.function.body);
    for (const child of children(expr)) observed.add(child);
  }
}
