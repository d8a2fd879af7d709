import { standardName } from '../optimizer/patterns.ts';
import { holds } from '../optimizer/static-type.ts';
import { Grouping } from '../runtime/grouping.ts';
import { Gathering, parked, parkedTree, unparked, unparkedTree } from '../runtime/parking.ts';
import { sortTuples } from '../runtime/sorting.ts';
import { Counting, Folding } from '../runtime/tallies.ts';
import type { Clause, Expr, Variable } from '../syntax/ast.ts';
import { children, clauseExpressions, variablesAfter } from '../syntax/walk.ts';
import { XS } from '../values/atomic-type.ts';
import { CODEPOINT, resolveCollation } from '../values/collation.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { atomicValue, atomizeItem } from './atomization.ts';
import type { ClauseOf, Flwor } from './flwor.ts';
import type { Generator } from './generator.ts';
import { arrayOf, construct, field, joined, type Js, js, method, type Typed, typed } from './js.ts';
import { box, type Operand, valueOperand } from './operand.ts';

/** Writes the loops of the earlier clauses, with `record` as their body. */
type TupleInput = (record: () => void) => void;

function isUsedAfter(g: Generator, flwor: Flwor, clause: Clause, variable: Variable): boolean {
  const isUsedBy = (later: Clause, used: Variable): boolean =>
    clauseExpressions(later).some((expr) => g.facts.uses(expr, used)) ||
    (later.kind === 'groupBy' &&
      (later.keys.some(({ from }) => from === used) ||
        later.others.some(({ from, to }) => from === used && isUsedAfter(g, flwor, later, to))));
  const following = flwor.clauses.slice(flwor.clauses.indexOf(clause) + 1);
  return (
    g.facts.uses(flwor.result, variable) || following.some((later) => isUsedBy(later, variable))
  );
}

function mayHoldNodes({ item }: SequenceType): boolean {
  return item.kind === 'node' || item.kind === 'item';
}

/** What a tuple keeps of a variable. A row counts from its root, which may move when a tree is read again. */
function partsOf(g: Generator, operand: Operand): Js[] {
  if (operand.form !== 'node')
    return [mayHoldNodes(operand.type) ? g.call(parked, operand.code) : operand.code];
  return [g.call(parkedTree, operand.tree), js`${operand.row} - ${field(operand.tree, 'root')}`];
}

function fromParts(g: Generator, { form, type }: Operand, next: () => Js): Operand {
  if (form !== 'node')
    return { form, type, code: mayHoldNodes(type) ? g.temp(g.call(unparked, next())) : next() };
  const tree = g.temp(g.call(unparkedTree, next()));
  return { form, type, tree, row: g.temp(js`${field(tree, 'root')} + ${next()}`) };
}

/** `order by`. The tuples lie in one flat array, in the forms that their variables have. */
export function eachSorted(
  g: Generator,
  flwor: Flwor,
  clause: ClauseOf<'orderBy'>,
  input: TupleInput,
  body: () => void,
): void {
  const earlier = flwor.clauses.slice(0, flwor.clauses.indexOf(clause));
  const live = variablesAfter(earlier).filter((variable) =>
    isUsedAfter(g, flwor, clause, variable),
  );
  const tuples = g.temp(js`[]`);
  const columns = clause.keys.map(() => g.temp(js`[]`));
  let operands: Operand[] = [];
  let width = 0;
  input(() => {
    clause.keys.forEach(({ value }, index) => {
      const key = atomicValue(g, value, 'a sort key');
      // Untyped keys are compared as strings, so they need no box.
      g.line(js`${columns[index]}.push(${key.form === 'untyped' ? key.code : box(g, key)});`);
    });
    operands = live.map((variable) => g.binding(variable).operand);
    const parts = operands.flatMap((operand) => partsOf(g, operand));
    width = parts.length;
    g.line(js`${tuples}.push(${joined(parts)});`);
  });
  const rules = clause.keys.map(({ descending, emptyGreatest, collation }) => {
    return { descending, emptyGreatest, collation: resolveCollation(collation) };
  });
  g.mark(clause.keys[0].value.at);
  const order = g.temp(g.call(sortTuples, arrayOf(columns), g.ref(rules)));
  const index = g.name('index');
  g.block(js`for (let ${index} = 0; ${index} < ${order}.length; ${index}++)`, () => {
    g.spend();
    const start = g.temp(js`${order}[${index}] * ${width}`);
    let offset = 0;
    const next = (): Js => g.temp(js`${tuples}[${start} + ${offset++}]`);
    operands.forEach((operand, position) => g.bind(live[position], fromParts(g, operand, next)));
    body();
  });
}

