import { INTEGER } from '../optimizer/static-type.ts';
import { locate } from '../runtime/failures.ts';
import type { Clause, Expr, ExprOf } from '../syntax/ast.ts';
import { optional } from '../values/sequence-type.ts';
import { count, itemAt } from '../values/sequence.ts';
import { eachInJoin } from './caching.ts';
import { bindChecked } from './conversion.ts';
import { MARKED_SITE } from './environment.ts';
import { eachScored } from './full-text.ts';
import type { Consumer, Generator } from './generator.ts';
import { type Js, js, NO_CODE, NULL, UNDEFINED } from './js.ts';
import { eachSearched } from './keyed-search.ts';
import { boxed, inForm, type Operand, valueOperand } from './operand.ts';
import { eachGroup, eachSorted } from './tuples.ts';
import { eachWindow } from './windows.ts';

export type Flwor = ExprOf<'flwor'>;
export type ClauseOf<Kind extends Clause['kind']> = Extract<Clause, { kind: Kind }>;
type Visit = (item: Operand, position: Js) => void;

/** Gives each item with its position, or else the empty sequence at position 0. */
function eachAllowingEmpty(g: Generator, value: Expr, visit: Visit): void {
  const { code, type } = boxed(g, g.value(value));
  const length = g.temp(g.call(count, code));
  const index = g.name('index');
  g.block(js`for (let ${index} = 0; ${index} === 0 || ${index} < ${length}; ${index}++)`, () => {
    g.spend();
    const item = valueOperand(g.temp(g.call(itemAt, code, index)), optional(type.item));
    visit(item, js`${length} && ${index} + 1`);
  });
}

function eachBinding(g: Generator, clause: ClauseOf<'for'>, body: () => void): void {
  const { variable, position, score, search, value } = clause;
  const each = (consume: Consumer): void => {
    const visit: Visit = (item, number) => {
      if (position) g.bind(position, valueOperand(g.temp(number), INTEGER));
      consume(item);
    };
    if (clause.allowingEmpty) return eachAllowingEmpty(g, value, visit);
    if (value.kind === 'join' && value.numbered) return eachInJoin(g, value, visit);
    if (search) return eachSearched(g, value, search, consume);
    const counter = position ? g.mutable(0) : NULL;
    g.each(value, (item) => visit(item, js`++${counter}`));
  };
  const bind: Consumer = (item) => {
    bindChecked(g, variable, item, value.at);
    body();
  };
  if (!score) return each(bind);
  eachScored(g, each, (item, itsScore) => {
    g.bind(score, itsScore);
    bind(item);
  });
}

/** The value is computed by a closure with a site of its own, so the outer one stays a local. */
function bindDeferred(g: Generator, { variable, value }: ClauseOf<'let'>): void {
  const kept = g.mutable(UNDEFINED);
  const compute = g.name('thunk');
  g.line(js`const ${compute} = () => { let at = ${g.siteNumber(value.at)}; try {`);
  bindChecked(g, variable, g.value(value), value.at);
  const { operand } = g.binding(variable);
  const form = operand.form === 'node' ? 'value' : operand.form;
  g.line(js`${kept} = ${inForm(g, operand, form)};`);
  g.line(js`} catch (thrown) { throw ${g.call(locate, js`thrown`, MARKED_SITE)}; } };`);
  const demand = js`if (${kept} === undefined) ${compute}();`;
  g.bind(variable, { form, code: kept, type: operand.type }, demand);
}

/** Nests clauses that pass tuples on one by one. The statement `stop` leaves all their loops. */
function nestClauses(
  g: Generator,
  clauses: Clause[],
  counters: Map<Clause, Js>,
  stop: Js,
  body: () => void,
): void {
  for (const [index, clause] of clauses.entries()) {
    const rest = (): void => nestClauses(g, clauses.slice(index + 1), counters, stop, body);
    if (clause.kind === 'for') return eachBinding(g, clause, rest);
    if (clause.kind === 'window') return eachWindow(g, clause, rest);
    if (clause.kind === 'where') return g.block(js`if (${g.test(clause.condition)})`, rest);
    if (clause.kind === 'while') g.line(js`if (!(${g.test(clause.condition)})) ${stop}`);
    if (clause.kind === 'let' && clause.deferred) bindDeferred(g, clause);
    else if (clause.kind === 'let')
      bindChecked(g, clause.variable, g.value(clause.value), clause.value.at);
    const counter = counters.get(clause);
    if (clause.kind === 'count' && counter) {
      g.bind(clause.variable, valueOperand(g.temp(js`++${counter}`), INTEGER));
    }
  }
  body();
}

/** The clauses before such a sort are only `for`, `let` and `where`. */
function eachSortedWithin(
  g: Generator,
  flwor: Flwor,
  sort: ClauseOf<'orderBy'>,
  body: () => void,
): void {
  const { clauses } = flwor;
  const start = clauses.findIndex((each) => each.kind === 'for' && each.variable === sort.within);
  const inner = clauses.slice(start + 1, clauses.indexOf(sort));
  const input = (record: () => void): void => nestClauses(g, inner, new Map(), NO_CODE, record);
  forEachTuple(g, flwor, () => eachSorted(g, flwor, sort, input, body), start + 1);
}

/** Runs `body` for each tuple that the clauses before `end` give. */
export function forEachTuple(
  g: Generator,
  flwor: Flwor,
  body: () => void,
  end = flwor.clauses.length,
): void {
  const clauses = flwor.clauses.slice(0, end);
  const split = clauses.findLastIndex(({ kind }) => kind === 'orderBy' || kind === 'groupBy');
  const streaming = clauses.slice(split + 1);
  const counters = new Map<Clause, Js>();
  for (const clause of streaming) if (clause.kind === 'count') counters.set(clause, g.mutable(0));
  const write = (stop: Js): void => {
    const rest = (): void => nestClauses(g, streaming, counters, stop, body);
    if (split < 0) return rest();
    const clause = clauses[split];
    const input = (record: () => void): void => forEachTuple(g, flwor, record, split);
    if (clause.kind === 'orderBy' && clause.within) eachSortedWithin(g, flwor, clause, rest);
    else if (clause.kind === 'orderBy') eachSorted(g, flwor, clause, input, rest);
    else if (clause.kind === 'groupBy') eachGroup(g, flwor, clause, input, rest);
  };
  if (streaming.some(({ kind }) => kind === 'while')) g.escapable(write);
  else write(NO_CODE);
}
