import type { Effect } from '../calls/builtin.ts';
import { QName } from '../values/qname.ts';
import type { Expr, ExprKind, ExprOf, Variable } from './ast.ts';
import { shapeOfClause } from './clause-shapes.ts';
import { probing } from './demands.ts';
import {
  BRANCH,
  CONDITIONAL,
  ON_DEMAND,
  OPERAND,
  PART,
  PER_BINDING,
  PER_ITEM,
  type Replace,
  type Role,
  SCORED,
} from './roles.ts';

/** Beyond a function's: `reads-root` needs only the context item's tree, and `updates` is volatile. */
export type FormEffect = Effect | 'reads-root' | 'updates';

/** All that a walk, the analysis and the optimizer have to know of a form of expression. */
export interface Shape<Form> {
  /** Replaces every direct subexpression in place, in evaluation order. */
  children(expr: Form, replace: Replace): void;
  /** The variables that it binds for its `scoped` children. */
  binds(expr: Form): readonly Variable[];
  /** Its own, without those of its children and of a function that it names. */
  effects: readonly FormEffect[];
  /**
   * The child for each item of which the repeated children run. A new focus is taken to have
   * that item's type. Without it, nothing is assumed of their focus or of how often they run.
   */
  loopsOver?(expr: Form): Expr;
}

const NONE: readonly never[] = [];

/** A form that binds no variable. */
function form<Form>(
  effects: readonly FormEffect[],
  children: Shape<Form>['children'],
): Shape<Form> {
  return { children, binds: () => NONE, effects };
}

/** A form that binds no variable, and only computes a value from those of its children. */
function pure<Form>(children: Shape<Form>['children']): Shape<Form> {
  return form(NONE, children);
}

function replaceEach(list: Expr[], replace: Replace, role: Role): void {
  for (let index = 0; index < list.length; index++) list[index] = replace(list[index], role);
}

function noChildren(): void {}

function oneOperand(expr: { operand: Expr }, replace: Replace): void {
  expr.operand = replace(expr.operand, OPERAND);
}

function twoOperands(expr: { left: Expr; right: Expr }, replace: Replace): void {
  expr.left = replace(expr.left, OPERAND);
  expr.right = replace(expr.right, OPERAND);
}

function content(expr: { content: Expr }, replace: Replace): void {
  expr.content = replace(expr.content, OPERAND);
}

function mapping(role: Role): Shape<{ left: Expr; right: Expr }> {
  return {
    children(expr, replace) {
      expr.left = replace(expr.left, OPERAND);
      expr.right = replace(expr.right, role);
    },
    binds: () => NONE,
    effects: NONE,
    loopsOver: ({ left }) => left,
  };
}

const FLWOR_RESULT: Role = { ...PER_BINDING, updates: 'passed' };
const TYPE_CASE: Role = { ...BRANCH, scoped: true };
const TRY_BODY: Role = { ...PART, sealed: true };
const CLEANUP: Role = { ...OPERAND, sealed: true };
const PROBE: Role = { ...CONDITIONAL, sealed: true };
const CATCH: Role = { ...BRANCH, scoped: true, sealed: true };
const FUNCTION_BODY: Role = { ...PER_BINDING, focus: 'absent', sealed: true };
const WITH_COPIES: Role = { ...OPERAND, scoped: true, sealed: true };
const MODIFY: Role = { ...WITH_COPIES, updates: 'required' };
const MODIFY_EACH: Role = { ...PER_ITEM, updates: 'required', sealed: true };

