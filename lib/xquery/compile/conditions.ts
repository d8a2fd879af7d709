import { standardName } from '../optimizer/patterns.ts';
import { holdsNodes } from '../optimizer/static-type.ts';
import { isCastable } from '../runtime/operators.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { generalComparison, valueComparison } from './comparisons.ts';
import { bindChecked, matchCondition } from './conversion.ts';
import { containsText } from './full-text.ts';
import type { Consumer, Generator } from './generator.ts';
import { FALSE, type Js, js, NO_CODE, TRUE } from './js.ts';
import { eachSearched } from './keyed-search.ts';
import { isStream } from './streams.ts';

function existence(g: Generator, expr: Expr): Js {
  if (!isStream(g, expr)) {
    const operand = g.value(expr);
    return operand.form === 'node' ? TRUE : js`${operand.code} !== null`;
  }
  const found = g.mutable(false);
  g.escapable((leave) => g.each(expr, () => g.line(js`${found} = true; ${leave}`), 'repeats'));
  return found;
}

function logical(g: Generator, { operator, operands }: ExprOf<'logical'>): Js {
  const decisive = operator === 'or';
  const result = g.mutable(decisive);
  g.escapable((leave) => {
    for (const operand of operands)
      g.line(js`if (${decisive ? NO_CODE : js`!`}(${g.test(operand)})) ${leave}`);
    g.line(js`${result} = ${!decisive};`);
  });
  return result;
}

function quantified(g: Generator, expr: ExprOf<'quantified'>): Js {
  const { every, variable, value, condition, search, at } = expr;
  const each = (visit: Consumer): void =>
    search ? eachSearched(g, value, search, visit) : g.each(value, visit);
  const result = g.mutable(every);
  g.escapable((leave) =>
    each((item) => {
      bindChecked(g, variable, item, at);
      g.line(
        js`if (${every ? js`!` : NO_CODE}(${g.test(condition)})) { ${result} = ${!every}; ${leave} }`,
      );
    }),
  );
  return result;
}

function callTest(g: Generator, call: ExprOf<'call'>): Js | undefined {
  const [argument] = call.args;
  switch (standardName(call)) {
    case 'boolean':
      return g.test(argument);
    case 'not':
      return js`!(${g.test(argument)})`;
    case 'exists':
      return existence(g, argument);
    case 'empty':
      return js`!(${existence(g, argument)})`;
    default:
      return undefined;
  }
}

/** A condition for an expression whose value is always one boolean, if it is such a one. */
export function booleanCondition(g: Generator, expr: Expr): Js | undefined {
  switch (expr.kind) {
    case 'generalComparison':
      return generalComparison(g, expr);
    case 'logical':
      return logical(g, expr);
    case 'quantified':
      return quantified(g, expr);
    case 'containsText':
      return containsText(g, expr);
    case 'instanceOf':
      return matchCondition(g, g.value(expr.operand), expr.type);
    case 'castable': {
      const { operand, target, optional, at } = expr;
      const value = g.boxedValue(operand);
      g.mark(at);
      return g.call(isCastable, value, g.ref(target), optional, g.ref(at.scope.namespaces));
    }
    case 'call':
      return callTest(g, expr);
    default:
      return undefined;
  }
}

/** A condition for the effective boolean value, if there is one that needs no value. */
export function directTest(g: Generator, expr: Expr): Js | undefined {
  if (expr.kind === 'valueComparison') return valueComparison(g, expr, FALSE);
  return holdsNodes(g.typeOf(expr)) ? existence(g, expr) : booleanCondition(g, expr);
}
