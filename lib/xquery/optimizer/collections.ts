/** Hands what a query demands of a collection's documents to the collection's stored index. */
import type { Operation } from '../calls/operation.ts';
import { isIndexed } from '../runtime/narrowing.ts';
import type { Clause, Expr, ExprOf, UserFunction, Variable } from '../syntax/ast.ts';
import { type Demand, demandsNothing, probing } from '../syntax/demands.ts';
import { mapChildren } from '../syntax/walk.ts';
import { QName } from '../values/qname.ts';
import { DOCUMENT } from '../values/tree.ts';
import { demandOf, DemandScope } from './demand-scope.ts';
import { DemandFinder } from './demands.ts';
import { calledFunction, EFFECTS, FOCUS, POSITION, SIZE, VOLATILE } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { MOST_CLAUSES } from './flwor.ts';
import { definitionOf, opensCollection, reference } from './patterns.ts';
import { BOOLEAN } from './static-type.ts';

type For = Extract<Clause, { kind: 'for' }>;

const DOCUMENTS = new QName('', 'documents');
const PASSING_CLAUSES: readonly Clause['kind'][] = ['for', 'let', 'where', 'orderBy'];

const IS_INDEXED: Operation = { name: 'is-indexed', type: BOOLEAN, effects: [], value: isIndexed };

function isPlainLoop(clause: Clause): clause is For {
  return clause.kind === 'for' && !clause.position && !clause.allowingEmpty;
}

/** A copy of a link of a chain, with another input. */
function withInput(link: Expr, input: Expr, collection: Expr): Expr {
  switch (link.kind) {
    // Without an index, a definition is still evaluated in its own place, and so just once.
    case 'global':
    case 'call': {
      const { at } = link;
      const value: Expr = {
        kind: 'operation',
        at,
        operation: IS_INDEXED,
        data: [],
        args: [collection],
      };
      return {
        kind: 'if',
        at,
        condition: { kind: 'cached', at, value },
        whenTrue: input,
        whenFalse: link,
      };
    }
    // A definition's own demand is part of the new one.
    case 'narrowed':
      return input;
    case 'path':
    case 'simpleMap':
      return { ...link, left: input };
    case 'filter':
    case 'join':
      return { ...link, input };
    case 'cached':
      return { ...link, value: input, anchor: undefined };
    case 'flwor': {
      const [first, ...others] = link.clauses.map((clause) => ({ ...clause }));
      return { ...link, clauses: [{ ...(first as For), value: input }, ...others] };
    }
    default:
      throw new Error(`A ${link.kind} expression is no link of a chain.`);
  }
}

/**
 * Expressions of which each takes the next as its input and treats its items one by one, down to
 * a collection. A document that adds nothing to the first can be left out of the collection.
 */
interface Chain {
  links: Expr[];
  collection: Expr;
  /** The global variables and calls among the links, each with what it stands for. */
  definitions: Map<Expr, Expr>;
}

class Narrower {
  readonly #facts: Facts;
  readonly #scope: DemandScope;
  /** The values of the `let` clauses that have been passed. */
  readonly #values = new Map<Variable, Expr>();
  readonly #mayBeStored = new Map<Expr, boolean>();
  /** A probe stands both in its predicate and beside the collection, but is rewritten once. */
  readonly #rewritten = new Map<Expr, Expr>();

  constructor(facts: Facts, owner: UserFunction | undefined) {
    this.#facts = facts;
    this.#scope = new DemandScope(facts, owner ? [owner] : []);
  }

  visit(expr: Expr): Expr {
    if (expr.kind === 'literal' || expr.kind === 'variable') return expr;
    const known = this.#rewritten.get(expr);
    if (known) return known;
    const result = this.#rewrite(expr);
    this.#rewritten.set(expr, result).set(result, result);
    mapChildren(result, (child) => this.visit(child));
    return result;
  }

  #rewrite(expr: Expr): Expr {
    const scope = this.#scope;
    if (expr.kind === 'flwor') this.#narrowLoops(expr);
    else if (expr.kind === 'quantified') {
      if (!this.#facts.has(expr.condition, VOLATILE))
        expr.value = this.#narrowed(expr.value, (finder) => finder.truth(expr, scope));
    } else if (expr.kind !== 'cached' && this.#inputOf(expr))
      return this.#narrowed(expr, (finder) => demandOf(finder.select(expr, scope)));
    return expr;
  }

  #narrowLoops(flwor: ExprOf<'flwor'>): void {
    const { clauses, result } = flwor;
    this.#noteValues(clauses);
    if (clauses.length > MOST_CLAUSES) return;
    for (const [index, clause] of clauses.entries()) {
      if (!isPlainLoop(clause)) continue;
      clause.value = this.#narrowed(clause.value, (finder) =>
        demandOf(finder.selectAfter(clauses.slice(index), result, this.#scope)),
      );
    }
  }

  #noteValues(clauses: readonly Clause[]): void {
    for (const clause of clauses)
      if (clause.kind === 'let') this.#values.set(clause.variable, clause.value);
  }

