import type { Site } from '../context/static-context.ts';
import { POSITION, SIZE } from '../optimizer/dependencies.ts';
import { holdsNodes, isSingle } from '../optimizer/static-type.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { missingFocus } from '../values/errors.ts';
import { ANY_ITEM, one } from '../values/sequence-type.ts';
import { count } from '../values/sequence.ts';
import { INSTANCE } from './environment.ts';
import type { Consumer, Generator, Order } from './generator.ts';
import { field, type Js, js, method, NULL } from './js.ts';
import { asNode, box, boxed, type Operand, valueOperand } from './operand.ts';
import type { Place } from './writer.ts';

const CONTEXT_ITEM = method(INSTANCE, 'contextItem');

/** The initial focus is the query's context item; inside a function there is none. */
export type Focus =
  | { kind: 'initial' | 'absent' }
  | { kind: 'item'; item: Operand; position: Js; size: Js; place: Place; mayBeAbsent?: boolean };

/** Items that can be visited one by one or fetched as a whole, but only once. */
export interface Source {
  each(consume: Consumer): void;
  value(): Operand;
  /** A name for the value if an index has it at hand, which is `undefined` if not. It is no fetch. */
  listed?: () => Js;
}

export function sourceOf(g: Generator, expr: Expr, order: Order = 'exact'): Source {
  return { each: (consume) => g.each(expr, consume, order), value: () => g.value(expr) };
}

export function contextItem(g: Generator, site: Site, errorCode?: string): Operand {
  const { focus } = g;
  if (focus.kind === 'item' && !focus.mayBeAbsent) return focus.item;
  const missing = errorCode ? g.call(missingFocus, g.ref(errorCode)) : g.call(missingFocus);
  if (focus.kind === 'item')
    return g.compute(site, js`${box(g, focus.item)} ?? ${missing}`, one(focus.item.type.item));
  const code = focus.kind === 'initial' ? js`${CONTEXT_ITEM} ?? ${missing}` : missing;
  return g.compute(site, code, one(ANY_ITEM));
}

export function contextNumber(g: Generator, site: Site, which: 'position' | 'size'): Js {
  contextItem(g, site);
  if (g.focus.kind === 'item') return g.focus[which];
  return js`(${field(field(INSTANCE, 'inputs'), which)} ?? 1)`;
}

/** The item, position and size for a function item to keep. All are `null` without a focus. */
export function keptFocus(g: Generator): Js[] {
  const { focus } = g;
  if (focus.kind === 'item') return [box(g, focus.item), focus.position, focus.size];
  if (focus.kind === 'absent') return [NULL, NULL, NULL];
  const item = g.temp(CONTEXT_ITEM);
  const number = js`${item} === null ? null : 1`;
  return [item, number, number];
}

export function focusOn(g: Generator, item: Operand, position = NULL, size = NULL): Focus {
  return { kind: 'item', item, position, size, place: g.place() };
}

export function inGivenFocus<Result>(
  g: Generator,
  expr: ExprOf<'focus'>,
  body: () => Result,
): Result {
  const given = g.value(expr.item);
  const isNode = isSingle(given.type) && holdsNodes(given.type);
  const item = isNode ? asNode(g, given, 'XPTY0020') : boxed(g, given);
  const [position, size] = [expr.position, expr.size].map((each) => boxed(g, g.value(each)).code);
  const mayBeAbsent = item.type.min === 0;
  return g.withFocus({ kind: 'item', item, position, size, place: g.place(), mayBeAbsent }, body);
}

/** Visits each item with its focus. Position and size are kept only if `flags` asks for them. */
export function eachWithFocus(
  g: Generator,
  source: Source,
  flags: number,
  body: (item: Operand, position: Js, size: Js) => void,
): void {
  const whole = flags & SIZE ? boxed(g, source.value()) : undefined;
  const size = whole ? g.temp(g.call(count, whole.code)) : NULL;
  const position = flags & POSITION ? g.mutable(0) : NULL;
  const visit: Consumer = (item) => {
    if (flags & POSITION) g.line(js`${position}++;`);
    body(item, position, size);
  };
  if (whole) g.eachOf(valueOperand(whole.code, whole.type), visit);
  else source.each(visit);
}

/** Runs `body` with each item of the left operand as the focus. */
export function eachInFocus(
  g: Generator,
  { kind, at, left, right }: ExprOf<'path' | 'simpleMap'>,
  body: (item: Operand) => void,
  order: Order = 'exact',
): void {
  const { flags } = g.facts.dependencies(right);
  const source = sourceOf(g, left, flags & (POSITION | SIZE) ? 'exact' : order);
  eachWithFocus(g, source, flags, (found, position, size) => {
    if (kind === 'path' && found.form !== 'node') g.mark(at);
    const item = kind === 'path' ? asNode(g, found, 'XPTY0019') : found;
    g.withFocus(focusOn(g, item, position, size), () => body(item));
  });
}
