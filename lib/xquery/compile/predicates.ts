import { FOCUS, ITEM, POSITION, ROOT, SIZE } from '../optimizer/dependencies.ts';
import { type Comparison, isComparison, standardName } from '../optimizer/patterns.ts';
import { holds, isSingle, mayHoldNumbers, type StaticType } from '../optimizer/static-type.ts';
import { predicateHolds, selectBy, selectEqual, selectStretch } from '../runtime/operators.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { XS } from '../values/atomic-type.ts';
import { optional } from '../values/sequence-type.ts';
import { count, itemAt } from '../values/sequence.ts';
import { comparisonRules } from './comparisons.ts';
import { eachWithFocus, focusOn, type Source, sourceOf } from './focus.ts';
import { isObserved, scoringCondition } from './full-text.ts';
import type { Consumer, Generator, Order } from './generator.ts';
import { type Js, js, NULL } from './js.ts';
import { eachSearched } from './keyed-search.ts';
import { box, boxed, NOTHING, type Operand, valueOperand } from './operand.ts';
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
  const varying = predicate.kind === 'arithmetic' ? FOCUS & ~SIZE : FOCUS;
  return mayHoldNumbers(g.typeOf(predicate)) && g.facts.isFixed(predicate, varying);
}

/** The value of an expression that takes nothing from its focus but the size of `input`. */
function valueForAll(g: Generator, input: Js, expr: Expr): Js {
  const size = g.facts.has(expr, SIZE) ? g.temp(g.call(count, input)) : NULL;
  return g.withFocus(focusOn(g, NOTHING, NULL, size), () => g.boxedValue(expr));
}

/** The value of a source, from its index if it has one. `otherwise` gives what can stand for it. */
function listedOr(
  g: Generator,
  { listed }: Source,
  type: StaticType,
  otherwise: () => Operand,
): Operand {
  if (!listed) return otherwise();
  const result = g.mutable(listed());
  g.block(js`if (${result} === undefined)`, () => g.line(js`${result} = ${box(g, otherwise())};`));
  return valueOperand(result, { ...type, min: 0 });
}

function pick(g: Generator, input: Operand, predicate: Expr): Operand {
  const { code, type } = boxed(g, input);
  if (standardName(predicate) === 'last') {
    return valueOperand(
      g.temp(g.call(itemAt, code, js`${g.call(count, code)} - 1`)),
      optional(type.item),
    );
  }
  const result = g.mutable(NULL);
  g.block(js`if (${code} !== null)`, () => {
    const selector = valueForAll(g, code, predicate);
    g.mark(predicate.at);
    g.line(js`${result} = ${g.call(selectBy, code, selector)};`);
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
      const test = (): Js => {
        const wanted = integerLiteral(predicate);
        if (wanted !== undefined) return js`${position} === ${wanted}`;
        if (!isNumeric) return g.test(predicate);
        const value = g.boxedValue(predicate);
        g.mark(predicate.at);
        return g.call(predicateHolds, value, position);
      };
      const condition = g.withFocus(focusOn(g, item, position, size), () =>
        isObserved(g, predicate) ? scoringCondition(g, item, test) : test(),
      );
      g.block(js`if (${condition})`, () => g.withFocus(focus, () => consume(item)));
      if (last !== undefined) g.line(js`if (${position} >= ${last}) ${leave}`);
    }),
  );
}

/** The items of a streamed source that pass a predicate. `type` is that of the source. */
export function filtered(g: Generator, source: Source, predicate: Expr, type: StaticType): Source {
  const whole = (): Operand => listedOr(g, source, type, () => source.value());
  const last = (): Operand => {
    const [item, set] = g.slot(optional(type.item));
    source.each(set);
    return item;
  };
  if (picks(g, predicate) && integerLiteral(predicate) === undefined) {
    const value = (): Operand => {
      if (standardName(predicate) !== 'last') return pick(g, whole(), predicate);
      return source.listed ? pick(g, listedOr(g, source, type, last), predicate) : last();
    };
    return { each: (consume) => g.eachOf(value(), consume), value };
  }
  // Up to a literal position, a scan stops early.
  const stretch = source.listed && lastPosition(predicate) === undefined && stretchOf(g, predicate);
  if (stretch && ['eq', 'le', 'lt'].includes(stretch.operator)) {
    const value = (): Operand => sliced(g, whole(), stretch);
    return { each: (consume) => g.eachOf(value(), consume), value };
  }
  const each = (consume: Consumer): void => eachPassing(g, source, predicate, consume);
  return { each, value: () => g.collect({ ...type, min: 0 }, each) };
}

/** For `position() > $n` and its kin: the comparison, if it selects by position alone. */
function stretchOf(g: Generator, predicate: Expr): Comparison | undefined {
  if (!isComparison(predicate) || standardName(predicate.left) !== 'position') return undefined;
  const { operator, right, kind } = predicate;
  const type = g.typeOf(right);
  const isBound = operator !== 'ne' && isSingle(type) && holds(type, XS.integer);
  const isAny = kind === 'generalComparison' && operator === 'eq';
  return (isAny || isBound) && g.facts.isFixed(right, ITEM | POSITION | ROOT)
    ? predicate
    : undefined;
}

/** Takes a stretch of a sequence without looking at its items. */
function sliced(g: Generator, input: Operand, { operator, right, at }: Comparison): Operand {
  const { code, type } = boxed(g, input);
  const result = g.mutable(NULL);
  g.block(js`if (${code} !== null)`, () => {
    const bound = valueForAll(g, code, right);
    g.mark(at);
    const selected =
      operator === 'eq'
        ? g.call(selectEqual, code, g.ref(comparisonRules(operator, at)), bound)
        : g.call(selectStretch, code, g.ref(operator), bound);
    g.line(js`${result} = ${selected};`);
  });
  return valueOperand(result, { ...type, min: 0 });
}

/** A filter is a stream unless it picks from a value that is there as a whole anyway. */
export function isFilterStream(g: Generator, { input, predicate }: ExprOf<'filter'>): boolean {
  const takesWhole = picks(g, predicate) || stretchOf(g, predicate) !== undefined;
  return !takesWhole || (isStream(g, input) && input.kind !== 'range');
}

/** `$input[1]`. Of a sequence such as `($value, $default)`, later parts wait until needed. */
export function firstItem(g: Generator, input: Expr): Operand {
  const [first, set] = g.slot(optional(g.typeOf(input).item));
  g.escapable((leave) => {
    for (const part of input.kind === 'sequence' ? input.items : [input]) {
      g.each(part, (item) => {
        set(item);
        g.line(leave);
      });
    }
  });
  return first;
}

export function pickedValue(g: Generator, { input, predicate }: ExprOf<'filter'>): Operand {
  if (integerLiteral(predicate) === 1) return firstItem(g, input);
  const stretch = stretchOf(g, predicate);
  return stretch ? sliced(g, g.value(input), stretch) : pick(g, g.value(input), predicate);
}

export function eachInFilter(
  g: Generator,
  { input, predicate, search }: ExprOf<'filter'>,
  consume: Consumer,
  order: Order,
): void {
  const source = sourceOf(g, input, g.facts.isPositional(predicate) ? 'exact' : order);
  if (search) source.each = (visit) => eachSearched(g, input, search, visit);
  filtered(g, source, predicate, g.typeOf(input)).each(consume);
}