  /** Whether a value may be the stored documents of a collection, as they were opened. */
  #isCollection(expr: Expr): boolean {
    let answer = this.#mayBeStored.get(expr);
    if (answer === undefined) {
      this.#mayBeStored.set(expr, false);
      this.#mayBeStored.set(expr, (answer = this.#leadsToCollection(expr)));
    }
    return answer;
  }

  #leadsToCollection(expr: Expr): boolean {
    switch (expr.kind) {
      case 'variable':
      case 'global': {
        const { variable } = expr;
        const declared = expr.kind === 'global' && !expr.variable.external && expr.variable.value;
        const value = declared || this.#values.get(variable);
        if (variable.narrows) return false;
        if (value) return this.#isCollection(value);
        const { item, max } = this.#facts.typeOf(expr);
        const mayBeDocument = item.kind === 'node' && (item.nodeKind ?? DOCUMENT) === DOCUMENT;
        return max > 1 && (mayBeDocument || item.kind === 'item');
      }
      case 'call': {
        const called = calledFunction(expr);
        return called ? !called.effects && this.#isCollection(called.body) : opensCollection(expr);
      }
      case 'cached':
        return this.#isCollection(expr.value);
      case 'operation':
        return expr.operation.givesCollection === true;
      case 'treat':
        return this.#isCollection(expr.operand);
      case 'if':
        return this.#isCollection(expr.whenTrue) || this.#isCollection(expr.whenFalse);
      case 'flwor':
        this.#noteValues(expr.clauses);
        return expr.clauses.every(({ kind }) => kind === 'let') && this.#isCollection(expr.result);
      default:
        return false;
    }
  }

  /** The input of a link of a chain. Positions and effects would tell that an item is missing. */
  #inputOf(expr: Expr): Expr | undefined {
    const facts = this.#facts;
    switch (expr.kind) {
      case 'path':
      case 'simpleMap':
        return facts.has(expr.right, POSITION | SIZE | VOLATILE) ? undefined : expr.left;
      case 'filter':
        return facts.isPositional(expr.predicate) || facts.has(expr.predicate, VOLATILE)
          ? undefined
          : expr.input;
      case 'join':
        return expr.numbered ? undefined : expr.input;
      case 'cached':
        return expr.value;
      case 'flwor': {
        const [first] = expr.clauses;
        const passes = expr.clauses.every(({ kind }) => PASSING_CLAUSES.includes(kind));
        return isPlainLoop(first) && passes && !facts.has(expr, VOLATILE) ? first.value : undefined;
      }
      default:
        return undefined;
    }
  }

  #chainOf(expr: Expr): Chain | undefined {
    const links = new Set<Expr>();
    const definitions = new Map<Expr, Expr>();
    let link: Expr | undefined = expr;
    while (link && !links.has(link)) {
      if (this.#isCollection(link)) return { links: [...links], collection: link, definitions };
      links.add(link);
      const definition = definitionOf(link);
      if (definition && !this.#facts.has(definition, FOCUS | EFFECTS)) {
        definitions.set(link, definition);
        link = definition;
      } else
        link = link.kind === 'narrowed' && definitions.size > 0 ? link.input : this.#inputOf(link);
    }
    return undefined;
  }

  /** `expr` with its collection narrowed, if it starts from one and `find` demands anything. */
  #narrowed(expr: Expr, find: (finder: DemandFinder) => Demand<Expr>): Expr {
    const chain = this.#chainOf(expr);
    if (!chain) return expr;
    const facts = this.#facts;
    const { links, collection, definitions } = chain;
    const demand = find(new DemandFinder(facts, collection, definitions));
    if (demandsNothing(demand)) return expr;
    // A definition that is narrowed no further here is better evaluated once for all its uses.
    const [definition] = definitions.values();
    const own =
      definition &&
      new DemandFinder(facts, collection, definitions).select(definition, this.#scope);
    if (own && probing(demand).length <= probing(own.demand).length) return expr;
    const { at } = collection;
    const around = (start: Expr): Expr =>
      links.reduceRight((input, link) => withInput(link, input, collection), start);
    const feedsJoin = links.some(({ kind }) => kind === 'join');
    const isKept = feedsJoin || links.some(({ kind }) => kind === 'cached');
    const varies = probing(demand).some(({ probe }) => {
      const { flags, variables } = facts.dependencies(probe);
      return variables.length > 0 || (flags & FOCUS) !== 0;
    });
    if (!isKept || !varies) return around({ kind: 'narrowed', at, input: collection, demand });
    // What was hoisted must not come to depend on the probes, or it would be lost without an index.
    if (facts.has(collection, EFFECTS)) return expr;
    const input: Expr = ['variable', 'global', 'cached'].includes(collection.kind)
      ? collection
      : { kind: 'cached', at, value: collection };
    const narrowed: Expr = { kind: 'narrowed', at, input, demand, feedsJoin };
    const variable: Variable = { name: DOCUMENTS, narrows: collection };
    facts.declareAs(variable, narrowed);
    const clauses: Clause[] = [
      { kind: 'let', variable, value: { kind: 'cached', at, value: narrowed } },
    ];
    return { kind: 'flwor', at: expr.at, clauses, result: around(reference(at, variable)) };
  }
}

export function narrowCollections(body: Expr, facts: Facts, owner: UserFunction | undefined): Expr {
  return facts.opensCollections ? new Narrower(facts, owner).visit(body) : body;
}
