import type { Clause, Expr, Variable, WindowCondition } from './ast.ts';
import { OPERAND, PER_BINDING, type Replace, SCORED } from './roles.ts';

type ClauseOf<Kind extends Clause['kind']> = Extract<Clause, { kind: Kind }>;

/** The shape of a FLWOR clause. Its roles hold for one incoming tuple. */
export interface ClauseShape<Form> {
  /** Replaces every expression in place, in evaluation order. */
  children(clause: Form, replace: Replace): void;
  binds(clause: Form): readonly Variable[];
  /** One incoming tuple may give many. */
  multiplies: boolean;
}

export function conditionVariables(condition: WindowCondition | undefined): Variable[] {
  if (!condition) return [];
  const { item, position, previous, next } = condition;
  return [item, position, previous, next].filter((variable) => variable !== undefined);
}

const CONDITION: ClauseShape<{ condition: Expr }> = {
  children(clause, replace) {
    clause.condition = replace(clause.condition, OPERAND);
  },
  binds: () => [],
  multiplies: false,
};

const CLAUSE_SHAPES: { [Kind in Clause['kind']]: ClauseShape<ClauseOf<Kind>> } = {
  for: {
    children(clause, replace) {
      clause.value = replace(clause.value, clause.score ? SCORED : OPERAND);
    },
    binds: ({ variable, position, score }) =>
      [variable, position, score].filter((each) => each !== undefined),
    multiplies: true,
  },
  let: {
    children(clause, replace) {
      clause.value = replace(clause.value, OPERAND);
    },
    binds: ({ variable }) => [variable],
    multiplies: false,
  },
  window: {
    children(clause, replace) {
      clause.value = replace(clause.value, OPERAND);
      clause.start.when = replace(clause.start.when, PER_BINDING);
      if (clause.end) clause.end.when = replace(clause.end.when, PER_BINDING);
    },
    binds: ({ variable, start, end }) => [
      variable,
      ...conditionVariables(start),
      ...conditionVariables(end),
    ],
    multiplies: true,
  },
  where: CONDITION,
  while: CONDITION,
  count: { children() {}, binds: ({ variable }) => [variable], multiplies: false },
  orderBy: {
    children({ keys }, replace) {
      for (const key of keys) key.value = replace(key.value, OPERAND);
    },
    binds: () => [],
    multiplies: false,
  },
  groupBy: {
    children() {},
    binds: ({ keys, others }) => [...keys, ...others].map(({ to }) => to),
    multiplies: false,
  },
};

export function shapeOfClause({ kind }: Clause): ClauseShape<Clause> {
  return CLAUSE_SHAPES[kind];
}
