/**
 * Ends a FLWOR expression once it has given all that is taken from it. Generated code does so by
 * itself only for `head` and for a position that is compared with a literal.
 */
import type { Operation } from '../calls/operation.ts';
import type { Clause, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import { boundByClause } from '../syntax/walk.ts';
import { isAtomic } from '../values/atomic.ts';
import { toDouble } from '../values/cast.ts';
import { isNumeric } from '../values/numeric.ts';
import { QName } from '../values/qname.ts';
import { count, itemAt, type Value } from '../values/sequence.ts';
import { FOCUS } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { isComparison, reference, standardName } from './patterns.ts';
import { BOOLEAN } from './static-type.ts';

/** What is not one number sets no bound, and is left to the expression that wanted one. */
function boundOf(value: Value): number {
  const item = count(value) === 1 ? itemAt(value, 0) : null;
  return isAtomic(item) && isNumeric(item) ? toDouble(item) : Infinity;
}

/** The bounds are the last position that is wanted, or the first and how many. */
const IS_WANTED: Operation = {
  name: 'is-wanted',
  type: BOOLEAN,
  effects: [],
  value: (position: number, first: Value, length: Value = 1) =>
    !(position >= Math.round(boundOf(first)) + Math.round(boundOf(length))),
};

const hidden = (local: string): Variable => ({ name: new QName('', local) });

/** Binds each bound once, for the stop and for what `use` makes of the shortened input. */
function stopping(input: Expr, bounds: Expr[], use: (input: Expr, bounds: Expr[]) => Expr): Expr {
  const { at } = input;
  const lets = bounds.map((value) => ({ kind: 'let' as const, variable: hidden('bound'), value }));
  const references = (): Expr[] => lets.map(({ variable }) => reference(at, variable));
  const [variable, position] = [hidden('item'), hidden('position')];
  const args = [reference(at, position), ...references()];
  const clauses: Clause[] = [
    { kind: 'for', variable, position, allowingEmpty: false, value: input },
    { kind: 'while', condition: { kind: 'operation', at, operation: IS_WANTED, data: [], args } },
  ];
  const shortened: Expr = { kind: 'flwor', at, clauses, result: reference(at, variable) };
  return { kind: 'flwor', at, clauses: lets, result: use(shortened, references()) };
}

function stoppingFilter(filter: ExprOf<'filter'>, facts: Facts): Expr {
  const { input, predicate } = filter;
  if (!isComparison(predicate) || standardName(predicate.left) !== 'position') return filter;
  const { operator, right } = predicate;
  if (!['le', 'lt', 'eq'].includes(operator) || !facts.isFixed(right, FOCUS)) return filter;
  if (right.kind === 'literal') return filter;
  return stopping(input, [right.kind === 'range' ? right.right : right], (shortened, [bound]) => ({
    ...filter,
    input: shortened,
    predicate: { ...predicate, right: right.kind === 'range' ? { ...right, right: bound } : bound },
  }));
}

/** For `subsequence` of, and a filter by position on, an input for which `isWorthStopping`. */
export function withEarlyStop(
  expr: Expr,
  isWorthStopping: (input: Expr) => boolean,
  facts: Facts,
): Expr {
  if (expr.kind === 'filter' && isWorthStopping(expr.input)) return stoppingFilter(expr, facts);
  if (expr.kind !== 'call' || standardName(expr) !== 'subsequence') return expr;
  const [input, ...bounds] = expr.args;
  if (bounds.length < 2 || !isWorthStopping(input)) return expr;
  if (!bounds.every((bound) => facts.isFixed(bound, 0))) return expr;
  return stopping(input, bounds, (shortened, given) => ({ ...expr, args: [shortened, ...given] }));
}

/** After the clause at `start`, which is the last that sorts, `count $n where $n <= 10` ends the loops. */
export function stopAtCount({ clauses }: ExprOf<'flwor'>, start: number, facts: Facts): void {
  const changing = clauses.flatMap(boundByClause);
  const counters = new Set<Variable>();
  for (let index = start + 1; index < clauses.length; index++) {
    const clause = clauses[index];
    if (clause.kind === 'count') counters.add(clause.variable);
    if (clause.kind !== 'where' || !isComparison(clause.condition)) continue;
    const { left, operator, right } = clause.condition;
    const isUpperBound = operator === 'le' || operator === 'lt';
    if (!isUpperBound || left.kind !== 'variable' || !counters.has(left.variable)) continue;
    if (facts.isFixed(right, 0) && !changing.some((variable) => facts.uses(right, variable)))
      clauses[index] = { kind: 'while', condition: clause.condition };
  }
}
