/** Queries that are compiled once, and then evaluated for one context item after another. */
import { Problem } from '../../contract/problem.ts';
import { XQueryError } from '../../xquery/errors.ts';
import type { Operation } from '../../xquery/functions.ts';
import { analyze, compile, type Query } from '../../xquery/index.ts';
import type { Inputs } from '../../xquery/running.ts';
import {
  children,
  constant,
  type Expr,
  Facts,
  FOCUS,
  type GlobalVariable,
  hiddenVariable,
  type Program,
  use,
  type UserFunction,
} from '../../xquery/syntax.ts';
import {
  ANY_ITEM,
  BOOLEAN,
  type FunctionItem,
  INTEGER,
  type Item,
  type ItemType,
  one,
  type Value,
} from '../../xquery/values.ts';
import { detailsOf, stage } from '../errors.ts';
import { castBindings } from '../queries/bindings.ts';
import { inputsOf } from '../queries/evaluate.ts';
import type { Session } from '../queries/session.ts';

export type PerItem<Result> = (item: Item, position: number, size: number) => Result;

/** The query's syntax tree as it was written, for the caller to keep or change. */
export function programOf(query: Query, { host }: Session): Program {
  return analyze(query.text, { ...query.options, resolver: host });
}

/** The global variables that read the context item, themselves or through others. */
function globalsOnFocus(program: Program): Set<GlobalVariable> {
  const facts = new Facts(program);
  const users = new Map<GlobalVariable | UserFunction, (GlobalVariable | UserFunction)[]>();
  for (const user of [...program.variables, ...program.functions]) {
    const root = 'body' in user ? user.body : user.value;
    const pending = root ? [root] : [];
    for (const expr of pending) {
      for (const used of declarationsUsedBy(expr, program)) {
        if (!users.has(used)) users.set(used, []);
        users.get(used)?.push(user);
      }
      for (const child of children(expr)) pending.push(child);
    }
  }
  const found = new Set<GlobalVariable | UserFunction>(
    program.variables.filter(({ value }) => value && facts.has(value, FOCUS)),
  );
  for (const used of found) for (const user of users.get(used) ?? []) found.add(user);
  return new Set(program.variables.filter((variable) => found.has(variable)));
}

function declarationsUsedBy(expr: Expr, program: Program): (GlobalVariable | UserFunction)[] {
  if (expr.kind === 'global') return [expr.variable];
  if (expr.kind !== 'call' && expr.kind !== 'functionReference') return [];
  const { callee } = expr;
  if (callee.kind === 'user') return [callee.function];
  if (callee.kind !== 'builtin') return [];
  const { name, builtin } = callee.entry;
  return name.local === 'function-lookup' || builtin.seesDeclarations ? program.functions : [];
}

/** The optimizer takes a function's body for a loop, and so hoists what no item changes. */
function asFunctionOfFocus(body: Expr, itemType: ItemType): Expr {
  const { at } = body;
  const parameters = [
    hiddenVariable('item', one(itemType)),
    hiddenVariable('position', INTEGER),
    hiddenVariable('size', INTEGER),
  ];
  const [item, position, size] = parameters.map((parameter) => use(at, parameter));
  const focused: Expr = { kind: 'focus', at, item, position, size, body };
  return {
    kind: 'inlineFunction',
    at,
    function: { at, name: null, annotations: [], updating: false, parameters, body: focused },
  };
}

/** `model` gives the options. `program` is taken over. */
export function perItem(
  model: Query,
  program: Program,
  session: Session,
  itemType: ItemType = ANY_ITEM,
): PerItem<Value> {
  const varying = globalsOnFocus(program);
  const { types, external } = program.contextItem;
  const needsInstances = varying.size > 0 || types.length > 0 || !external;
  const body = needsInstances ? program.body : asFunctionOfFocus(program.body, itemType);
  const query = compile('()', {
    catalogue: model.catalogue,
    strict: model.options.strict,
    rewrite: (empty) => void Object.assign(empty, program, { body }),
  });
  const inputs: Inputs = inputsOf(query, session);
  const shared = query.instantiate(inputs);
  if (!needsInstances) {
    const evaluate = shared.evaluate() as FunctionItem;
    return (item, position, size) => evaluate.call(item, position, size);
  }
  const lenders = program.variables.map((variable) => (varying.has(variable) ? undefined : shared));
  return (contextItem, position, size) =>
    query.evaluate({ ...inputs, lenders, contextItem, position, size });
}

export interface ColumnQuery {
  name: string;
  query: Query;
}

/** Columns may declare one variable with different types, so each gets its own value. */
function bindTypedVariables(program: Program, { bindings }: Session): void {
  const cast = castBindings(program, bindings);
  for (const variable of program.variables) {
    const value = variable.external && variable.type ? cast.get(variable.name.expanded) : undefined;
    if (value === undefined) continue;
    variable.external = false;
    variable.value = constant(variable.at, value);
  }
}

/** All the columns as one function. */
export class Cells {
  readonly #columns: readonly ColumnQuery[];
  readonly #evaluators: PerItem<Value>[];
  #cells: Value[] = [];

  constructor(columns: readonly ColumnQuery[], session: Session, itemType?: ItemType) {
    this.#columns = columns;
    const operation: Operation = {
      name: 'cell',
      type: BOOLEAN,
      effects: ['volatile'],
      value: (cell: Value) => this.#cells.push(cell) > 0,
    };
    const programs = columns.map(({ name, query }) => {
      const program = programOf(query, session);
      stage(400, () => bindTypedVariables(program, session), `Column "${name}"`);
      const { body } = program;
      program.body = { kind: 'operation', at: body.at, operation, data: [], args: [body] };
      return program;
    });
    const declaresContext = ({ contextItem }: Program): boolean =>
      contextItem.types.length > 0 || contextItem.value !== undefined;
    this.#evaluators = (
      programs.length < 2 || programs.some(declaresContext) ? programs : [merged(programs)]
    ).map((program) => perItem(columns[0].query, program, session, itemType));
  }

  /** An error names its column, and with `namesRow` its row too. */
  of(item: Item, position: number, size: number, namesRow = false): Value[] {
    this.#cells = [];
    try {
      for (const evaluate of this.#evaluators) evaluate(item, position, size);
    } catch (error) {
      if (!(error instanceof XQueryError)) throw error;
      const { name } = this.#columns[this.#cells.length];
      const subject = namesRow ? `Row ${position}, column "${name}"` : `Column "${name}"`;
      throw new Problem(detailsOf(error, 422, subject));
    }
    return this.#cells;
  }
}

function merged(programs: readonly Program[]): Program {
  const [first] = programs;
  const operands = programs.map(({ body }) => body);
  return {
    ...first,
    body: { kind: 'logical', at: first.body.at, operator: 'and', operands },
    functions: programs.flatMap(({ functions }) => functions),
    variables: programs.flatMap(({ variables }) => variables),
    options: programs.flatMap(({ options }) => options),
  };
}
