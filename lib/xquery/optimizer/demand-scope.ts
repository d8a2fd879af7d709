/** What the focus and the variables stand for, while the demands on one document are worked out. */
import type { Holder } from '../context/conditions.ts';
import type { Clause, Expr, UserFunction, Variable } from '../syntax/ast.ts';
import { type Conversion, type Demand, demandsNothing, NO_DEMAND } from '../syntax/demands.ts';
import { FOCUS, OBSERVED, VOLATILE } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { reference } from './patterns.ts';

/** What is known of an expression's items. */
export interface Selection {
  /** What the document must meet for there to be any. */
  demand: Demand<Expr>;
  /** A name that it must have for that. It is worth a lookup only if there is no other demand. */
  witness: Demand<Expr>;
  /** They are nodes of the document, or with a `conversion` the values of such nodes. */
  isInDocument: boolean;
  /** They are the document node itself. */
  isRoot?: boolean;
  /** Each of the nodes is one of these. */
  holders?: readonly Holder[];
  conversion?: Conversion;
  /** There may also be an empty string or NaN in place of a missing node, whatever is demanded. */
  hasStandIn?: boolean;
  /** The same for selections of the same nodes. */
  route?: string;
  /** There is one at most. */
  isSingle?: boolean;
}

export const UNKNOWN: Selection = { demand: NO_DEMAND, witness: NO_DEMAND, isInDocument: false };

/** What a document must meet for a selection to have an item. */
export function demandOf({ demand, witness, hasStandIn }: Selection): Demand<Expr> {
  if (hasStandIn) return NO_DEMAND;
  return demandsNothing(demand) ? witness : demand;
}

interface Bound {
  variable: Variable;
  selection: Selection;
  /** If its value is the same for all documents: clauses that bind it where the collection stands. */
  clauses?: readonly Clause[];
  outer: Bound | undefined;
}

export class DemandScope {
  readonly #facts: Facts;
  /** Undefined while the focus is still the one where the collection stands. */
  readonly focus: Selection | undefined;
  /** The variables that are bound between the collection and here. */
  readonly #bound: Bound | undefined;
  /** The function that the collection stands in, and those that were entered from there. */
  readonly functions: readonly UserFunction[];

  constructor(facts: Facts, functions: readonly UserFunction[], focus?: Selection, bound?: Bound) {
    this.#facts = facts;
    this.functions = functions;
    this.focus = focus;
    this.#bound = bound;
  }

  withFocus(focus: Selection): DemandScope {
    return new DemandScope(this.#facts, this.functions, focus, this.#bound);
  }

  inside(called: UserFunction): DemandScope {
    return new DemandScope(this.#facts, [...this.functions, called], UNKNOWN, this.#bound);
  }

  with(variable: Variable, selection: Selection, clauses?: readonly Clause[]): DemandScope {
    const bound = { variable, selection, clauses, outer: this.#bound };
    return new DemandScope(this.#facts, this.functions, this.focus, bound);
  }

  /** Binds a variable to a probe. A parameter's value is converted to its type on the way. */
  withProbe(variable: Variable, value: Expr, isParameter: boolean): DemandScope {
    if (!isParameter || !variable.type)
      return this.with(variable, UNKNOWN, [{ kind: 'let', variable, value }]);
    const argument = { ...variable, coerces: true };
    return this.with(variable, UNKNOWN, [
      { kind: 'let', variable: argument, value },
      { kind: 'let', variable, value: reference(value.at, argument) },
    ]);
  }

  selectionOf(variable: Variable): Selection {
    return this.#find(variable)?.selection ?? UNKNOWN;
  }

  /** An equal expression for where the collection stands, if the document does not affect it. */
  probe(expr: Expr): Expr | undefined {
    const { flags, variables } = this.#facts.dependencies(expr);
    if (flags & (VOLATILE | OBSERVED | (this.focus ? FOCUS : 0))) return undefined;
    const clauses: Clause[] = [];
    for (const variable of variables) {
      const bound = this.#find(variable);
      if (bound && !bound.clauses) return undefined;
      clauses.push(...(bound?.clauses ?? []).map((clause) => ({ ...clause })));
    }
    return clauses.length > 0 ? { kind: 'flwor', at: expr.at, clauses, result: expr } : expr;
  }

  #find(variable: Variable): Bound | undefined {
    let bound = this.#bound;
    while (bound && bound.variable !== variable) bound = bound.outer;
    return bound;
  }
}
