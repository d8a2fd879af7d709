/**
 * Lets `order by $score descending` stream. The documents come from their index in runs of falling
 * score, and each run is sorted by itself, so the best hits come before the others are loaded.
 * Without an index there is one run, and the sort is as it was written.
 */
import { CatalogueEntry } from '../calls/catalogue-entry.ts';
import type { Operation } from '../calls/operation.ts';
import { type RankedRun, rankedRuns } from '../search/ranked-runs.ts';
import type { Clause, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import { parseSequenceType } from '../syntax/parser.ts';
import { boundByClause, clauseExpressions, everyExpression, mapChildren } from '../syntax/walk.ts';
import { QName } from '../values/qname.ts';
import { ANY_SEQUENCE } from '../values/sequence-type.ts';
import { FOCUS, OBSERVED } from './dependencies.ts';
import { stopAtCount, withEarlyStop } from './early-stops.ts';
import type { Facts } from './facts.ts';
import { reference } from './patterns.ts';
import { searchOfLet, searchOfWalk, walkOf } from './scored-search.ts';

type Loop = Extract<Clause, { kind: 'for' }>;

const RANK: Operation = {
  name: 'rank-by-index',
  type: ANY_SEQUENCE,
  effects: ['reads-storage'],
  value: rankedRuns,
};

/** Stands in for `original`, of whose items it gives those that belong to the run. */
function opened(run: Variable, original: Expr, givesCollection: boolean, facts: Facts): Expr {
  const { at } = original;
  const operation: Operation = {
    name: 'open-run',
    type: { ...facts.typeOf(original), min: 0 },
    effects: ['reads-storage'],
    givesCollection,
    value: (each: RankedRun) => each.open(),
  };
  return { kind: 'operation', at, operation, data: [], args: [reference(at, run)] };
}

function eachRun(variable: Variable, value: Expr): Clause {
  return { kind: 'for', variable, allowingEmpty: false, value };
}

/** For a function that searches by itself. Gives the clauses that must come before the loop. */
function rankCall(loop: Loop, run: Variable, facts: Facts): Clause[] | undefined {
  const call = loop.value;
  if (call.kind !== 'call' || call.callee.kind !== 'builtin') return undefined;
  const { name, builtin } = call.callee.entry;
  if (!builtin.inRankedRuns) return undefined;
  const signature = builtin.signature.replace(/ as \S+$/, ' as item()*');
  const inRuns = { ...builtin, signature, implementation: builtin.inRankedRuns };
  const entry = new CatalogueEntry(name, inRuns, parseSequenceType);
  loop.value = opened(run, call, false, facts);
  return [eachRun(run, { ...call, callee: { kind: 'builtin', entry } })];
}

/** For a path over documents. `later` are the clauses between the loop and the sort. */
function rankWalk(
  loop: Loop,
  later: readonly Clause[],
  [run, score]: [Variable, Variable],
  facts: Facts,
): Clause[] | undefined {
  const walk = walkOf(loop.value, facts);
  const { origin } = walk;
  const mayBeCollection = ['call', 'variable', 'global'].includes(origin.kind);
  if (!mayBeCollection || facts.typeOf(origin).max <= 1 || facts.has(origin, OBSERVED))
    return undefined;
  const test =
    loop.score === score
      ? searchOfWalk(walk, facts)
      : searchOfLet([loop.variable, score], walk, later, facts);
  if (!test || !facts.isFixed(test.search, FOCUS | OBSERVED)) return undefined;
  const changing = [loop, ...later].flatMap(boundByClause);
  if (changing.some((variable) => facts.uses(test.search, variable))) return undefined;

  const { at } = origin;
  const search: Variable = { name: new QName('', 'search') };
  const args = [origin, reference(at, search)];
  const before: Clause[] = [
    { kind: 'let', variable: search, value: test.search },
    eachRun(run, { kind: 'operation', at, operation: RANK, data: [], args }),
  ];
  test.search = reference(at, search);
  const replaceOrigin = (expr: Expr): Expr => {
    if (expr === origin) return opened(run, origin, true, facts);
    if (expr.kind === 'path') expr.left = replaceOrigin(expr.left);
    if (expr.kind === 'filter') expr.input = replaceOrigin(expr.input);
    return expr;
  };
  loop.value = replaceOrigin(loop.value);
  return before;
}

/** Whether it could rewrite the expression. */
function rankFlwor(flwor: ExprOf<'flwor'>, facts: Facts): boolean {
  const { clauses } = flwor;
  const [loop, sort, ...others] = clauses.filter(({ kind }) => kind !== 'let' && kind !== 'where');
  if (loop?.kind !== 'for' || loop.position || loop.allowingEmpty) return false;
  if (sort?.kind !== 'orderBy' || sort.keys.length !== 1) return false;
  if (others.some(({ kind }) => kind === 'orderBy' || kind === 'groupBy')) return false;
  const [{ value: key, descending }] = sort.keys;
  if (!descending || key.kind !== 'variable') return false;
  const start = clauses.indexOf(loop);
  const later = clauses.slice(start + 1, clauses.indexOf(sort));
  if (![loop, ...later].flatMap(clauseExpressions).every((expr) => facts.isFixed(expr, 0)))
    return false;

  const run: Variable = { name: new QName('', 'run') };
  const before =
    (loop.score === key.variable ? rankCall(loop, run, facts) : undefined) ??
    rankWalk(loop, later, [run, key.variable], facts);
  if (!before) return false;
  clauses.splice(start, 0, ...before);
  sort.within = run;
  stopAtCount(flwor, clauses.indexOf(sort), facts);
  return true;
}

export function rankByIndex(body: Expr, facts: Facts): Expr {
  const all = everyExpression([body]);
  const ranked = new Set<Expr>();
  for (const expr of all) {
    if (expr.kind !== 'flwor' || !rankFlwor(expr, facts)) continue;
    ranked.add(expr);
    for (const inner of everyExpression([expr])) facts.forgetDependenciesOf(inner);
  }
  if (ranked.size === 0) return body;
  const addStops = (expr: Expr): Expr => {
    mapChildren(expr, addStops);
    facts.forgetDependenciesOf(expr);
    return withEarlyStop(expr, (input) => ranked.has(input), facts);
  };
  return addStops(body);
}