function gatheringOf(lists: Js, group: Js): Typed<Gathering> {
  return typed(js`${lists}[${group}]`);
}

/** The calls that have the variable as their only argument. Undefined if it has any other use. */
function callsOn(g: Generator, roots: readonly Expr[], variable: Variable): Expr[] | undefined {
  const calls: Expr[] = [];
  const pending = [...roots];
  for (const expr of pending) {
    if (expr.kind === 'variable' && expr.variable === variable) return undefined;
    if (expr.kind === 'call' && expr.args.length === 1 && expr.args[0].kind === 'variable') {
      if (expr.args[0].variable === variable) calls.push(expr);
    } else if (g.facts.uses(expr, variable))
      for (const child of children(expr)) pending.push(child);
  }
  return calls;
}

/** A variable that is only counted, or of whose numbers one aggregate is taken, needs little room. */
function newGathering(g: Generator, flwor: Flwor, clause: Clause, variable: Variable): Js {
  const later = flwor.clauses.slice(flwor.clauses.indexOf(clause) + 1);
  const roots = [...later.flatMap(clauseExpressions), flwor.result];
  const calls = later.some(({ kind }) => kind === 'groupBy')
    ? undefined
    : callsOn(g, roots, variable);
  const names = new Set(calls?.map(standardName));
  const call = names.size === 1 ? calls?.[0] : undefined;
  if (call?.kind !== 'call' || call.callee.kind !== 'builtin') return construct(g.ref(Gathering));
  if (names.has('count')) return construct(g.ref(Counting));
  const type = g.facts.variableType(variable);
  // With one type throughout, no later number changes how the earlier ones are promoted.
  const folds =
    ['sum', 'min', 'max'].includes(standardName(call)) &&
    (holds(type, XS.decimal) || holds(type, XS.double));
  if (!folds) return construct(g.ref(Gathering));
  return construct(
    g.ref(Folding),
    g.ref(call.callee.entry),
    g.functions.callContext(call.at.scope),
  );
}

/** `group by`. Only the variables that are used afterwards are gathered. */
export function eachGroup(
  g: Generator,
  flwor: Flwor,
  clause: ClauseOf<'groupBy'>,
  input: TupleInput,
  body: () => void,
): void {
  const collations = clause.keys.map(({ collation }) => resolveCollation(collation));
  const grouping = g.temp(construct(g.ref(Grouping), g.ref(collations)));
  const gathered = clause.others
    .filter(({ to }) => isUsedAfter(g, flwor, clause, to))
    .map((rebinding) => ({ ...rebinding, lists: g.temp(js`[]`) }));
  input(() => {
    const keys = clause.keys.map(({ from }) => atomizeItem(g, g.binding(from).operand, clause.at));
    const isText = keys.length === 1 && keys[0].form === 'untyped' && collations[0] === CODEPOINT;
    const group = g.temp(
      isText
        ? method(grouping, 'groupOfUntyped', keys[0].code)
        : method(grouping, 'groupOf', arrayOf(keys.map((key) => box(g, key)))),
    );
    for (const { from, to, lists } of gathered) {
      const gathering = newGathering(g, flwor, clause, to);
      g.line(js`if (${group} === ${lists}.length) ${lists}.push(${gathering});`);
      g.statement(method(gatheringOf(lists, group), 'add', box(g, g.binding(from).operand)));
    }
  });
  const group = g.name('index');
  g.block(
    js`for (let ${group} = 0; ${group} < ${field(grouping, 'keys')}.length; ${group}++)`,
    () => {
      g.spend();
      const bind = (variable: Variable, code: Js): void =>
        g.bind(variable, valueOperand(g.temp(code), g.facts.variableType(variable)));
      clause.keys.forEach(({ to }, index) =>
        bind(to, js`${field(grouping, 'keys')}[${group}][${index}]`),
      );
      for (const { to, lists } of gathered) bind(to, method(gatheringOf(lists, group), 'value'));
      body();
    },
  );
}
