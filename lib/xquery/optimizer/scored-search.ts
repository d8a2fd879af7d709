/** Finds the one search that gives each binding of a loop the score of its document. */
import type { Clause, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import { toDouble } from '../values/cast.ts';
import { isNumeric } from '../values/numeric.ts';
import { DOCUMENT, ELEMENT, TEXT } from '../values/tree.ts';
import { OBSERVED } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { conjuncts, isComparison } from './patterns.ts';

export type ContainsText = ExprOf<'containsText'>;
type IsOrigin = (expr: Expr) => boolean;

/** A path or filter that takes each of its nodes from one document of `origin` alone. */
export interface Walk {
  origin: Expr;
  /** The conditions on the items of the origin, and then those on the nodes of each step. */
  groups: Expr[][];
}

export function walkOf(expr: Expr, facts: Facts): Walk {
  if (expr.kind === 'filter' && !facts.isPositional(expr.predicate)) {
    const walk = walkOf(expr.input, facts);
    walk.groups[walk.groups.length - 1].push(...conjuncts(expr.predicate));
    return walk;
  }
  if (expr.kind !== 'path' || expr.right.kind !== 'step') return { origin: expr, groups: [[]] };
  const walk = walkOf(expr.left, facts);
  walk.groups.push(expr.right.predicates.flatMap(conjuncts));
  return walk;
}

const isFocus: IsOrigin = ({ kind }) => kind === 'contextItem';
const isUseOf =
  (variable: Variable): IsOrigin =>
  (expr) =>
    expr.kind === 'variable' && expr.variable === variable;

/** The steps from the origin, if the expression is nothing else. */
function stepsOf(expr: Expr, isOrigin: IsOrigin): ExprOf<'step'>[] | undefined {
  if (isOrigin(expr)) return [];
  if (expr.kind === 'step') return isOrigin === isFocus ? [expr] : undefined;
  if (expr.kind !== 'path' || expr.right.kind !== 'step') return undefined;
  const before = stepsOf(expr.left, isOrigin);
  return before && [...before, expr.right];
}

/**
 * Whether it searches text nodes of the origin's document, which are all that an index has words of.
 * An item of a collection counts as a document, since no other collection can be ranked.
 */
function searchesOwnText(
  { input }: ContainsText,
  isOrigin: IsOrigin,
  startsAtDocument: boolean,
  facts: Facts,
): boolean {
  if (!stepsOf(input, isOrigin) || facts.has(input, OBSERVED)) return false;
  const { item } = facts.typeOf(input);
  if (startsAtDocument && isOrigin(input)) return true;
  if (item.kind !== 'node') return false;
  return item.nodeKind === ELEMENT || item.nodeKind === TEXT || item.nodeKind === DOCUMENT;
}

/** For `for $x score $s in`: the search that all the walk's nodes have passed, if there is no other. */
export function searchOfWalk({ groups }: Walk, facts: Facts): ContainsText | undefined {
  const observed = groups.flat().filter((each) => facts.has(each, OBSERVED));
  const [search] = observed;
  if (observed.length !== 1 || search.kind !== 'containsText') return undefined;
  if (search.ignored && facts.has(search.ignored, OBSERVED)) return undefined;
  return searchesOwnText(search, isFocus, groups[0].includes(search), facts) ? search : undefined;
}

function areSameLists<Member>(
  left: readonly Member[],
  right: readonly Member[],
  areSame: (left: Member, right: Member) => boolean,
): boolean {
  return left.length === right.length && left.every((each, index) => areSame(each, right[index]));
}

/** It knows only the forms that the words of a search usually have. */
function areSameValues(left: Expr, right: Expr): boolean {
  if (left.kind === 'literal' && right.kind === 'literal') return left.value === right.value;
  if (left.kind === 'textSearch' && right.kind === 'textSearch') {
    const areAlike = JSON.stringify(left.selection) === JSON.stringify(right.selection);
    return areAlike && areSameLists(left.operands, right.operands, areSameValues);
  }
  const isVariable = left.kind === 'variable' || left.kind === 'global';
  return isVariable && right.kind === left.kind && left.variable === right.variable;
}

function areSameSteps(left: ExprOf<'step'>, right: ExprOf<'step'>): boolean {
  const arePlain = left.predicates.length + right.predicates.length === 0;
  const [first, second] = [left.test, right.test].map((test) => JSON.stringify(test));
  return arePlain && left.axis === right.axis && first === second;
}

/** Whether a condition is `$score > 0`, or asks for more. */
function demandsScore(condition: Expr, score: Variable): boolean {
  if (!isComparison(condition) || !isUseOf(score)(condition.left)) return false;
  const { operator, right } = condition;
  if (operator !== 'gt' || right.kind !== 'literal') return false;
  return isNumeric(right.value) && toDouble(right.value) >= 0;
}

/**
 * For `let score $s := $x contains text …`: that search, if only bindings that pass it are kept.
 * Any other would have the score 0, whatever its document.
 */
export function searchOfLet(
  [variable, score]: [Variable, Variable],
  { groups }: Walk,
  clauses: readonly Clause[],
  facts: Facts,
): ContainsText | undefined {
  const binding = clauses.find((clause) => clause.kind === 'let' && clause.variable === score);
  if (binding?.kind !== 'let' || binding.value.kind !== 'score') return undefined;
  const search = binding.value.operand;
  const isBinding = isUseOf(variable);
  if (search.kind !== 'containsText' || search.ignored) return undefined;
  const steps = stepsOf(search.input, isBinding);
  if (!steps || !searchesOwnText(search, isBinding, groups.length === 1, facts)) return undefined;
  const repeatsSearch = (condition: Expr, isOrigin: IsOrigin): boolean => {
    if (condition.kind !== 'containsText' || condition.ignored) return false;
    const own = stepsOf(condition.input, isOrigin);
    const isSameInput = own !== undefined && areSameLists(own, steps, areSameSteps);
    return isSameInput && areSameValues(condition.search, search.search);
  };
  const inWhere = clauses
    .flatMap((clause) => (clause.kind === 'where' ? conjuncts(clause.condition) : []))
    .some((condition) => demandsScore(condition, score) || repeatsSearch(condition, isBinding));
  const inPredicate = groups[groups.length - 1].some((condition) =>
    repeatsSearch(condition, isFocus),
  );
  return inWhere || inPredicate ? search : undefined;
}
