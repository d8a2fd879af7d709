import { holds } from '../optimizer/static-type.ts';
import { failOn, failTreat } from '../runtime/failures.ts';
import { combineNodes } from '../runtime/node-sets.ts';
import { nodeOrder } from '../runtime/nodes.ts';
import { addEntries, addEntry, castOptional, lookup } from '../runtime/operators.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { XArray } from '../values/array.ts';
import { XS } from '../values/atomic-type.ts';
import { cast } from '../values/cast.ts';
import { MapBuilder, XMap } from '../values/map.ts';
import { atomicItem, many, one } from '../values/sequence-type.ts';
import { concatenate, toItems } from '../values/sequence.ts';
import { arithmeticValue, unaryValue } from './arithmetic.ts';
import { atomicValue, joinedText } from './atomization.ts';
import { cachedValue } from './caching.ts';
import {
  callValue,
  dynamicCallValue,
  operationValue,
  partialCallValue,
  referenceValue,
} from './calls.ts';
import { valueComparison } from './comparisons.ts';
import { containerValue, leafValue, shallowCopyValue, simpleContentValue } from './constructors.ts';
import { branchingValue, finallyValue, tryValue } from './control.ts';
import { convertedValue, matchCondition } from './conversion.ts';
import { forEachTuple } from './flwor.ts';
import { contextItem, inGivenFocus } from './focus.ts';
import { scoreValue, searchValue } from './full-text.ts';
import type { Generator } from './generator.ts';
import { arrayOf, construct, joined, type Js, js, method, NULL } from './js.ts';
import { narrowedValue } from './narrowing.ts';
import {
  box,
  boxed,
  doubleOf,
  isUntyped,
  literalOperand,
  NOTHING,
  type Operand,
  present,
  textOf,
  unlessEmpty,
  valueOperand,
} from './operand.ts';
import { pathValue, rootValue } from './paths.ts';
import { isFilterStream, pickedValue } from './predicates.ts';
import { isStream, rangeValue } from './streams.ts';
import { copyModifyValue, transformWithValue, updateValue } from './updates.ts';

const FEW_PARTS = 4;
const NODE_COMPARATORS = { is: js`===`, '<<': js`<`, '>>': js`>` };

function collected(g: Generator, expr: Expr): Operand {
  return g.collect(g.typeOf(expr), (take) => g.emit(expr, { take }));
}

function sequenceValue(g: Generator, expr: ExprOf<'sequence'>): Operand {
  const { items } = expr;
  if (items.length === 0) return NOTHING;
  // Neither `($accumulator, $next)` nor `($first, local:rest())` may copy its long part each time.
  const mayBeLong = (part: Expr): boolean => g.typeOf(part).max > 1 && !isStream(g, part);
  const split = mayBeLong(items[0]) ? 1 : mayBeLong(items[items.length - 1]) ? items.length - 1 : 0;
  if (split === 0 || items.length > FEW_PARTS) return collected(g, expr);
  const [head, tail] = [items.slice(0, split), items.slice(split)].map((parts) =>
    g.boxedValue(parts.length === 1 ? parts[0] : { ...expr, items: parts }),
  );
  return valueOperand(g.temp(g.call(concatenate, head, tail)), g.typeOf(expr));
}

function flworValue(g: Generator, expr: ExprOf<'flwor'>): Operand {
  if (!expr.clauses.every(({ kind }) => kind === 'let')) return collected(g, expr);
  let result: Operand = NOTHING;
  forEachTuple(g, expr, () => (result = g.value(expr.result)));
  return result;
}

function concatValue(g: Generator, expr: ExprOf<'concat'>): Operand {
  const texts = expr.operands.map((operand) =>
    expr.joined
      ? joinedText(g, operand)
      : g.temp(textOf(g, atomicValue(g, operand, 'an operand of ||'))),
  );
  return g.compute(expr.at, joined(texts, js` + `) || js`''`, g.typeOf(expr));
}

