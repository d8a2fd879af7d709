import {
  type Builtin,
  define,
  defineWithContext,
  POSITIONAL,
  PURE,
  type Traits,
} from '../calls/builtin.ts';
import type { CallContext } from '../calls/run.ts';
import type { XArray } from '../values/array.ts';
import { xqError } from '../values/errors.ts';
import type { FunctionItem } from '../values/function-item.ts';
import {
  count,
  hasFurtherSlot,
  type Item,
  itemAt,
  itemInSlot,
  knownSlots,
  pushAll,
  toItems,
  type Value,
} from '../values/sequence.ts';
import { callBack } from './callback.ts';
import { collationOf } from './collation-argument.ts';
import { sortValues } from './sorting.ts';

function forEach(input: Value, action: FunctionItem): Item[] {
  const results: Item[] = [];
  const slots = knownSlots(input);
  for (let index = 0, position = 0; index < slots || hasFurtherSlot(input, index); index++) {
    const item = itemInSlot(input, index);
    if (item !== null) pushAll(results, callBack(action, item, ++position));
  }
  return results;
}

function filter(input: Value, predicate: FunctionItem): Item[] {
  const results: Item[] = [];
  const slots = knownSlots(input);
  for (let index = 0, position = 0; index < slots || hasFurtherSlot(input, index); index++) {
    const item = itemInSlot(input, index);
    if (item !== null && callBack(predicate, item, ++position) === true) results.push(item);
  }
  return results;
}

function foldLeft(input: Value, zero: Value, action: FunctionItem): Value {
  let result = zero;
  const slots = knownSlots(input);
  for (let index = 0, position = 0; index < slots || hasFurtherSlot(input, index); index++) {
    const item = itemInSlot(input, index);
    if (item !== null) result = callBack(action, result, item, ++position);
  }
  return result;
}

function foldRight(input: Value, zero: Value, action: FunctionItem): Value {
  let result = zero;
  for (let index = count(input) - 1; index >= 0; index--) {
    result = callBack(action, itemAt(input, index), result, index + 1);
  }
  return result;
}

function forEachPair(left: Value, right: Value, action: FunctionItem): Item[] {
  const results: Item[] = [];
  for (let index = 0, length = Math.min(count(left), count(right)); index < length; index++) {
    pushAll(results, callBack(action, itemAt(left, index), itemAt(right, index), index + 1));
  }
  return results;
}

function sort(
  context: CallContext,
  input: Value,
  uri?: string | null,
  key?: FunctionItem,
): readonly Item[] {
  return sortValues(toItems(input), collationOf(context, uri), key);
}

function apply(target: FunctionItem, args: XArray): Value {
  if (target.arity === args.size) return target.call(...args.members);
  throw xqError(
    'FOAP0001',
    `The function has arity ${target.arity}, but the array has size ${args.size}.`,
  );
}

const INSPECTS: Traits = { effects: [], inspectsFunctions: true };

export const higherOrderFunctions: Builtin[] = [
  define(
    'fn:function-name($function as function(*)) as xs:QName?',
    (item: FunctionItem) => item.name,
    INSPECTS,
  ),
  define(
    'fn:function-arity($function as function(*)) as xs:integer',
    (item: FunctionItem) => item.arity,
    INSPECTS,
  ),
  define(
    'fn:for-each($input as item()*, $action as function(item()) as item()*) as item()*',
    forEach,
    POSITIONAL,
  ),
  define(
    'fn:filter($input as item()*, $predicate as function(item()) as xs:boolean) as item()*',
    filter,
    POSITIONAL,
  ),
  define(
    'fn:fold-left($input as item()*, $zero as item()*, $action as function(item()*, item()) as item()*) as item()*',
    foldLeft,
    POSITIONAL,
  ),
  define(
    'fn:fold-right($input as item()*, $zero as item()*, $action as function(item(), item()*) as item()*) as item()*',
    foldRight,
    POSITIONAL,
  ),
  define(
    'fn:for-each-pair($input1 as item()*, $input2 as item()*, $action as function(item(), item()) as item()*) as item()*',
    forEachPair,
    POSITIONAL,
  ),
  defineWithContext(
    'fn:sort($input as item()*, $collation? as xs:string?, $key? as function(item()) as xs:anyAtomicType*) as item()*',
    sort,
    PURE,
  ),
  define('fn:apply($function as function(*), $arguments as array(*)) as item()*', apply, PURE),
];
