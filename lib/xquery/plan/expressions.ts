import type { Callee, CastTarget, Expr, ExprKind, ExprOf, UserFunction } from '../syntax/ast.ts';
import { children } from '../syntax/walk.ts';
import { describeItemType, describeType } from '../values/describe.ts';
import { QName } from '../values/qname.ts';
import { ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, NAMESPACE } from '../values/tree.ts';
import { describeClause } from './clauses.ts';
import { describeSelection } from './selections.ts';
import { describeDemand } from './demands.ts';
import {
  type Attributes,
  declaration,
  type PlanStep,
  step,
  typeText,
  variableName,
} from './step.ts';
import { describeConstant } from './values.ts';

const SYMBOLS = { eq: '=', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' };
const SET_OPERATORS = { union: 'Union', intersect: 'Intersect', except: 'Except' };
const LEAF_CONSTRUCTORS: Record<number, string | undefined> = {
  [ATTRIBUTE]: 'CAttr',
  [COMMENT]: 'CComm',
  [INSTRUCTION]: 'CPI',
  [NAMESPACE]: 'CNSpace',
};

/** An element whose parts are simply the subexpressions. */
function plain(name: string, expr: Expr, attributes: Attributes = {}): PlanStep {
  return step(name, attributes, children(expr));
}

function named(name: string): (expr: Expr) => PlanStep {
  return (expr) => plain(name, expr);
}

function calleeName(callee: Callee): string {
  if (callee.kind === 'user') return String(callee.function.name);
  return String(callee.kind === 'builtin' ? callee.entry.name : callee.name);
}

function fixedName(name: QName | Expr | undefined): Attributes {
  return { name: name instanceof QName ? name.toString() : undefined };
}

function targetOf({ target, optional }: { target: CastTarget; optional: boolean }): Attributes {
  return { as: target.type.name + (optional ? '?' : ''), list: target.list || undefined };
}

function nameTest({ axis, test }: ExprOf<'step'>): string {
  const { nodeKind, uri, local, annotation } = test;
  const isNameTest = nodeKind === (axis === 'attribute' ? ATTRIBUTE : ELEMENT) && !annotation;
  if (!isNameTest) return describeItemType(test);
  if (uri === undefined) return local === undefined ? '*' : `*:${local}`;
  return (uri === '' && local ? '' : `Q{${uri}}`) + (local ?? '*');
}

/** `a/b/c` is nested in the syntax tree, but reads better as one list. */
function pathSteps(path: Expr): Expr[] {
  const steps: Expr[] = [];
  let start = path;
  for (; start.kind === 'path'; start = start.left) steps.push(start.right);
  return [start, ...steps.reverse()];
}

export function describeFunction(element: string, declared: UserFunction): PlanStep {
  const { name, result, updating, parameters, body } = declared;
  const attributes = {
    name: name?.toString(),
    type: typeText(result),
    updating: updating || undefined,
  };
  return step(element, attributes, [
    ...parameters.map((each) => step('Var', declaration(each))),
    body,
  ]);
}

/** Elements are named as in BaseX's plans wherever the two have the same construct. */
const FORMS: { [Kind in ExprKind]: (expr: ExprOf<Kind>) => PlanStep } = {
  literal: ({ value }) => describeConstant(value),
  constant: ({ value }) => describeConstant(value),
  sequence: (expr) => plain(expr.items.length === 0 ? 'Empty' : 'List', expr),
  contextItem: named('ContextValue'),
  unresolvedVariable: (expr) => step('VarRef', declaration(expr)),
  variable: ({ variable }) => step('VarRef', { name: variableName(variable) }),
  global: ({ variable }) => step('StaticVarRef', { name: variableName(variable) }),

  range: named('Range'),
  arithmetic: (expr) => plain('Arith', expr, { op: expr.operator }),
  unary: (expr) => plain('Unary', expr, { op: expr.negate ? '-' : '+' }),
  valueComparison: (expr) => plain('CmpV', expr, { op: expr.operator }),
  generalComparison: (expr) => plain('CmpG', expr, { op: SYMBOLS[expr.operator] }),
  nodeComparison: (expr) => plain('CmpN', expr, { op: expr.operator }),
  logical: (expr) => plain(expr.operator === 'and' ? 'And' : 'Or', expr),
  concat: named('Concat'),
  nodeSet: (expr) => plain(SET_OPERATORS[expr.operator], expr),

  root: named('Root'),
  step: (expr) => {
    const { axis, index, search, predicates } = expr;
    return step(
      'Step',
      { axis, test: nameTest(expr), index: index && 'value', search: search && 'keyed' },
      predicates,
    );
  },
  path: (expr) => step('Path', {}, pathSteps(expr)),
  simpleMap: named('SimpleMap'),
  filter: (expr) => plain('Filter', expr, { search: expr.search && 'keyed' }),

  flwor: ({ clauses, result }) => step('GFLWOR', {}, [...clauses.map(describeClause), result]),
  quantified: (expr) =>
    plain(expr.every ? 'Every' : 'Some', expr, {
      ...declaration(expr.variable),
      search: expr.search && 'keyed',
    }),
  if: named('If'),
  switch: ({ operand, cases, otherwise }) =>
    step('Switch', {}, [
      operand,
      ...cases.map(({ values, result }) => step('Case', {}, [...values, result])),
      step('Default', {}, [otherwise]),
    ]),
  typeswitch: ({ operand, cases }) =>
    step('Typeswitch', {}, [
      operand,
      ...cases.map(({ types, variable, result }) => {
        const as = types.map(describeType).join(' | ') || undefined;
        return step(as ? 'Case' : 'Default', { name: variableName(variable), as }, [result]);
      }),
    ]),
  try: ({ body, catches }) =>
    step('Try', {}, [
      body,
      ...catches.map(({ codes, result }) => {
        const names = codes.map(({ uri, local }) =>
          uri === undefined ? (local ? `*:${local}` : '*') : `Q{${uri}}${local ?? '*'}`,
        );
        return step('Catch', { codes: names.join(' | ') }, [result]);
      }),
    ]),
  finally: named('Finally'),

  instanceOf: (expr) => plain('Instance', expr, { of: describeType(expr.type) }),
  treat: (expr) => plain('Treat', expr, { as: describeType(expr.type) }),
  cast: (expr) => plain('Cast', expr, targetOf(expr)),
  castable: (expr) => plain('Castable', expr, targetOf(expr)),

  call: (expr) => {
    const element = expr.callee.kind === 'user' ? 'StaticFuncCall' : 'BuiltinCall';
    return plain(element, expr, { name: calleeName(expr.callee) });
  },
  functionReference: ({ callee, arity }) => step('FuncRef', { name: calleeName(callee), arity }),
  inlineFunction: (expr) => describeFunction('Closure', expr.function),
  dynamicCall: (expr) => plain('DynFuncCall', expr, { updating: expr.updating || undefined }),
  partialCall: ({ target, args }) =>
    step('PartFunc', {}, [target, ...args.map((each) => each ?? step('Placeholder', {}))]),

  map: named('CMap'),
  squareArray: named('CArray'),
  curlyArray: (expr) => plain('CArray', expr, { curly: true }),
  lookup: ({ input, key }) => step('Lookup', {}, [input, key ?? step('Wildcard', {})]),

  element: (expr) => plain('CElem', expr, fixedName(expr.name)),
  document: named('CDoc'),
  leafNode: (expr) => plain(LEAF_CONSTRUCTORS[expr.nodeKind] ?? 'CTxt', expr, fixedName(expr.name)),

  insert: (expr) => plain('Insert', expr, { position: expr.position }),
  delete: named('Delete'),
  replace: (expr) => plain('Replace', expr, { value: expr.valueOnly }),
  rename: named('Rename'),
  copyModify: ({ copies, modify, result }) =>
    step('Transform', {}, [
      ...copies.map(({ variable, value }) => step('Copy', declaration(variable), [value])),
      modify,
      result,
    ]),
  transformWith: named('TransformWith'),

  containsText: named('FTContains'),
  textSearch: ({ selection, operands }) => describeSelection(selection, operands),
  score: named('FTScore'),

  focus: named('Focus'),
  operation: (expr) => plain('Operation', expr, { name: expr.operation.name }),
  shallowCopy: named('ShallowCopy'),
  simpleContent: named('SimpleContent'),

  cached: (expr) => plain('Cached', expr, { per: expr.anchor && 'ancestor' }),
  narrowed: ({ input, demand }) => step('StoredIndex', {}, [input, describeDemand(demand)]),
  join: (expr) => {
    const op = expr.general ? SYMBOLS[expr.operator] : expr.operator;
    return plain('Join', expr, { name: variableName(expr.variable), op });
  },
};

export function describeExpression<Kind extends ExprKind>(expr: ExprOf<Kind>): PlanStep {
  return FORMS[expr.kind](expr);
}