function castValue(g: Generator, expr: ExprOf<'cast'>): Operand {
  const { target, at } = expr;
  const type = g.typeOf(expr);
  let operand = atomicValue(g, expr.operand, `the operand of a cast to ${target.type.name}`);
  g.mark(at);
  if (!expr.optional && operand.type.min === 0) {
    const failure = g.call(failOn, g.ref('XPTY0004'), g.ref('a value to cast'), NULL);
    g.line(js`if (${operand.code} === null) ${failure};`);
    operand = present(operand);
  }
  if (target.type === XS.double && (isUntyped(operand) || holds(operand.type, XS.numeric))) {
    return { form: 'double', code: g.temp(unlessEmpty([operand], doubleOf(g, operand))), type };
  }
  const namespaces = g.ref(at.scope.namespaces);
  const code = target.list
    ? g.call(castOptional, box(g, operand), g.ref(target), namespaces)
    : unlessEmpty(
        [operand],
        g.call(cast, box(g, present(operand)), g.ref(target.type), namespaces),
      );
  return valueOperand(g.temp(code), type);
}

function treatValue(g: Generator, { operand, type, at }: ExprOf<'treat'>): Operand {
  const value = boxed(g, g.value(operand));
  g.mark(at);
  g.line(
    js`if (!${matchCondition(g, value, type)}) ${g.call(failTreat, g.ref(type), value.code)};`,
  );
  return valueOperand(value.code, type);
}

/** The keys of a map, if they are different string literals: all its instances then share them. */
function fixedKeys({ entries }: ExprOf<'map'>): string[] | undefined {
  const keys = entries.flatMap(({ key }) =>
    key?.kind === 'literal' && typeof key.value === 'string' ? key.value : [],
  );
  return new Set(keys).size === entries.length ? keys : undefined;
}

function mapValue(g: Generator, expr: ExprOf<'map'>): Operand {
  const keys = fixedKeys(expr);
  if (keys) {
    const template = g.ref(new XMap(keys, keys));
    const values = expr.entries.map(({ value }) => value);
    return runtimeValue(g, expr, values, (names) => method(template, 'withValues', arrayOf(names)));
  }
  const builder = g.temp(construct(g.ref(MapBuilder)));
  for (const { key, value } of expr.entries) {
    if (!key) {
      const maps = convertedValue(g, value, many({ kind: 'map' }), 'an entry without a key');
      const { code } = boxed(g, maps);
      g.mark(value.at);
      g.statement(g.call(addEntries, builder, code));
      continue;
    }
    const atomic = boxed(
      g,
      convertedValue(g, key, one(atomicItem(XS.anyAtomicType)), 'the key of a map'),
    );
    const member = g.boxedValue(value);
    g.mark(key.at);
    g.statement(g.call(addEntry, builder, atomic.code, member));
  }
  return valueOperand(g.temp(method(builder, 'build')), g.typeOf(expr));
}

/** The code for operators that only hand their operands to the runtime. */
function runtimeValue(
  g: Generator,
  expr: Expr,
  operands: readonly Expr[],
  code: (values: Js[]) => Js,
): Operand {
  const values = operands.map((operand) => boxed(g, g.value(operand)).code);
  return g.compute(expr.at, code(values), g.typeOf(expr));
}

function nodeSetValue(g: Generator, expr: ExprOf<'nodeSet'>): Operand {
  const operands = [expr.left, expr.right];
  const [attributes, children] = ['attribute', 'child'].map((axis) =>
    operands.find((operand) => operand.kind === 'step' && operand.axis === axis),
  );
  // In `@* | node()` there is nothing to merge, as attributes come before children.
  if (expr.operator === 'union' && attributes && children) {
    return g.collect(g.typeOf(expr), (take) => {
      g.each(attributes, take);
      g.each(children, take);
    });
  }
  return runtimeValue(g, expr, operands, ([left, right]) =>
    g.call(combineNodes, g.ref(expr.operator), left, right),
  );
}

