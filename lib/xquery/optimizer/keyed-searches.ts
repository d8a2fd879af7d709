/**
 * Finds the conditions that compare a key of each item with a value, where no join could take their
 * place. The conditions stay as they are; an index only tells which items are worth testing.
 */
import type { Axis, Clause, Expr, ExprOf, KeyedSearch, Variable } from '../syntax/ast.ts';
import { children } from '../syntax/walk.ts';
import { ATTRIBUTE } from '../values/tree.ts';
import { EFFECTS, FOCUS } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { MOST_CLAUSES } from './flwor.ts';
import { conjuncts, constant, isComparison, isStored, SIDEWAYS_AXES } from './patterns.ts';
import { holdsText } from './static-type.ts';

type Step = ExprOf<'step'>;

const SEARCHED_AXES: readonly Axis[] = ['child', 'descendant', ...SIDEWAYS_AXES];
/** The code of keys, probes and guards is written twice, so they must be small. */
const MOST_PARTS = 40;

function isSmall(expr: Expr): boolean {
  const parts = [expr];
  for (const part of parts) {
    if (part.kind === 'inlineFunction' || part.kind === 'flwor') return false;
    for (const child of children(part)) parts.push(child);
    if (parts.length > MOST_PARTS) return false;
  }
  return true;
}

function disjuncts(expr: Expr): Expr[] {
  const isDisjunction = expr.kind === 'logical' && expr.operator === 'or';
  return isDisjunction ? expr.operands.flatMap(disjuncts) : [expr];
}

/** How conditions see an item: as `variable`, or else as their focus. */
interface View {
  variable?: Variable;
  /** Whether an expression has one value for all items, which can be computed before the loop. */
  isOuter(expr: Expr): boolean;
  /** Whether searches from many nodes share one index, so that even a fixed condition gains. */
  isShared?: boolean;
}

/** The search for the first of these conditions that is one or several equalities with a key. */
function searchFor(conditions: readonly Expr[], view: View, facts: Facts): KeyedSearch | undefined {
  const { variable } = view;
  const isOfItem = (expr: Expr): boolean =>
    facts.dependencies(expr).variables.every((used) => used === variable) &&
    !(variable && facts.has(expr, FOCUS)) &&
    !view.isOuter(expr);
  const equality = (expr: Expr): KeyedSearch['equalities'] => {
    if (!isComparison(expr) || expr.operator !== 'eq') return [];
    const [key, probe] = view.isOuter(expr.right)
      ? [expr.left, expr.right]
      : [expr.right, expr.left];
    const isKeyed = isOfItem(key) && view.isOuter(probe) && key.kind !== 'range';
    return isKeyed ? [{ key, probe, general: expr.kind === 'generalComparison', at: expr.at }] : [];
  };
  const itemGuards: Expr[] = [];
  const outerGuards: Expr[] = [];
  for (const condition of conditions) {
    if (facts.has(condition, EFFECTS)) return undefined;
    if (!isSmall(condition)) continue;
    if (isOfItem(condition)) itemGuards.push(condition);
    else if (view.isOuter(condition)) outerGuards.push(condition);
    else {
      const alternatives = disjuncts(condition).map(equality);
      if (alternatives.every(({ length }) => length > 0))
        return { variable, itemGuards, outerGuards, equalities: alternatives.flat() };
    }
  }
  if (!view.isShared || itemGuards.length === 0) return undefined;
  // All items that pass the guards have the same key.
  const { at } = itemGuards[0];
  const key = constant(at, true);
  return { itemGuards, outerGuards, equalities: [{ key, probe: key, general: false, at }] };
}

export function searchInPredicates(
  predicates: readonly Expr[],
  facts: Facts,
  isShared = false,
): KeyedSearch | undefined {
  // A condition without variables is the same for each search, so it is no more than a guard.
  if (!isShared && predicates.every((each) => facts.dependencies(each).variables.length === 0))
    return undefined;
  const positional = predicates.findIndex((predicate) => facts.isPositional(predicate));
  const conditions = predicates
    .slice(0, positional < 0 ? undefined : positional)
    .flatMap(conjuncts);
  return searchFor(conditions, { isOuter: (expr) => !facts.has(expr, FOCUS), isShared }, facts);
}

function isSearchable({ axis, test }: Step): boolean {
  return SEARCHED_AXES.includes(axis) && (test.nodeKind ?? 0) < ATTRIBUTE;
}

/** For a loop over `value`. Gives the search of a stored list, or marks a copy of the last step. */
function searchLoop(
  loop: { variable: Variable; value: Expr; search?: KeyedSearch },
  conditions: readonly Expr[],
  inner: readonly Variable[],
  facts: Facts,
): void {
  const { variable, value } = loop;
  if (variable.type || conditions.length === 0 || facts.typeOf(value).max <= 1) return;
  // The last step of a path has another focus than the conditions.
  const isOuter = (expr: Expr): boolean =>
    ![variable, ...inner].some((bound) => facts.uses(expr, bound)) &&
    !(value.kind === 'path' && facts.has(expr, FOCUS));
  const search = searchFor(conditions, { variable, isOuter }, facts);
  const step = value.kind === 'path' ? value.right : value;
  if (isStored(value)) loop.search = search;
  else if (search && step.kind === 'step' && isSearchable(step) && step.predicates.length === 0) {
    const right = { ...step, search };
    loop.value = value.kind === 'path' ? { ...value, right } : right;
  }
}

function searchClauses(clauses: readonly Clause[], facts: Facts): void {
  if (clauses.length > MOST_CLAUSES) return;
  for (const [index, loop] of clauses.entries()) {
    if (loop.kind !== 'for' || loop.position || loop.score || loop.allowingEmpty) continue;
    const conditions: Expr[] = [];
    const inner: Variable[] = [];
    for (const clause of clauses.slice(index + 1)) {
      if (clause.kind === 'where') conditions.push(...conjuncts(clause.condition));
      else if (clause.kind === 'let' && !facts.has(clause.value, EFFECTS))
        inner.push(clause.variable);
      else break;
    }
    searchLoop(loop, conditions, inner, facts);
  }
}

/** Marks an expression, if it is a loop whose items a keyed search can find. */
export function chooseSearch(expr: Expr, facts: Facts): void {
  if (expr.kind === 'step' && expr.predicates.length > 0 && isSearchable(expr)) {
    const isServed = expr.index && holdsText(facts.typeOf(expr.index.probe));
    if (!isServed)
      expr.search = searchInPredicates(expr.predicates, facts, SIDEWAYS_AXES.includes(expr.axis));
  } else if (expr.kind === 'filter' && isStored(expr.input) && facts.typeOf(expr.input).max > 1)
    expr.search = searchInPredicates([expr.predicate], facts);
  else if (expr.kind === 'flwor') searchClauses(expr.clauses, facts);
  else if (expr.kind === 'quantified' && !expr.every)
    searchLoop(expr, conjuncts(expr.condition), [], facts);
}
