import type { Site } from '../context/static-context.ts';
import { atomized, holds, holdsNodes, isSingle, UNTYPED } from '../optimizer/static-type.ts';
import { fail } from '../runtime/failures.ts';
import type { Expr } from '../syntax/ast.ts';
import { XS } from '../values/atomic-type.ts';
import { atomizeOptional, joinAtomized, pushAtomized } from '../values/atomize.ts';
import type { Generator } from './generator.ts';
import { type Js, js, NULL } from './js.ts';
import {
  box,
  isUntyped,
  type Operand,
  type PlainOperand,
  present,
  textOf,
  unlessEmpty,
} from './operand.ts';
import { isStream } from './streams.ts';

/** Atomizes an operand that must give one value at most. */
export function atomizeItem(g: Generator, operand: Operand, site: Site): PlainOperand {
  const { item, max } = operand.type;
  const type = { ...atomized(operand.type), max: Math.min(max, 1) };
  if (operand.form !== 'node' && max <= 1 && item.kind === 'atomic') return operand;
  if (max === 1 && isUntyped(operand)) {
    return {
      form: 'untyped',
      code: g.temp(unlessEmpty([operand], textOf(g, present(operand)))),
      type,
    };
  }
  const general = g.call(atomizeOptional, box(g, operand));
  if (operand.form !== 'value') return g.compute(site, general, type);
  const { code } = operand;
  return g.compute(site, js`typeof ${code} !== 'object' ? ${code} : ${general}`, type);
}

/** The one atomic value, or none, that an expression must give. `role` names it in errors. */
export function atomicValue(g: Generator, expr: Expr, role: string): PlainOperand {
  const type = g.typeOf(expr);
  if (!holdsNodes(type) || !holds(atomized(type), XS.untypedAtomic) || !isStream(g, expr)) {
    return atomizeItem(g, g.value(expr), expr.at);
  }
  const text = g.mutable(NULL);
  const take = (node: Operand): void => {
    if (type.max > 1) {
      g.block(js`if (${text} !== null)`, () => {
        const message = `Expected one item at most as ${role}, found several nodes.`;
        g.mark(expr.at);
        g.statement(g.call(fail, g.ref('XPTY0004'), g.ref(message)));
      });
    }
    g.line(js`${text} = ${textOf(g, node)};`);
  };
  g.each(expr, take, 'unordered');
  return { form: 'untyped', code: text, type: { ...UNTYPED, min: type.min } };
}

/** Whether an expression gives nodes one by one, so that their values can be kept without them. */
export function streamsNodes(g: Generator, expr: Expr): boolean {
  const type = g.typeOf(expr);
  return type.max > 1 && (holdsNodes(type) || type.item.kind === 'item') && isStream(g, expr);
}

/** The name of an array of the atomized items. */
export function atomizedArray(g: Generator, expr: Expr): Js {
  const atomics = g.temp(js`[]`);
  g.each(expr, (item) => {
    if (isUntyped(item)) return g.append(atomics, atomizeItem(g, item, expr.at));
    g.mark(expr.at);
    g.statement(g.call(pushAtomized, atomics, box(g, item)));
  });
  return atomics;
}

/** The name of a string: the atomized items with spaces between them. */
export function joinedText(g: Generator, expr: Expr): Js {
  const type = g.typeOf(expr);
  if (type.max === 1 && (holdsNodes(type) || type.item.kind === 'atomic')) {
    const item = isSingle(type) ? g.value(expr) : atomicValue(g, expr, 'text');
    return g.temp(textOf(g, item));
  }
  if (holdsNodes(type) && isStream(g, expr)) {
    const text = g.mutable(NULL);
    g.each(expr, (node) =>
      g.line(js`${text} = (${text} === null ? '' : ${text} + ' ') + ${textOf(g, node)};`),
    );
    return g.temp(js`${text} ?? ''`);
  }
  return g.compute(expr.at, g.call(joinAtomized, g.boxedValue(expr)), type).code;
}