export function computeValue(g: Generator, expr: Expr): Operand {
  switch (expr.kind) {
    case 'literal':
      return literalOperand(g, expr.value, g.typeOf(expr));
    case 'constant':
      return valueOperand(g.ref(expr.value), g.typeOf(expr));
    case 'sequence':
      return sequenceValue(g, expr);
    case 'contextItem':
      return contextItem(g, expr.at, expr.errorCode);
    case 'variable': {
      const { operand, demand } = g.binding(expr.variable);
      if (demand) g.line(demand);
      return operand;
    }
    case 'global':
      return g.compute(expr.at, g.functions.globalCode(expr.variable), g.typeOf(expr));
    case 'cached':
      return cachedValue(g, expr);
    case 'range':
      return rangeValue(g, expr);
    case 'arithmetic':
      return arithmeticValue(g, expr);
    case 'unary':
      return unaryValue(g, expr);
    case 'valueComparison':
      return valueOperand(g.temp(valueComparison(g, expr, NULL)), g.typeOf(expr));
    case 'generalComparison':
    case 'logical':
    case 'quantified':
    case 'instanceOf':
    case 'castable':
    case 'containsText':
      return valueOperand(g.temp(g.test(expr)), g.typeOf(expr));
    case 'textSearch':
      return searchValue(g, expr);
    case 'score':
      return scoreValue(g, expr);
    case 'nodeComparison':
      return runtimeValue(g, expr, [expr.left, expr.right], ([left, right]) => {
        const order = g.mutable(NULL);
        const holdsFor = js`${order} ${NODE_COMPARATORS[expr.operator]} 0`;
        return js`(${order} = ${g.call(nodeOrder, left, right)}) === null ? null : ${holdsFor}`;
      });
    case 'concat':
      return concatValue(g, expr);
    case 'nodeSet':
      return nodeSetValue(g, expr);
    case 'root':
      return rootValue(g, expr);
    case 'path':
      return pathValue(g, expr);
    case 'filter':
      return isFilterStream(g, expr) ? collected(g, expr) : pickedValue(g, expr);
    case 'step':
    case 'simpleMap':
    case 'join':
      return collected(g, expr);
    case 'flwor':
      return flworValue(g, expr);
    case 'if':
    case 'switch':
    case 'typeswitch':
      return branchingValue(g, expr);
    case 'try':
      return tryValue(g, expr);
    case 'finally':
      return finallyValue(g, expr);
    case 'treat':
      return treatValue(g, expr);
    case 'cast':
      return castValue(g, expr);
    case 'call':
      return callValue(g, expr);
    case 'functionReference':
      return referenceValue(g, expr);
    case 'inlineFunction':
      return valueOperand(g.temp(g.functions.inlineItem(expr)), g.typeOf(expr));
    case 'dynamicCall':
      return dynamicCallValue(g, expr);
    case 'partialCall':
      return partialCallValue(g, expr);
    case 'map':
      return mapValue(g, expr);
    case 'squareArray':
      return runtimeValue(g, expr, expr.members, (values) =>
        construct(g.ref(XArray), arrayOf(values)),
      );
    case 'curlyArray':
      return runtimeValue(g, expr, [expr.content], ([items]) =>
        construct(g.ref(XArray), g.call(toItems, items)),
      );
    case 'lookup':
      return runtimeValue(
        g,
        expr,
        expr.key ? [expr.input, expr.key] : [expr.input],
        ([input, key]) => (expr.key ? g.call(lookup, input, key) : g.call(lookup, input)),
      );
    case 'element':
    case 'document':
      return containerValue(g, expr);
    case 'shallowCopy':
      return shallowCopyValue(g, expr);
    case 'simpleContent':
      return simpleContentValue(g, expr);
    case 'focus':
      return inGivenFocus(g, expr, () => g.value(expr.body));
    case 'narrowed':
      return narrowedValue(g, expr);
    case 'operation':
      return operationValue(g, expr);
    case 'leafNode':
      return leafValue(g, expr);
    case 'insert':
    case 'delete':
    case 'replace':
    case 'rename':
      return updateValue(g, expr);
    case 'copyModify':
      return copyModifyValue(g, expr);
    case 'transformWith':
      return transformWithValue(g, expr);
    case 'unresolvedVariable':
      throw new Error(`$${expr.name.toString()} is unresolved.`);
  }
}
