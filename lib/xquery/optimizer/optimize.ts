import type { Expr, Program } from '../syntax/ast.ts';
import { mapChildren } from '../syntax/walk.ts';
import type { Facts } from './facts.ts';
import { simplifyFlwor } from './flwor.ts';
import { Hoister } from './hoisting.ts';
import { simplify } from './simplify.ts';

function simplifyTree(expr: Expr, facts: Facts): Expr {
  if (expr.kind === 'literal' || expr.kind === 'variable') return expr;
  mapChildren(expr, (child) => simplifyTree(child, facts));
  facts.forgetDependenciesOf(expr);
  return expr.kind === 'flwor' ? simplifyFlwor(expr, facts) : simplify(expr, facts);
}

/**
 * Rewrites a program in place. A rewrite keeps every result, and raises only errors that
 * evaluating every operand in full would raise. It may skip some, as the specification allows.
 */
export function optimize(program: Program, facts: Facts): void {
  const hoister = new Hoister(facts);
  const optimized = (expr: Expr): Expr => hoister.visit(simplifyTree(expr, facts));
  for (const declared of program.functions) {
    declared.body = simplifyTree(declared.body, facts);
    hoister.visitFunction(declared);
  }
  for (const declaration of [...program.variables, program.contextItem]) {
    declaration.value &&= optimized(declaration.value);
  }
  program.body = optimized(program.body);
}
