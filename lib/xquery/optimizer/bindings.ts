import type { Clause, Expr, Variable, WindowCondition } from '../syntax/ast.ts';

function conditionVariables(condition: WindowCondition | undefined): (Variable | undefined)[] {
  return [condition?.item, condition?.position, condition?.previous, condition?.next];
}

function present(variables: (Variable | undefined)[]): Variable[] {
  return variables.filter((variable) => variable !== undefined);
}

export function boundByClause(clause: Clause): Variable[] {
  switch (clause.kind) {
    case 'for':
      return present([clause.variable, clause.position]);
    case 'let':
    case 'count':
      return [clause.variable];
    case 'window':
      return present([
        clause.variable,
        ...conditionVariables(clause.start),
        ...conditionVariables(clause.end),
      ]);
    case 'groupBy':
      return [...clause.keys, ...clause.others].map(({ to }) => to);
    default:
      return [];
  }
}

/** The variables of the tuples that these clauses give. */
export function variablesAfter(clauses: readonly Clause[]): Variable[] {
  const start = clauses.findLastIndex(({ kind }) => kind === 'groupBy');
  return clauses.slice(Math.max(start, 0)).flatMap(boundByClause);
}

export function clauseExpressions(clause: Clause): Expr[] {
  switch (clause.kind) {
    case 'for':
    case 'let':
      return [clause.value];
    case 'window':
      return [clause.value, clause.start.when, ...(clause.end ? [clause.end.when] : [])];
    case 'where':
      return [clause.condition];
    case 'orderBy':
      return clause.keys.map(({ value }) => value);
    default:
      return [];
  }
}

const NONE: readonly Variable[] = [];

/** The variables that an expression itself binds for some of its children. */
export function boundBy(expr: Expr): readonly Variable[] {
  switch (expr.kind) {
    case 'flwor':
      return expr.clauses.flatMap(boundByClause);
    case 'quantified':
    case 'join':
      return present([expr.variable]);
    case 'typeswitch':
      return present(expr.cases.map(({ variable }) => variable));
    case 'try':
      return expr.catches.flatMap(({ variables }) => variables);
    case 'inlineFunction':
      return expr.function.parameters;
    case 'copyModify':
      return expr.copies.map(({ variable }) => variable);
    default:
      return NONE;
  }
}

/** Whether `parent` evaluates `child` for item after item, each as the focus. */
export function givesFocus(parent: Expr, child: Expr): boolean {
  switch (parent.kind) {
    case 'step':
      return true;
    case 'path':
    case 'simpleMap':
      return child === parent.right;
    case 'filter':
      return child === parent.predicate;
    case 'transformWith':
      return child === parent.modify;
    case 'join':
      return child === parent.key && !parent.variable;
    default:
      return false;
  }
}
