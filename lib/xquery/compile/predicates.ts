import { FOCUS, POSITION } from '../optimizer/dependencies.ts';
import { isComparison, standardName } from '../optimizer/patterns.ts';
import { holds, mayHoldNumbers, type StaticType } from '../optimizer/static-type.ts';
import { predicateHolds, selectBy } from '../runtime/operators.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { optional } from '../types/sequence-type.ts';
import { XS } from '../values/atomic-type.ts';
import { count, itemAt } from '../values/sequence.ts';
import { eachWithFocus, focusOn, type Source, sourceOf } from './focus.ts';
import type { Consumer, Generator, Order } from './generator.ts';
import { boxed, type Operand, valueOperand } from './operand.ts';
import { isStream } from './streams.ts';

function integerLiteral(expr: Expr): number | undefined {
  return expr.kind === 'literal' && typeof expr.value === 'number' ? expr.value : undefined;
}

/** The last position that can pass a predicate, if that is plain to see. */
function lastPosition(predicate: Expr): number | undefined {
  if (!isComparison(predicate) || standardName(predicate.left) !== 'position') {
    return integerLiteral(predicate);
  }
  const bound = integerLiteral(predicate.right);
  if (bound === undefined || !['eq', 'le', 'lt'].includes(predicate.operator)) return undefined;
  return predicate.operator === 'lt' ? bound - 1 : bound;
}

/** Whether a predicate is evaluated once, and picks from the input as a whole. */
function picks(g: Generator, predicate: Expr): boolean {
  if (standardName(predicate) === 'last') return true;
  return mayHoldNumbers(g.typeOf(predicate)) && g.facts.isFixed(predicate, FOCUS);
}

function pick(g: Generator, input: Operand, predicate: Expr): Operand {
  const { js, type } = boxed(g, input);
  if (standardName(predicate) === 'last') {
    return valueOperand(g.temp(g.call(itemAt, js, `${g.call(count, js)} - 1`)), optional(type.item));
  }
  const result = g.mutable('null');
  g.block(`if (${js} !== null)`, () => {
    const selector = g.boxedValue(predicate);
    g.mark(predicate.at);
    g.line(`${result} = ${g.call(selectBy, js, selector)};`);
  });
  const isNumber = holds(g.typeOf(predicate), XS.numeric);
  return valueOperand(result, isNumber ? optional(type.item) : { ...type, min: 0 });
}

function eachPassing(g: Generator, source: Source, predicate: Expr, consume: Consumer): void {
  const { focus } = g;
  const last = lastPosition(predicate);
  const isNumeric = mayHoldNumbers(g.typeOf(predicate));
  const flags = g.facts.dependencies(predicate).flags | (isNumeric ? POSITION : 0);
  g.escapable((leave) =>
    eachWithFocus(g, source, flags, (item, position, size) => {
      const condition = g.withFocus(focusOn(g, item, position, size), () => {
        if (integerLiteral(predicate) !== undefined) return `${position} === ${last}`;
        if (!isNumeric) return g.test(predicate);
        const value = g.boxedValue(predicate);
        g.mark(predicate.at);
        return g.call(predicateHolds, value, position);
      });
      g.block(`if (${condition})`, () => g.withFocus(focus, () => consume(item)));
      if (last !== undefined) g.line(`if (${position} >= ${last}) ${leave}`);
    }),
  );
}

/** The items of a streamed source that pass a predicate. `type` is that of the source. */
export function filtered(g: Generator, source: Source, predicate: Expr, type: StaticType): Source {
  if (picks(g, predicate) && integerLiteral(predicate) === undefined) {
    const value = (): Operand => {
      if (standardName(predicate) !== 'last') return pick(g, source.value(), predicate);
      const [last, set] = g.slot(optional(type.item));
      source.each(set);
      return last;
    };
    return { each: (consume) => g.eachOf(value(), consume), value };
  }
  const each = (consume: Consumer): void => eachPassing(g, source, predicate, consume);
  return { each, value: () => g.collect({ ...type, min: 0 }, each) };
}

/** A filter is a stream unless it picks from a value that is there as a whole anyway. */
export function isFilterStream(g: Generator, { input, predicate }: ExprOf<'filter'>): boolean {
  return !picks(g, predicate) || (isStream(g, input) && input.kind !== 'range');
}

export function pickedValue(g: Generator, { input, predicate }: ExprOf<'filter'>): Operand {
  return pick(g, g.value(input), predicate);
}

export function eachInFilter(
  g: Generator,
  { input, predicate }: ExprOf<'filter'>,
  consume: Consumer,
  order: Order,
): void {
  const source = sourceOf(g, input, g.facts.isPositional(predicate) ? 'exact' : order);
  filtered(g, source, predicate, g.typeOf(input)).each(consume);
}
