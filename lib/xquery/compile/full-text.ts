import { MatchObserver } from '../calls/match-observer.ts';
import { OBSERVED } from '../optimizer/dependencies.ts';
import { DOUBLE } from '../optimizer/static-type.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { toItems } from '../values/sequence.ts';
import { evaluateSearch, type Search } from '../search/search.ts';
import { RUN } from './environment.ts';
import type { Consumer, Generator } from './generator.ts';
import { arrayOf, construct, field, type Js, js, method, NULL, type Typed, typed } from './js.ts';
import { box, boxed, type Operand } from './operand.ts';

const OBSERVER = field(RUN, 'observer');

export function searchValue(g: Generator, expr: ExprOf<'textSearch'>): Operand {
  const operands = arrayOf(expr.operands.map((operand) => boxed(g, g.value(operand)).code));
  const context = g.functions.callContext(expr.at.scope);
  const code = g.call(evaluateSearch, context, g.ref(expr.selection), operands);
  return g.compute(expr.at, code, g.typeOf(expr));
}

export function containsText(g: Generator, expr: ExprOf<'containsText'>): Js {
  const input = boxed(g, g.value(expr.input)).code;
  const search = typed<Search>(boxed(g, g.value(expr.search)).code);
  const ignored = expr.ignored ? boxed(g, g.value(expr.ignored)).code : NULL;
  g.mark(expr.at);
  return method(search, 'matches', input, expr.isObserved === true, ignored);
}

/** Writes code during which a new observer learns the scores. */
function observing(g: Generator, write: (observer: Typed<MatchObserver>, outer: Js) => void): void {
  const outer = g.temp(OBSERVER);
  const observer = g.temp(construct(g.ref(MatchObserver), g.ref('scores' as const), outer));
  g.line(js`${OBSERVER} = ${observer};`);
  g.block(js`try`, () => write(observer, outer));
  g.line(js`finally { ${OBSERVER} = ${outer}; }`);
}

export function scoreValue(g: Generator, { operand }: ExprOf<'score'>): Operand {
  const code = g.mutable(0);
  observing(g, (observer) => {
    const items = g.call(toItems, g.boxedValue(operand));
    g.line(js`${code} = ${method(observer, 'scoreOfAll', items)};`);
  });
  return { form: 'double', code, type: DOUBLE };
}

/** Runs `body` for each item that `each` gives, with its score. The body is not observed. */
export function eachScored(
  g: Generator,
  each: (consume: Consumer) => void,
  body: (item: Operand, score: Operand) => void,
): void {
  observing(g, (observer, outer) =>
    each((item) => {
      const code = g.temp(method(observer, 'takeScore', box(g, item)));
      g.line(js`${OBSERVER} = ${outer};`);
      body(item, { form: 'double', code, type: DOUBLE });
      g.line(js`${OBSERVER} = ${observer};`);
    }),
  );
}

export function isObserved(g: Generator, expr: Expr): boolean {
  return g.facts.has(expr, OBSERVED);
}

function tellObserver(g: Generator, call: (observer: Typed<MatchObserver>) => Js): void {
  g.line(js`if (${OBSERVER}) ${call(typed(OBSERVER))};`);
}

/** A predicate's condition, such that an item that passes gets the score of its searches. */
export function scoringCondition(g: Generator, item: Operand, condition: () => Js): Js {
  const mark = g.temp(
    js`${OBSERVER} && ${method(typed<MatchObserver>(OBSERVER), 'startPredicate')}`,
  );
  const hasPassed = g.temp(condition());
  tellObserver(g, (observer) => method(observer, 'endPredicate', mark, box(g, item), hasPassed));
  return hasPassed;
}

/** A consumer for the items that a path reaches from `origin`, which share its score. */
export function sharingScore(g: Generator, origin: Operand, consume: Consumer): Consumer {
  return (item) => {
    tellObserver(g, (observer) => method(observer, 'passOn', box(g, origin), box(g, item)));
    consume(item);
  };
}
