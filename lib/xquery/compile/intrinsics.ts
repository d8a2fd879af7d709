import { isStored, standardName } from '../optimizer/patterns.ts';
import {
  atomized,
  holds,
  holdsNodes,
  INTEGER,
  isSingle,
  STRING,
} from '../optimizer/static-type.ts';
import { positionsIn } from '../runtime/comparisons.ts';
import { fail } from '../runtime/failures.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { XS } from '../values/atomic-type.ts';
import { Double } from '../values/double.ts';
import { atomicItem, one } from '../values/sequence-type.ts';
import { count } from '../values/sequence.ts';
import { exactOperation } from './arithmetic.ts';
import { atomicValue, atomizeItem } from './atomization.ts';
import { addJoinCount } from './caching.ts';
import { comparisonRules } from './comparisons.ts';
import { argumentFor } from './conversion.ts';
import { contextNumber } from './focus.ts';
import type { Generator, Sink } from './generator.ts';
import { construct, type Js, js, NULL } from './js.ts';
import { box, boxed, doubleOf, type Operand, textOf, valueOperand } from './operand.ts';
import { addStepCount } from './paths.ts';
import { firstItem } from './predicates.ts';
import { isStream } from './streams.ts';

type Call = ExprOf<'call'>;

/** Writes a standard function in line, or declines before it has written anything. */
type Intrinsic = (g: Generator, call: Call, argument: Expr) => Operand | undefined;

function countItems(g: Generator, _: Call, argument: Expr): Operand {
  const total = g.mutable(0);
  const counter: Sink = {
    order: 'unordered',
    take: (operand) =>
      g.line(js`${total} += ${isSingle(operand.type) ? 1 : g.call(count, box(g, operand))};`),
    intercept: (expr) => {
      if (expr.kind === 'join') addJoinCount(g, expr, total);
      else if (expr.kind === 'range') counter.take(g.value(expr));
      else return addStepCount(g, expr, total);
      return true;
    },
  };
  g.emit(argument, counter);
  return valueOperand(total, INTEGER);
}

function sum(g: Generator, call: Call, argument: Expr): Operand | undefined {
  const items = atomized(g.typeOf(argument));
  if (call.args.length > 1 || argument.kind === 'range') return undefined;
  if (holds(items, XS.decimal) && isStream(g, argument)) {
    const total = valueOperand(g.mutable(NULL), { ...items, min: 1, max: 1 });
    g.each(argument, (item) => {
      const term = boxed(g, item);
      const next = exactOperation(g, '+', total, term);
      g.line(js`${total.code} = ${total.code} === null ? ${term.code} : ${next};`);
    });
    return valueOperand(g.temp(js`${total.code} ?? 0`), g.typeOf(call));
  }
  if (!holds(items, XS.double) && !holds(items, XS.untypedAtomic)) return undefined;
  // Adding to -0 changes no number, not even -0.
  const total = g.mutable(js`-0`);
  const isEmpty = g.mutable(true);
  g.each(argument, (item) => {
    g.mark(call.at);
    g.line(js`${total} += ${doubleOf(g, item)}; ${isEmpty} = false;`);
  });
  return valueOperand(
    g.temp(js`${isEmpty} ? 0 : ${construct(g.ref(Double), total)}`),
    g.typeOf(call),
  );
}

/** `fn:zero-or-one` and `fn:exactly-one`. */
function oneAtMost(errorCode: string): Intrinsic {
  return (g, call, argument) => {
    if (!isStream(g, argument)) return undefined;
    const type = g.typeOf(call);
    const [only, set] = g.slot({ ...type, min: 0 });
    const failIf = (condition: Js, found: string): void =>
      g.block(js`if (${condition})`, () => {
        g.mark(call.at);
        g.statement(
          g.call(fail, g.ref(errorCode), g.ref(`fn:${standardName(call)} was given ${found}.`)),
        );
      });
    const take = (item: Operand): void => {
      failIf(js`${only.code} !== null`, 'several items');
      set(item);
    };
    g.each(argument, take, 'unordered');
    if (type.min > 0) failIf(js`${only.code} === null`, 'an empty sequence');
    return { ...only, type };
  };
}

function string(g: Generator, call: Call, argument: Expr): Operand | undefined {
  const type = g.typeOf(argument);
  const streamsNodes = holdsNodes(type) && isStream(g, argument);
  if (type.max > 1 && !streamsNodes) return undefined;
  const item = streamsNodes
    ? atomicValue(g, argument, 'argument 1 of fn:string')
    : g.value(argument);
  return g.compute(call.at, textOf(g, item), STRING);
}

function data(g: Generator, call: Call, argument: Expr): Operand | undefined {
  const type = g.typeOf(argument);
  if (type.item.kind === 'atomic') return g.value(argument);
  if (!holdsNodes(type)) return undefined;
  if (type.max <= 1) return atomicValue(g, argument, 'argument 1 of fn:data');
  return g.collect(g.typeOf(call), (take) =>
    g.each(argument, (node) => take(atomizeItem(g, node, call.at))),
  );
}

/** A list that is kept is handed over as it is, so that its index is found again. */
function indexOf(g: Generator, call: Call, argument: Expr): Operand | undefined {
  if (call.args.length > 2 || !isStored(argument)) return undefined;
  const list = boxed(g, g.value(argument)).code;
  const type = one(atomicItem(XS.anyAtomicType));
  const wanted = argumentFor(g, call.args[1], type, 'argument 2 of fn:index-of');
  const rules = g.ref(comparisonRules('eq', call.at));
  return g.compute(call.at, g.call(positionsIn, rules, list, wanted), g.typeOf(call));
}

const INTRINSICS = new Map<string, Intrinsic>([
  ['position', (g, { at }) => valueOperand(g.temp(contextNumber(g, at, 'position')), INTEGER)],
  ['last', (g, { at }) => valueOperand(contextNumber(g, at, 'size'), INTEGER)],
  ['count', countItems],
  ['sum', sum],
  ['head', (g, _, argument) => firstItem(g, argument)],
  ['zero-or-one', oneAtMost('FORG0003')],
  ['exactly-one', oneAtMost('FORG0005')],
  ['string', string],
  ['data', data],
  ['index-of', indexOf],
]);

/** The value of a call that is quicker in line: it needs the focus, or need not store its input. */
export function intrinsicValue(g: Generator, call: Call): Operand | undefined {
  return INTRINSICS.get(standardName(call))?.(g, call, call.args[0]);
}
