import type {
  Clause,
  Expr,
  GlobalVariable,
  Program,
  UserFunction,
  Variable,
} from '../syntax/ast.ts';
import { shapeOf } from '../syntax/shapes.ts';
import { childrenWithRoles } from '../syntax/walk.ts';
import { ANY_ITEM, ANY_SEQUENCE, type ItemType, one, optional } from '../values/sequence-type.ts';
import { type Dependencies, DependencyFinder, POSITION, SIZE, VOLATILE } from './dependencies.ts';
import { inferType, narrowed } from './inference.ts';
import { opensCollection } from './patterns.ts';
import {
  ANY_NODE,
  atomized,
  either,
  DOUBLE,
  INTEGER,
  mayHoldNumbers,
  type StaticType,
} from './static-type.ts';

/** What is known of a program's expressions. Each fact is worked out when it is first asked for. */
export class Facts {
  readonly #types = new Map<Expr | Variable | UserFunction, StaticType>();
  readonly #variables = new Map<Variable, () => StaticType>();
  readonly #focusTypes = new Map<Expr, () => ItemType>();
  readonly #dependencies = new DependencyFinder((expr) => this.typeOf(expr));

  readonly #admitted = new Set<UserFunction | GlobalVariable>();
  /** Whether any of the code that it knows of opens a collection. */
  opensCollections = false;

  /** Without a program, it knows only of the declarations that it is told to `admit`. */
  constructor(program?: Program) {
    if (!program) return;
    for (const declared of [...program.functions, ...program.variables]) this.admit(declared);
    for (const root of [program.body, program.contextItem.value])
      if (root) this.#survey(root, () => ANY_ITEM);
  }

  admit(declared: UserFunction | GlobalVariable): void {
    if (this.#admitted.has(declared)) return;
    this.#admitted.add(declared);
    const root = 'body' in declared ? declared.body : declared.value;
    if (root) this.#survey(root, () => ANY_ITEM);
  }

  typeOf(expr: Expr): StaticType {
    let type = this.#types.get(expr);
    if (!type) this.#types.set(expr, (type = inferType(expr, this)));
    return type;
  }

  variableType(variable: Variable): StaticType {
    return this.#once(variable, () =>
      narrowed(this.#variables.get(variable)?.() ?? ANY_SEQUENCE, variable),
    );
  }

  /** For a variable that a pass adds. */
  declareAs(variable: Variable, value: Expr): void {
    this.#declare(variable, () => this.typeOf(value));
  }

  globalType(variable: GlobalVariable): StaticType {
    const { external, value } = variable;
    this.admit(variable);
    return this.#once(variable, () =>
      narrowed(value && !external ? this.typeOf(value) : ANY_SEQUENCE, variable),
    );
  }

  resultOf(declared: UserFunction): StaticType {
    if (declared.result) return declared.result;
    this.admit(declared);
    return this.#once(declared, () => this.typeOf(declared.body));
  }

  focusType(contextItem: Expr): ItemType {
    return this.#focusTypes.get(contextItem)?.() ?? ANY_ITEM;
  }

  dependencies(expr: Expr): Dependencies {
    return this.#dependencies.of(expr);
  }

  /** A rewrite keeps every expression's value, and so its type, but not what it depends on. */
  forgetDependenciesOf(expr: Expr): void {
    this.#dependencies.forget(expr);
  }

  has(expr: Expr, flags: number): boolean {
    return (this.dependencies(expr).flags & flags) !== 0;
  }

  uses(expr: Expr, variable: Variable): boolean {
    return this.dependencies(expr).variables.includes(variable);
  }

  /** Whether an expression has none of these flags, and may be evaluated more or less often. */
  isFixed(expr: Expr, flags: number): boolean {
    return !this.has(expr, flags | VOLATILE);
  }

  isPositional(predicate: Expr): boolean {
    return this.has(predicate, POSITION | SIZE) || mayHoldNumbers(this.typeOf(predicate));
  }

  /** While a type is being inferred, a recursive use sees the widest type. */
  #once(key: Variable | UserFunction, infer: () => StaticType): StaticType {
    let type = this.#types.get(key);
    if (!type) {
      this.#types.set(key, ANY_SEQUENCE);
      this.#types.set(key, (type = infer()));
    }
    return type;
  }

  #survey(expr: Expr, focus: () => ItemType): void {
    if (expr.kind === 'literal' || (expr.kind === 'step' && expr.predicates.length === 0)) return;
    if (expr.kind === 'contextItem') this.#focusTypes.set(expr, focus);
    this.opensCollections ||= opensCollection(expr);
    this.#declareVariables(expr);
    for (const { child, role } of childrenWithRoles(expr)) {
      if (role.focus === 'same') this.#survey(child, focus);
      else this.#survey(child, role.focus === 'new' ? this.#focusGivenBy(expr) : () => ANY_ITEM);
    }
  }

  #focusGivenBy(parent: Expr): () => ItemType {
    if (parent.kind === 'step') return () => parent.test;
    if (parent.kind === 'transformWith') return () => ANY_NODE;
    const source = shapeOf(parent).loopsOver?.(parent);
    return () => {
      const item = source ? this.typeOf(source).item : ANY_ITEM;
      return parent.kind === 'path' && item.kind !== 'node' ? ANY_NODE : item;
    };
  }

  #declare(variable: Variable | undefined, type: () => StaticType): void {
    if (variable && !this.#variables.has(variable)) this.#variables.set(variable, type);
  }

  #declareVariables(expr: Expr): void {
    if (expr.kind === 'flwor') for (const clause of expr.clauses) this.#declareClause(clause);
    else if (expr.kind === 'quantified') {
      const { value } = expr;
      this.#declare(expr.variable, () => one(this.typeOf(value).item));
    } else if (expr.kind === 'copyModify') {
      for (const { variable } of expr.copies) this.#declare(variable, () => one(ANY_NODE));
    } else if (expr.kind === 'typeswitch') {
      const { operand } = expr;
      for (const { variable, types } of expr.cases) {
        this.#declare(variable, () => (types.length > 0 ? either(types) : this.typeOf(operand)));
      }
    }
  }

  #declareClause(clause: Clause): void {
    if (clause.kind === 'count') this.#declare(clause.variable, () => INTEGER);
    else if (clause.kind === 'groupBy') {
      for (const { from, to } of clause.keys) {
        this.#declare(to, () => ({ ...atomized(this.variableType(from)), max: 1 }));
      }
      for (const { from, to } of clause.others) {
        this.#declare(to, () => {
          const { item, min } = this.variableType(from);
          return { item, min, max: Infinity };
        });
      }
    } else if (clause.kind === 'let' || clause.kind === 'for' || clause.kind === 'window') {
      const { value, variable } = clause;
      const item = (): ItemType => this.typeOf(value).item;
      if (clause.kind === 'let') this.#declare(variable, () => this.typeOf(value));
      else if (clause.kind === 'for') {
        this.#declare(variable, () => (clause.allowingEmpty ? optional(item()) : one(item())));
        this.#declare(clause.position, () => INTEGER);
        this.#declare(clause.score, () => DOUBLE);
      } else {
        this.#declare(variable, () => ({ item: item(), min: 1, max: Infinity }));
        for (const condition of [clause.start, clause.end]) {
          this.#declare(condition?.item, () => one(item()));
          this.#declare(condition?.position, () => INTEGER);
          this.#declare(condition?.previous, () => optional(item()));
          this.#declare(condition?.next, () => optional(item()));
        }
      }
    }
  }
}
