import type { StoredDocuments } from '../context/conditions.ts';
import { forgive, isIndexed, JoinLookups, narrow } from '../runtime/narrowing.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { probing } from '../syntax/demands.ts';
import type { Generator } from './generator.ts';
import { arrayOf, construct, type Js, js, method, TRUE, typed, UNDEFINED } from './js.ts';
import { boxed, type Operand, valueOperand } from './operand.ts';

function probeValue(g: Generator, probe: Expr): Js {
  const value = g.mutable(UNDEFINED);
  g.block(js`try`, () => g.line(js`${value} = ${g.boxedValue(probe)};`));
  g.block(js`catch (thrown)`, () => g.statement(g.call(forgive, js`thrown`)));
  return value;
}

/** The probes are evaluated only for a collection that has an index. */
export function narrowedValue(g: Generator, expr: ExprOf<'narrowed'>): Operand {
  const { input, demand, feedsJoin, at } = expr;
  const { code } = boxed(g, g.value(input));
  const documents = typed<StoredDocuments>(code);
  const result = g.mutable(code);
  const lookups = feedsJoin ? typed<JoinLookups>(g.name('kept')) : undefined;
  if (lookups) g.top.declarations.push(js`let ${lookups};`);
  g.block(js`if (${g.call(isIndexed, code)})`, () => {
    if (lookups) g.line(js`${lookups} ??= ${construct(g.ref(JoinLookups))};`);
    g.block(js`if (${lookups ? method(lookups, 'areWorthwhile', documents) : TRUE})`, () => {
      const values = probing(demand).map(({ probe }) => probeValue(g, probe));
      g.mark(at);
      g.line(js`${result} = ${g.call(narrow, documents, g.ref(demand), arrayOf(values))};`);
      if (lookups) g.statement(method(lookups, 'record', documents, result));
    });
  });
  return valueOperand(result, g.typeOf(expr));
}
