import type { Clause, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import type { Role } from '../syntax/roles.ts';
import {
  boundByClause,
  childrenWithRoles,
  clauseExpressions,
  mapChildren,
} from '../syntax/walk.ts';
import { XS } from '../values/atomic-type.ts';
import { VOLATILE } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { conjuncts, downwardSteps, isComparison, standardName } from './patterns.ts';
import { holds, holdsNodes, holdsText } from './static-type.ts';

type Flwor = ExprOf<'flwor'>;

/** Each clause is compared with every other, so longer, generated expressions stay as they are. */
export const MOST_CLAUSES = 200;

/** Whether an expression gives a value whatever its variables hold. Such a one may move freely. */
export function cannotFail(expr: Expr, facts: Facts): boolean {
  const isSafe = (inner: Expr): boolean => cannotFail(inner, facts);
  const isSafeTest = (inner: Expr): boolean => isSafeCondition(inner, facts);
  switch (expr.kind) {
    case 'literal':
    case 'constant':
    case 'variable':
      return true;
    case 'global':
      return expr.variable.isAlwaysBound === true;
    case 'path': {
      const { left, right } = expr;
      const isPlainStep =
        right.kind === 'step' && right.predicates.every(({ kind }) => kind === 'literal');
      return isPlainStep && holdsNodes(facts.typeOf(left)) && isSafe(left);
    }
    case 'generalComparison': {
      const types = [facts.typeOf(expr.left), facts.typeOf(expr.right)];
      const areAlike = types.every(holdsText) || types.every((type) => holds(type, XS.numeric));
      return areAlike && isSafe(expr.left) && isSafe(expr.right);
    }
    case 'logical':
      return expr.operands.every(isSafeTest);
    case 'call':
      if (standardName(expr) === 'not') return isSafeTest(expr.args[0]);
      return ['exists', 'empty', 'count'].includes(standardName(expr)) && isSafe(expr.args[0]);
    default:
      return false;
  }
}

export function isSafeCondition(condition: Expr, facts: Facts): boolean {
  const type = facts.typeOf(condition);
  return (
    cannotFail(condition, facts) &&
    (holdsNodes(type) || (type.max === 1 && holds(type, XS.boolean)))
  );
}

/** Whether a condition may be tested before a clause instead of after it. */
function canPrecede(condition: Expr, clause: Clause, facts: Facts): boolean {
  if (boundByClause(clause).some((variable) => facts.uses(condition, variable))) return false;
  if (clauseExpressions(clause).some((expr) => facts.has(expr, VOLATILE))) return false;
  if (clause.kind === 'let') return !clause.variable.type && !facts.has(condition, VOLATILE);
  // Another condition may guard this one, and a loop may never reach it.
  return (clause.kind === 'for' || clause.kind === 'where') && isSafeCondition(condition, facts);
}

/** Splits conditions at `and`, and tests each as early as it can be tested. */
function advanceConditions(flwor: Flwor, facts: Facts): void {
  const clauses: Clause[] = [];
  for (const clause of flwor.clauses) {
    if (clause.kind !== 'where') {
      clauses.push(clause);
      continue;
    }
    for (const condition of conjuncts(clause.condition)) {
      let index = clauses.length;
      while (index > 0 && canPrecede(condition, clauses[index - 1], facts)) index--;
      while (clauses[index]?.kind === 'where') index++;
      clauses.splice(index, 0, { kind: 'where', condition });
    }
  }
  flwor.clauses = clauses;
}

/** Whether a child is evaluated once at most, with its parent's focus and its parent's errors. */
function takesInlining({ runs, focus, sealed }: Role): boolean {
  return runs !== 'repeated' && focus === 'same' && !sealed;
}

/** Puts `value` in the place of the only use of `variable`, if that is evaluated once at most. */
function substitute(expr: Expr, variable: Variable, value: Expr, facts: Facts): Expr | undefined {
  if (expr.kind === 'variable') return value;
  const users = childrenWithRoles(expr).filter(({ child }) => facts.uses(child, variable));
  if (users.length !== 1 || !takesInlining(users[0].role)) return undefined;
  const user = users[0].child;
  const replaced = substitute(user, variable, value, facts);
  if (!replaced) return undefined;
  mapChildren(expr, (child) => (child === user ? replaced : child));
  facts.forgetDependenciesOf(expr);
  return expr;
}

/** A value that is used once is computed where it is used, so that it need not be stored. */
function inlineLet(flwor: Flwor, index: number, facts: Facts): void {
  const clause = flwor.clauses[index];
  if (clause.kind !== 'let' || clause.variable.type || facts.has(clause.value, VOLATILE)) return;
  const { variable, value } = clause;
  const later = flwor.clauses.slice(index + 1);
  if (later.some(({ kind }) => kind === 'groupBy')) return;
  const users = [...later.flatMap(clauseExpressions), flwor.result].filter((expr) =>
    facts.uses(expr, variable),
  );
  const barrier = later.findIndex(({ kind }) => kind !== 'let' && kind !== 'where');
  const reachable =
    barrier < 0
      ? [...later.flatMap(clauseExpressions), flwor.result]
      : [
          ...later.slice(0, barrier).flatMap(clauseExpressions),
          ...(later[barrier].kind === 'for' ? clauseExpressions(later[barrier]) : []),
        ];
  if (users.length !== 1 || !reachable.includes(users[0])) return;
  const replaced = substitute(users[0], variable, value, facts);
  if (!replaced) return;
  flwor.clauses.splice(index, 1);
  mapChildren(flwor, (child) => (child === users[0] ? replaced : child));
}

/** `for $x in //item where $x/@id = 'a'` is `for $x in //item[@id = 'a']`, which an index serves. */
function moveIntoStep(flwor: Flwor, index: number): void {
  const [loop, where] = flwor.clauses.slice(index, index + 2);
  if (loop.kind !== 'for' || where?.kind !== 'where' || !isPlainLoop(loop)) return;
  const { value, variable } = loop;
  const { condition } = where;
  if (value.kind !== 'path' || value.right.kind !== 'step' || value.right.predicates.length > 0)
    return;
  if (!isComparison(condition) || condition.operator !== 'eq') return;
  if (!['literal', 'constant', 'global'].includes(condition.right.kind)) return;
  const steps = downwardSteps(
    condition.left,
    (start) => start.kind === 'variable' && start.variable === variable,
  );
  if (!steps?.length) return;
  const key = steps
    .slice(1)
    .reduce<Expr>((left, right) => ({ kind: 'path', at: right.at, left, right }), steps[0]);
  loop.value = { ...value, right: { ...value.right, predicates: [{ ...condition, left: key }] } };
  flwor.clauses.splice(index + 1, 1);
}

function isPlainLoop({
  position,
  score,
  allowingEmpty,
  variable,
}: Extract<Clause, { kind: 'for' }>): boolean {
  return !position && !score && !allowingEmpty && !variable.type;
}

/** `for $x in $input return $x` is `$input`. */
export function withoutIdleClauses(flwor: Flwor): Expr {
  const { clauses, result } = flwor;
  const last = clauses.at(-1);
  if (!last) return result;
  if (last.kind !== 'for' || !isPlainLoop(last)) return flwor;
  if (result.kind !== 'variable' || result.variable !== last.variable) return flwor;
  return withoutIdleClauses({ ...flwor, clauses: clauses.slice(0, -1), result: last.value });
}

export function simplifyFlwor(flwor: Flwor, facts: Facts): Expr {
  if (flwor.clauses.length > MOST_CLAUSES) return flwor;
  for (let index = flwor.clauses.length - 1; index >= 0; index--) inlineLet(flwor, index, facts);
  advanceConditions(flwor, facts);
  for (let index = 0; index < flwor.clauses.length; index++) moveIntoStep(flwor, index);
  return withoutIdleClauses(flwor);
}
