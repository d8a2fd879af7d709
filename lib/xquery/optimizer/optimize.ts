import type { Expr, Program, UserFunction } from '../syntax/ast.ts';
import { mapChildren } from '../syntax/walk.ts';
import { narrowCollections } from './collections.ts';
import type { Facts } from './facts.ts';
import { simplifyFlwor } from './flwor.ts';
import { hoist } from './hoisting.ts';
import { chooseIndexes } from './indexes.ts';
import { rankByIndex } from './ranking.ts';
import { simplify } from './simplify.ts';

/**
 * Rewrites one body, in place or not, and gives the new one. `owner` is the declared function whose
 * body it is. A pass keeps every result, and raises only errors that evaluating every operand in
 * full would raise. It may skip some, as the specification allows.
 */
export interface Pass {
  name: string;
  run(body: Expr, facts: Facts, owner: UserFunction | undefined): Expr;
}

function simplifyTree(expr: Expr, facts: Facts): Expr {
  if (expr.kind === 'literal' || expr.kind === 'variable') return expr;
  mapChildren(expr, (child) => simplifyTree(child, facts));
  facts.forgetDependenciesOf(expr);
  return expr.kind === 'flwor' ? simplifyFlwor(expr, facts) : simplify(expr, facts);
}

/** In the order in which they run. Each is correct without the others. */
export const PASSES: readonly Pass[] = [
  // Constants, paths, inlining and conditions share a walk, as each makes work for the others.
  { name: 'simplify', run: simplifyTree },
  // While a search still stands in its predicate, and a collection at the start of its path.
  { name: 'rank-by-index', run: rankByIndex },
  // Both depend on which loop changes what.
  { name: 'join-and-hoist', run: hoist },
  // After them, so that a collection without an index keeps its joins and what is hoisted.
  { name: 'narrow-collections', run: narrowCollections },
  // Last, because a choice holds only for the step as it then stands.
  { name: 'choose-indexes', run: chooseIndexes },
];

export function optimizeBody(
  body: Expr,
  facts: Facts,
  passes: readonly Pass[],
  owner?: UserFunction,
): Expr {
  return passes.reduce((expr, pass) => pass.run(expr, facts, owner), body);
}

/** Rewrites a program in place, one body at a time. */
export function optimize(program: Program, facts: Facts, passes = PASSES): void {
  const optimized = (body: Expr, owner?: UserFunction): Expr =>
    optimizeBody(body, facts, passes, owner);
  for (const declared of program.functions) declared.body = optimized(declared.body, declared);
  for (const declaration of [...program.variables, program.contextItem]) {
    declaration.value &&= optimized(declaration.value);
  }
  program.body = optimized(program.body);
}