const SHAPES: { [Kind in ExprKind]: Shape<ExprOf<Kind>> } = {
  literal: pure(noChildren),
  constant: pure(noChildren),
  sequence: pure(({ items }, replace) => replaceEach(items, replace, PART)),
  contextItem: form(['reads-item'], noChildren),
  unresolvedVariable: pure(noChildren),
  variable: pure(noChildren),
  global: pure(noChildren),

  range: pure(twoOperands),
  arithmetic: pure(twoOperands),
  unary: pure(oneOperand),
  valueComparison: pure(twoOperands),
  generalComparison: pure(twoOperands),
  nodeComparison: pure(twoOperands),
  logical: pure(({ operands }, replace) => replaceEach(operands, replace, CONDITIONAL)),
  concat: pure(({ operands }, replace) => replaceEach(operands, replace, OPERAND)),
  nodeSet: pure(twoOperands),

  root: form(['reads-root'], noChildren),
  step: form(['reads-item'], ({ predicates, index }, replace) => {
    if (index) index.probe = replace(index.probe, CONDITIONAL);
    replaceEach(predicates, replace, PER_ITEM);
  }),
  path: mapping(PER_ITEM),
  // As in BaseX: `$nodes ! (delete node .)`.
  simpleMap: mapping({ ...PER_ITEM, updates: 'passed' }),
  filter: {
    children(expr, replace) {
      expr.input = replace(expr.input, OPERAND);
      expr.predicate = replace(expr.predicate, PER_ITEM);
    },
    binds: () => NONE,
    effects: NONE,
    loopsOver: ({ input }) => input,
  },

  flwor: {
    children(expr, replace) {
      // Only the first clause is sure to get just one tuple.
      const perTuple: Replace = (child) => replace(child, PER_BINDING);
      expr.clauses.forEach((clause, index) =>
        shapeOfClause(clause).children(clause, index === 0 ? replace : perTuple),
      );
      expr.result = replace(expr.result, FLWOR_RESULT);
    },
    binds: ({ clauses }) => clauses.flatMap((clause) => shapeOfClause(clause).binds(clause)),
    effects: NONE,
  },
  quantified: {
    children(expr, replace) {
      expr.value = replace(expr.value, OPERAND);
      expr.condition = replace(expr.condition, PER_BINDING);
    },
    binds: ({ variable }) => [variable],
    effects: NONE,
    loopsOver: ({ value }) => value,
  },
  if: pure((expr, replace) => {
    expr.condition = replace(expr.condition, OPERAND);
    expr.whenTrue = replace(expr.whenTrue, BRANCH);
    expr.whenFalse = replace(expr.whenFalse, BRANCH);
  }),
  switch: pure((expr, replace) => {
    expr.operand = replace(expr.operand, OPERAND);
    for (const each of expr.cases) {
      replaceEach(each.values, replace, CONDITIONAL);
      each.result = replace(each.result, BRANCH);
    }
    expr.otherwise = replace(expr.otherwise, BRANCH);
  }),
  typeswitch: {
    children(expr, replace) {
      expr.operand = replace(expr.operand, OPERAND);
      for (const each of expr.cases) each.result = replace(each.result, TYPE_CASE);
    },
    binds: ({ cases }) => cases.flatMap(({ variable }) => variable ?? NONE),
    effects: NONE,
  },
  try: {
    children(expr, replace) {
      expr.body = replace(expr.body, TRY_BODY);
      for (const each of expr.catches) each.result = replace(each.result, CATCH);
    },
    binds: ({ catches }) => catches.flatMap(({ variables }) => variables),
    effects: NONE,
  },
  finally: pure((expr, replace) => {
    expr.body = replace(expr.body, TRY_BODY);
    expr.cleanup = replace(expr.cleanup, CLEANUP);
  }),

  containsText: pure((expr, replace) => {
    expr.input = replace(expr.input, OPERAND);
    expr.search = replace(expr.search, OPERAND);
    expr.ignored &&= replace(expr.ignored, OPERAND);
  }),
  textSearch: form(['reads-storage'], ({ operands }, replace) =>
    replaceEach(operands, replace, OPERAND),
  ),
  score: pure((expr, replace) => {
    expr.operand = replace(expr.operand, SCORED);
  }),

  instanceOf: pure(oneOperand),
  treat: pure(oneOperand),
  cast: pure(oneOperand),
  castable: pure(oneOperand),

  call: pure(({ callee, args }, replace) => {
    const onDemand = callee.kind === 'builtin' ? callee.entry.builtin.onDemand : undefined;
    for (let index = 0; index < args.length; index++)
      args[index] = replace(args[index], onDemand?.includes(index) ? ON_DEMAND : OPERAND);
  }),
  functionReference: pure(noChildren),
  inlineFunction: {
    children({ function: inline }, replace) {
      inline.body = replace(inline.body, FUNCTION_BODY);
    },
    binds: (expr) => expr.function.parameters,
    effects: NONE,
  },
  dynamicCall: form(['volatile'], (expr, replace) => {
    expr.target = replace(expr.target, OPERAND);
    replaceEach(expr.args, replace, OPERAND);
  }),
  partialCall: pure((expr, replace) => {
    expr.target = replace(expr.target, OPERAND);
    expr.args = expr.args.map((argument) => argument && replace(argument, OPERAND));
  }),

  map: pure(({ entries }, replace) => {
    for (const entry of entries) {
      entry.key &&= replace(entry.key, OPERAND);
      entry.value = replace(entry.value, OPERAND);
    }
  }),
  squareArray: pure(({ members }, replace) => replaceEach(members, replace, OPERAND)),
  curlyArray: pure(content),
  lookup: pure((expr, replace) => {
    expr.input = replace(expr.input, OPERAND);
    if (expr.key) expr.key = replace(expr.key, OPERAND);
  }),

  element: form(['creates-nodes'], (expr, replace) => {
    if (!(expr.name instanceof QName)) expr.name = replace(expr.name, OPERAND);
    replaceEach(expr.content, replace, OPERAND);
  }),
  document: form(['creates-nodes'], content),
  leafNode: form(['creates-nodes'], (expr, replace) => {
    if (expr.name && !(expr.name instanceof QName)) expr.name = replace(expr.name, OPERAND);
    expr.content = replace(expr.content, OPERAND);
  }),

  insert: form(['updates'], (expr, replace) => {
    expr.source = replace(expr.source, OPERAND);
    expr.target = replace(expr.target, OPERAND);
  }),
  delete: form(['updates'], (expr, replace) => {
    expr.target = replace(expr.target, OPERAND);
  }),
  replace: form(['updates'], (expr, replace) => {
    expr.target = replace(expr.target, OPERAND);
    expr.replacement = replace(expr.replacement, OPERAND);
  }),
  rename: form(['updates'], (expr, replace) => {
    expr.target = replace(expr.target, OPERAND);
    expr.name = replace(expr.name, OPERAND);
  }),
  copyModify: {
    children(expr, replace) {
      for (const copy of expr.copies) copy.value = replace(copy.value, WITH_COPIES);
      expr.modify = replace(expr.modify, MODIFY);
      expr.result = replace(expr.result, WITH_COPIES);
    },
    binds: ({ copies }) => copies.map(({ variable }) => variable),
    effects: ['creates-nodes'],
  },
  transformWith: {
    children(expr, replace) {
      expr.input = replace(expr.input, OPERAND);
      expr.modify = replace(expr.modify, MODIFY_EACH);
    },
    binds: () => NONE,
    effects: ['creates-nodes'],
    loopsOver: ({ input }) => input,
  },

  focus: {
    children(expr, replace) {
      expr.item = replace(expr.item, OPERAND);
      expr.position = replace(expr.position, OPERAND);
      expr.size = replace(expr.size, OPERAND);
      expr.body = replace(expr.body, { ...OPERAND, focus: 'new' });
    },
    binds: () => NONE,
    effects: NONE,
    loopsOver: ({ item }) => item,
  },
  operation: pure(({ args }, replace) => replaceEach(args, replace, OPERAND)),
  shallowCopy: form(['creates-nodes'], (expr, replace) => {
    expr.item = replace(expr.item, OPERAND);
    expr.content = replace(expr.content, CONDITIONAL);
  }),
  simpleContent: pure((expr, replace) => {
    expr.separator = replace(expr.separator, OPERAND);
    expr.content = replace(expr.content, OPERAND);
  }),

  cached: pure((expr, replace) => {
    expr.value = replace(expr.value, CONDITIONAL);
  }),
  narrowed: pure((expr, replace) => {
    expr.input = replace(expr.input, OPERAND);
    for (const part of probing(expr.demand)) part.probe = replace(part.probe, PROBE);
  }),
  join: {
    children(expr, replace) {
      expr.input = replace(expr.input, CONDITIONAL);
      expr.key = replace(expr.key, expr.variable ? PER_BINDING : PER_ITEM);
      expr.probe = replace(expr.probe, CONDITIONAL);
    },
    binds: ({ variable }) => (variable ? [variable] : NONE),
    effects: NONE,
    loopsOver: ({ input }) => input,
  },
};

export function shapeOf({ kind }: Expr): Shape<Expr> {
  return SHAPES[kind];
}
