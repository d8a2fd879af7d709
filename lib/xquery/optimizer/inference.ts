import type { Axis, Clause, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import { isItemSubtype, signatureOf } from '../types/subtype.ts';
import { XArray } from '../values/array.ts';
import { XS } from '../values/atomic-type.ts';
import { isAtomic, typeOf } from '../values/atomic.ts';
import { XMap } from '../values/map.ts';
import { Range } from '../values/range.ts';
import {
  ANY_ITEM,
  ANY_SEQUENCE,
  atomicItem,
  EMPTY_SEQUENCE,
  type ItemType,
  many,
  one,
  optional,
  type SequenceType,
} from '../values/sequence-type.ts';
import { type Item, toItems, type Value } from '../values/sequence.ts';
import { ATTRIBUTE, DOCUMENT, ELEMENT, TEXT } from '../values/tree.ts';
import { FOCUS } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { standardName } from './patterns.ts';
import {
  ANY_NODE,
  atomized,
  BOOLEAN,
  concatenated,
  DOUBLE,
  either,
  holds,
  holdsNodes,
  INTEGER,
  isPeer,
  NEVER,
  numericBase,
  promoted,
  repeated,
  type StaticType,
  STRING,
} from './static-type.ts';

/** A variable's type: what is inferred of its value, narrowed by what it declares. */
export function narrowed(inferred: StaticType, { type }: Variable): StaticType {
  if (!type) return inferred;
  const item =
    inferred.max > 0 && isItemSubtype(inferred.item, type.item) ? inferred.item : type.item;
  const max = Math.min(inferred.max, type.max);
  return { ...inferred, item, min: Math.max(inferred.min, type.min), max };
}

function itemTypeOf(item: Item): ItemType {
  if (isAtomic(item)) return atomicItem(typeOf(item));
  if (item instanceof XMap) return { kind: 'map' };
  return item instanceof XArray ? { kind: 'array' } : ANY_ITEM;
}

function typeOfValue(value: Value): StaticType {
  if (value instanceof Range) return { ...INTEGER, max: Infinity };
  return concatenated(toItems(value).map((item) => one(itemTypeOf(item))));
}

/** Whether a predicate lets one item through at most: a number that is the same for all items. */
function selectsOne(predicate: Expr, facts: Facts): boolean {
  if (standardName(predicate) === 'last') return true;
  return holds(facts.typeOf(predicate), XS.numeric) && facts.isFixed(predicate, FOCUS);
}

const PEER_AXES: readonly Axis[] = ['child', 'attribute', 'following-sibling', 'preceding-sibling'];

/** Text, comments, instructions and attributes contain no nodes. */
function holdsLeaves({ item }: SequenceType): boolean {
  return item.kind === 'node' && item.nodeKind !== undefined && item.nodeKind >= TEXT;
}

function stepType({ axis, test, predicates }: ExprOf<'step'>, facts: Facts): StaticType {
  const isNamed = test.uri !== undefined && test.local !== undefined;
  const isOne =
    axis === 'self' ||
    axis === 'parent' ||
    (axis === 'attribute' && isNamed) ||
    predicates.some((predicate) => selectsOne(predicate, facts));
  const isAttribute = axis === 'attribute' && test.nodeKind === undefined;
  const item: ItemType = isAttribute ? { ...test, nodeKind: ATTRIBUTE } : test;
  const type = isOne ? optional(item) : many(item);
  return { ...type, ordered: true, peer: PEER_AXES.includes(axis) || holdsLeaves(type) };
}

function pathType({ left, right }: ExprOf<'path'>, facts: Facts): StaticType {
  const context = facts.typeOf(left);
  const type = repeated(context, facts.typeOf(right));
  if (!holdsNodes(type)) return type;
  const staysPeer =
    right.kind === 'step' && isPeer(context) && (right.axis === 'child' || right.axis === 'self');
  return { ...type, ordered: true, peer: isPeer(type) || staysPeer || holdsLeaves(type) };
}

function flworType({ clauses, result }: ExprOf<'flwor'>, facts: Facts): StaticType {
  const tuples = (clause: Clause): SequenceType => {
    if (clause.kind === 'for') return facts.typeOf(clause.value);
    if (clause.kind === 'window') return ANY_SEQUENCE;
    return clause.kind === 'where' || clause.kind === 'while' ? optional(ANY_ITEM) : one(ANY_ITEM);
  };
  return clauses.reduceRight(
    (each, clause) => repeated(tuples(clause), each),
    facts.typeOf(result),
  );
}

function arithmeticType({ operator, left, right }: ExprOf<'arithmetic'>, facts: Facts): StaticType {
  const [first, second] = [atomized(facts.typeOf(left)), atomized(facts.typeOf(right))];
  let type = promoted(numericBase(first), numericBase(second));
  if (operator === 'idiv') type = XS.integer;
  else if (operator === 'div' && type === XS.integer) type = XS.decimal;
  return { item: atomicItem(type), min: Math.min(first.min, second.min), max: 1 };
}

/** Some standard functions promise less in their signature than they keep. */
function standardResult(name: string, input: StaticType, arity: number): StaticType | undefined {
  const base = numericBase(input);
  switch (name) {
    case 'exactly-one':
      return one(input.item);
    case 'head':
    case 'zero-or-one':
      return { item: input.item, min: input.min, max: 1 };
    case 'one-or-more':
      return { ...input, min: 1 };
    case 'unordered':
      return input;
    case 'tail':
    case 'subsequence':
    case 'remove':
    case 'filter':
      return { ...input, min: 0 };
    case 'reverse':
    case 'sort':
      return { item: input.item, min: input.min, max: input.max };
    case 'data':
    case 'distinct-values':
      return atomized(input);
    case 'sum':
      if (arity > 1 || base === XS.anyAtomicType) return undefined;
      return one(atomicItem(base === XS.double ? XS.numeric : base));
    case 'min':
    case 'max':
    case 'abs':
    case 'floor':
    case 'ceiling':
    case 'round':
    case 'round-half-to-even':
      if (base === XS.anyAtomicType) return undefined;
      return { item: atomicItem(base), min: atomized(input).min, max: 1 };
    default:
      return undefined;
  }
}

function callType(call: ExprOf<'call'>, facts: Facts): StaticType {
  const { callee, args } = call;
  if (callee.kind === 'user') return facts.resultOf(callee.function);
  if (callee.kind !== 'builtin') return ANY_SEQUENCE;
  const name = standardName(call);
  if (name === 'error') return NEVER;
  const known = name && args[0] && standardResult(name, facts.typeOf(args[0]), args.length);
  return known || callee.entry.result;
}

/** One result for operands that are all there; else none. */
function optionalUnless(type: SequenceType, operands: readonly SequenceType[]): StaticType {
  return operands.every(({ min }) => min > 0) ? type : { ...type, min: 0 };
}

export function inferType(expr: Expr, facts: Facts): StaticType {
  const of = (inner: Expr): StaticType => facts.typeOf(inner);
  switch (expr.kind) {
    case 'literal':
      return one(itemTypeOf(expr.value));
    case 'constant':
      return typeOfValue(expr.value);
    case 'sequence':
      return concatenated(expr.items.map(of));
    case 'contextItem':
      return one(facts.focusType(expr));
    case 'variable':
      return facts.variableType(expr.variable);
    case 'global':
      return facts.globalType(expr.variable);
    case 'cached':
      return of(expr.value);
    case 'range':
      return many(INTEGER.item);
    case 'arithmetic':
      return arithmeticType(expr, facts);
    case 'unary': {
      const operand = atomized(of(expr.operand));
      return optionalUnless(one(atomicItem(numericBase(operand))), [operand]);
    }
    case 'valueComparison':
    case 'nodeComparison':
      return optionalUnless(BOOLEAN, [atomized(of(expr.left)), atomized(of(expr.right))]);
    case 'generalComparison':
    case 'logical':
    case 'quantified':
    case 'instanceOf':
    case 'castable':
    case 'containsText':
      return BOOLEAN;
    case 'textSearch':
      return one(ANY_ITEM);
    case 'score':
      return DOUBLE;
    case 'concat':
    case 'simpleContent':
      return STRING;
    case 'focus':
      return of(expr.body);
    case 'operation':
      return expr.operation.type;
    case 'shallowCopy':
      return one(of(expr.item).item);
    case 'nodeSet': {
      const operands = expr.operator === 'union' ? [expr.left, expr.right] : [expr.left];
      const { item } = either(operands.map(of));
      return { ...many(item.kind === 'node' ? item : ANY_NODE), ordered: true };
    }
    case 'root':
      return one(expr.ofAnyKind ? ANY_NODE : { kind: 'node', nodeKind: DOCUMENT });
    case 'document':
      return one({ kind: 'node', nodeKind: DOCUMENT });
    case 'step':
      return stepType(expr, facts);
    case 'path':
      return pathType(expr, facts);
    case 'simpleMap':
      return repeated(of(expr.left), of(expr.right));
    case 'filter': {
      const input = { ...of(expr.input), min: 0 };
      return selectsOne(expr.predicate, facts) ? { ...input, max: Math.min(input.max, 1) } : input;
    }
    case 'narrowed':
    case 'join':
      return { ...of(expr.input), min: 0 };
    case 'flwor':
      return flworType(expr, facts);
    case 'if':
      return either([of(expr.whenTrue), of(expr.whenFalse)]);
    case 'switch':
      return either([...expr.cases.map(({ result }) => of(result)), of(expr.otherwise)]);
    case 'typeswitch':
      return either(expr.cases.map(({ result }) => of(result)));
    case 'try':
      return either([of(expr.body), ...expr.catches.map(({ result }) => of(result))]);
    case 'finally':
      return of(expr.body);
    case 'treat':
      return expr.type;
    case 'cast': {
      const item = atomicItem(expr.target.type);
      if (expr.target.list) return many(item);
      return optionalUnless(one(item), expr.optional ? [atomized(of(expr.operand))] : []);
    }
    case 'call':
      return callType(expr, facts);
    case 'functionReference':
    case 'inlineFunction':
    case 'partialCall':
      return one({ kind: 'function' });
    case 'dynamicCall':
      return signatureOf(of(expr.target).item)?.result ?? ANY_SEQUENCE;
    case 'map':
      return one({ kind: 'map' });
    case 'squareArray':
    case 'curlyArray':
      return one({ kind: 'array' });
    case 'element':
      return one({ kind: 'node', nodeKind: ELEMENT });
    case 'leafNode': {
      const item: ItemType = { kind: 'node', nodeKind: expr.nodeKind };
      const mayBeEmpty = expr.nodeKind === TEXT && atomized(of(expr.content)).min === 0;
      return mayBeEmpty ? optional(item) : one(item);
    }
    case 'insert':
    case 'delete':
    case 'replace':
    case 'rename':
      return EMPTY_SEQUENCE;
    case 'copyModify':
      return of(expr.result);
    case 'transformWith':
      return repeated(of(expr.input), one(ANY_NODE));
    case 'lookup':
    case 'unresolvedVariable':
      return ANY_SEQUENCE;
  }
}
