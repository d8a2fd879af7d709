/** Works out what a document must meet to add anything to the value of an expression. */
import type { Holder } from '../context/conditions.ts';
import type { Clause, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import {
  allOf,
  anyOf,
  type Conversion,
  type Demand,
  demandsNothing,
  NO_DEMAND,
  type ValueDemand,
} from '../syntax/demands.ts';
import { boundByClause, clauseExpressions } from '../syntax/walk.ts';
import { type AtomicType, XS } from '../values/atomic-type.ts';
import { CODEPOINT } from '../values/collation.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { ATTRIBUTE, ELEMENT, TEXT } from '../values/tree.ts';
import { demandOf, type DemandScope, type Selection, UNKNOWN } from './demand-scope.ts';
import { calledFunction, VOLATILE } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { knownValue, MIRRORED, standardName } from './patterns.ts';

type Test = Pick<ValueDemand<Expr>, 'test' | 'general' | 'byCodepoints'>;
type Compared = Pick<ExprOf<'join'>, 'operator' | 'general' | 'at'>;

const NODES: Selection = { ...UNKNOWN, isInDocument: true };
const DOCUMENT: Selection = { ...NODES, isRoot: true };
const CONVERTERS: Record<string, Conversion | undefined> = {
  data: 'untyped',
  string: 'string',
  number: 'number',
};
/** Functions that call each other several times would take exponential time to look through. */
const MOST_CALLS = 32;

const holdsNodes = ({ isInDocument, conversion }: Selection): boolean =>
  isInDocument && !conversion;
const converts = (type: SequenceType | undefined): boolean =>
  type !== undefined && type.item.kind !== 'node' && type.item.kind !== 'item';

function conversionTo(type: AtomicType): Conversion | undefined {
  if (type === XS.string) return 'string';
  if (type === XS.double || type.primitive === XS.decimal) return 'double';
  return (['date', 'dateTime'] as const).find((name) => XS[name] === type.primitive);
}

/** A selection of which no more is known than when it is empty. */
function opaque(selection: Selection): Selection {
  const { demand, witness, hasStandIn } = selection;
  return hasStandIn ? UNKNOWN : { demand, witness, isInDocument: false };
}

function converted(input: Selection, conversion: Conversion | undefined): Selection {
  if (conversion === 'untyped') return { ...input, conversion: input.conversion ?? conversion };
  const isText = [undefined, 'untyped', 'string'].includes(input.conversion);
  return conversion && isText ? { ...input, conversion, isSingle: true } : opaque(input);
}

/** `selection`, which is reached only if `before` has items and `demands` are met. */
function after(before: Selection, demands: Demand<Expr>[], selection: Selection): Selection {
  const { demand, witness } = opaque(before);
  return {
    ...selection,
    demand: allOf([demand, ...demands, selection.demand]),
    witness: demandsNothing(selection.witness) ? witness : selection.witness,
  };
}

function union(parts: readonly Selection[]): Selection {
  const demand = anyOf(parts.map(demandOf));
  if (!parts.every(holdsNodes)) return { ...UNKNOWN, demand };
  const areKnown = parts.every(({ holders }) => holders);
  const holders = areKnown ? parts.flatMap((part) => part.holders ?? []) : undefined;
  const isNamesOnly = parts.some((part) => demandsNothing(part.demand));
  return { ...NODES, holders, ...(isNamesOnly ? { witness: demand } : { demand }) };
}

function holdersOf({ axis, test }: ExprOf<'step'>, from: Selection): Selection['holders'] {
  const { nodeKind = axis === 'attribute' ? ATTRIBUTE : undefined, local } = test;
  if (axis === 'self' && local === undefined && from.holders) return from.holders;
  if (nodeKind === ELEMENT) return [{ kind: 'element', local }];
  if (nodeKind === ATTRIBUTE) return [{ kind: 'attribute', local }];
  if (nodeKind !== TEXT) return undefined;
  const parents: readonly Partial<Holder>[] = (axis === 'child' && from.holders) || [{}];
  return parents.map((parent) => ({ kind: 'text', local: parent.local }));
}

export class DemandFinder {
  readonly #facts: Facts;
  readonly #collection: Expr;
  readonly #definitions: ReadonlyMap<Expr, Expr>;
  #routes = 0;
  #calls = 0;

  /** `collection` stands for just one of its documents. `definitions` lead to it from their uses. */
  constructor(facts: Facts, collection: Expr, definitions: ReadonlyMap<Expr, Expr>) {
    this.#definitions = definitions;
    this.#facts = facts;
    this.#collection = collection;
  }

  select(expr: Expr, scope: DemandScope): Selection {
    if (expr === this.#collection) return DOCUMENT;
    const definition = this.#definitions.get(expr);
    if (definition) return this.select(definition, scope);
    switch (expr.kind) {
      case 'contextItem':
        return scope.focus ?? UNKNOWN;
      case 'variable':
        return scope.selectionOf(expr.variable);
      case 'root':
        return scope.focus && holdsNodes(scope.focus) ? DOCUMENT : UNKNOWN;
      case 'cached':
        return this.select(expr.value, scope);
      case 'narrowed':
        return this.select(expr.input, scope);
      case 'step':
        return this.#step(expr, scope);
      case 'path':
      case 'simpleMap':
        return this.#mapping(expr, scope);
      case 'filter':
        return this.#filtered(this.select(expr.input, scope), [expr.predicate], scope);
      case 'join':
        return this.#join(expr, scope);
      case 'sequence':
        return union(expr.items.map((item) => this.select(item, scope)));
      case 'nodeSet': {
        const left = this.select(expr.left, scope);
        if (expr.operator === 'union') return union([left, this.select(expr.right, scope)]);
        return { ...left, route: undefined };
      }
      case 'flwor':
        return this.selectAfter(expr.clauses, expr.result, scope);
      case 'if': {
        const [whenTrue, whenFalse] = [expr.whenTrue, expr.whenFalse].map((branch) =>
          demandOf(this.select(branch, scope)),
        );
        const taken = allOf([this.truth(expr.condition, scope), whenTrue]);
        return { ...UNKNOWN, demand: anyOf([taken, whenFalse]) };
      }
      case 'cast': {
        const { type, list } = expr.target;
        return converted(this.select(expr.operand, scope), list ? undefined : conversionTo(type));
      }
      case 'call':
        return this.#call(expr, scope);
      default:
        return UNKNOWN;
    }
  }

  /** The items of a FLWOR expression. Clauses that count or compare tuples end what can be said. */
  selectAfter(clauses: readonly Clause[], result: Expr, outer: DemandScope): Selection {
    let scope = outer;
    let tuples = UNKNOWN;
    for (const clause of clauses) {
      if (clauseExpressions(clause).some((expr) => this.#facts.has(expr, VOLATILE))) return tuples;
      if (clause.kind === 'where')
        tuples = after(tuples, [this.truth(clause.condition, scope)], UNKNOWN);
      else if (clause.kind === 'let')
        scope = this.#bind(clause.variable, clause.value, scope, scope, false);
      else if (clause.kind === 'for') {
        const { variable, allowingEmpty } = clause;
        const items = allowingEmpty ? UNKNOWN : this.select(clause.value, scope);
        tuples = after(tuples, [], opaque(items));
        for (const bound of boundByClause(clause)) scope = scope.with(bound, UNKNOWN);
        scope = scope.with(variable, variable.coerces ? UNKNOWN : this.#oneOf(items));
      } else if (clause.kind !== 'orderBy') return tuples;
    }
    if (this.#facts.has(result, VOLATILE)) return tuples;
    const items = this.select(result, scope);
    if (clauses.every(({ kind }) => kind === 'let')) return items;
    const kept = items.hasStandIn ? UNKNOWN : items;
    return { ...after(tuples, [], kept), route: undefined, isSingle: false };
  }

  /** What it takes for an expression to be true, or as a predicate to select its focus. */
  truth(expr: Expr, scope: DemandScope): Demand<Expr> {
    switch (expr.kind) {
      case 'logical': {
        const parts = expr.operands.map((operand) => this.truth(operand, scope));
        return expr.operator === 'and' ? allOf(parts) : anyOf(parts);
      }
      case 'generalComparison':
      case 'valueComparison': {
        const { left, right, operator, at } = expr;
        const general = expr.kind === 'generalComparison';
        const mirrored = { operator: MIRRORED[operator], general, at };
        return allOf([
          this.#compared(this.select(left, scope), { operator, general, at }, scope.probe(right)),
          this.#compared(this.select(right, scope), mirrored, scope.probe(left)),
        ]);
      }
      case 'containsText': {
        const input = this.select(expr.input, scope);
        const probe = scope.probe(expr.search);
        // An index has the words of text nodes alone.
        const isText = input.isRoot || input.holders?.every(({ kind }) => kind !== 'attribute');
        if (!probe || !isText || !holdsNodes(input)) return demandOf(input);
        return allOf([input.demand, { kind: 'words', probe }]);
      }
      case 'quantified': {
        if (expr.every) return NO_DEMAND;
        const items = this.select(expr.value, scope);
        const inner = scope.with(expr.variable, this.#oneOf(items));
        return demandOf(after(items, [this.truth(expr.condition, inner)], UNKNOWN));
      }
      case 'cached':
        return this.truth(expr.value, scope);
      case 'flwor': {
        if (!expr.clauses.every((clause) => clause.kind === 'let')) break;
        const inner = expr.clauses.reduce(
          (outer, { variable, value }) => this.#bind(variable, value, outer, outer, false),
          scope,
        );
        return this.truth(expr.result, inner);
      }
      case 'call':
        return this.#truthOfCall(expr, scope);
      default:
    }
    return demandOf(this.select(expr, scope));
  }

  /** One item of a selection, as the focus or in a variable. That it is there is demanded already. */
  #oneOf(items: Selection): Selection {
    if (items.hasStandIn) return UNKNOWN;
    const route = `${this.#routes++}`;
    return { ...items, demand: NO_DEMAND, witness: NO_DEMAND, route, isSingle: true };
  }

  #bind(
    variable: Variable,
    value: Expr,
    from: DemandScope,
    into: DemandScope,
    isParameter: boolean,
  ): DemandScope {
    const probe = from.probe(value);
    if (probe) return into.withProbe(variable, probe, isParameter);
    const selection = this.select(value, from);
    return into.with(variable, converts(variable.type) ? opaque(selection) : selection);
  }

  /** No axis leaves the document, and a step's positions are counted within it. */
  #step(step: ExprOf<'step'>, scope: DemandScope): Selection {
    const from = scope.focus;
    if (!from || !holdsNodes(from) || step.axis === 'namespace') return UNKNOWN;
    const { axis, test, predicates } = step;
    const holders = holdersOf(step, from);
    const isNamed = test.local !== undefined && holders !== undefined;
    const isExact = isNamed && test.uri !== undefined;
    const nodes: Selection = {
      ...NODES,
      holders,
      witness: isNamed ? { kind: 'exists', holder: holders[0] } : NO_DEMAND,
      route:
        isExact && from.route && !test.annotation
          ? `${from.route}/${axis}::${test.nodeKind}{${test.uri}}${test.local}`
          : undefined,
      isSingle: from.isSingle && axis === 'attribute' && isExact,
    };
    return this.#filtered(nodes, predicates, scope);
  }

  #filtered(input: Selection, predicates: readonly Expr[], scope: DemandScope): Selection {
    if (predicates.length === 0) return input;
    const inner = scope.withFocus(this.#oneOf(input));
    const demands = predicates.map((predicate) => this.truth(predicate, inner));
    return { ...input, demand: allOf([input.demand, ...demands]), route: undefined };
  }

  #mapping({ left, right }: ExprOf<'path' | 'simpleMap'>, scope: DemandScope): Selection {
    const from = this.select(left, scope);
    const focus = this.#oneOf(from);
    const items = this.select(right, scope.withFocus(focus));
    const steps = items.route?.split('/');
    const route = from.route && steps?.[0] === focus.route && steps?.with(0, from.route).join('/');
    return {
      ...after(from, [], items.hasStandIn && !from.isInDocument ? UNKNOWN : items),
      route: route || undefined,
      isSingle: from.isSingle && items.isSingle,
    };
  }

  #join(join: ExprOf<'join'>, scope: DemandScope): Selection {
    const input = this.select(join.input, scope);
    const item = this.#oneOf(input);
    const inner = join.variable ? scope.with(join.variable, item) : scope.withFocus(item);
    const demand = this.#compared(this.select(join.key, inner), join, scope.probe(join.probe));
    return { ...input, demand: allOf([input.demand, demand]), route: undefined };
  }

  /** The scope of the body of a declared function, unless it is not to be looked into. */
  #enter(call: ExprOf<'call'>, scope: DemandScope): DemandScope | undefined {
    const called = calledFunction(call);
    if (!called || called.effects || scope.functions.includes(called)) return undefined;
    if (++this.#calls > MOST_CALLS) return undefined;
    return called.parameters.reduce(
      (inner, parameter, index) => this.#bind(parameter, call.args[index], scope, inner, true),
      scope.inside(called),
    );
  }

  #call(call: ExprOf<'call'>, scope: DemandScope): Selection {
    const called = calledFunction(call);
    const inner = this.#enter(call, scope);
    if (called && inner) {
      const result = this.select(called.body, inner);
      return converts(called.result) ? opaque(result) : result;
    }
    const conversion = CONVERTERS[standardName(call)];
    if (typeof conversion !== 'string' || call.args.length !== 1) return UNKNOWN;
    const input = this.select(call.args[0], scope);
    const result = converted(input, conversion);
    const isPresent = conversion === 'untyped' || call.args[0].kind === 'contextItem';
    return isPresent ? result : { ...result, hasStandIn: true };
  }

  #truthOfCall(call: ExprOf<'call'>, scope: DemandScope): Demand<Expr> {
    const called = calledFunction(call);
    if (called) {
      const inner = this.#enter(call, scope);
      return inner ? this.truth(called.body, inner) : NO_DEMAND;
    }
    const name = standardName(call);
    const [first, second] = call.args;
    if (name === 'boolean') return this.truth(first, scope);
    if (name === 'exists') return demandOf(this.select(first, scope));
    if (name !== 'starts-with' && name !== 'contains-token')
      return demandOf(this.select(call, scope));
    const given = call.args.at(2);
    const collation = given ? knownValue(given) : call.at.scope.defaultCollation;
    if (collation !== CODEPOINT.uri) return NO_DEMAND;
    const key = converted(this.select(first, scope), 'string');
    const test: Test = { test: name, general: false, byCodepoints: true };
    if (name === 'starts-with')
      return this.#tested({ ...key, hasStandIn: true }, test, scope.probe(second));
    const areAttributes = key.holders?.every(({ kind }) => kind === 'attribute');
    if (!areAttributes) return demandOf(key);
    return this.#tested({ ...key, isSingle: false }, test, scope.probe(second));
  }

  #compared(key: Selection, compared: Compared, probe: Expr | undefined): Demand<Expr> {
    const { operator, general, at } = compared;
    if (operator === 'ne') return demandOf(key);
    const byCodepoints = at.scope.defaultCollation === CODEPOINT.uri;
    // A value comparison of several items is an error.
    const isSingle = key.isSingle || !general;
    return this.#tested({ ...key, isSingle }, { test: operator, general, byCodepoints }, probe);
  }

  #tested(key: Selection, test: Test, probe: Expr | undefined): Demand<Expr> {
    const { holders, conversion = 'untyped', demand } = key;
    const isSupported = test.byCodepoints || conversion !== 'string';
    if (!probe || !key.isInDocument || !holders || !isSupported) return demandOf(key);
    // NaN passes no test, but the empty string may.
    const presence = key.hasStandIn && conversion === 'string' ? demand : undefined;
    const subject = key.isSingle ? key.route : undefined;
    const tested = anyOf(
      holders.map((holder) => ({
        kind: 'value',
        holder,
        conversion,
        ...test,
        probe,
        subject,
        presence,
      })),
    );
    return presence ? tested : allOf([demand, tested]);
  }
}
