/** Finds whether an expression looks at more than a record, and its ancestors' names and attributes. */
import type { CatalogueEntry } from '../../xquery/functions.ts';
import {
  childrenWithRoles,
  type Expr,
  type ExprOf,
  type GlobalVariable,
  positionOf,
  type UserFunction,
  type Variable,
} from '../../xquery/syntax.ts';
import { ELEMENT } from '../../xquery/trees.ts';
import { NS } from '../../xquery/values.ts';

/** The least depth below the record that a value's nodes can have. Ancestors' attributes count as 0. */
export type Depth = number;
export const RECORD = 0;
/** It may be an ancestor, whose other children are missing. */
export const ANCESTOR = -1;
/** It is surely the document node, whose only element is there. */
export const DOCUMENT = -2;
/** It has no node of the file. */
const ELSEWHERE = Infinity;
/** Greater depths count as this one, so that recursive functions are visited finitely often. */
const DEEPEST = 4;

const words = (text: string): Set<string> => new Set(text.split(' '));
/** Standard functions that need no node's content. */
const SHALLOW = words(
  'name local-name namespace-uri node-name count exists empty boolean not lang base-uri head tail reverse subsequence in-scope-prefixes exactly-one zero-or-one one-or-more',
);
/** Standard functions that can get from a node to any other, or that tell its place. */
const ROAMING = words(
  'root path id idref element-with-id generate-id siblings transform function-lookup load-xquery-module',
);
const STANDARD: readonly string[] = [NS.fn, NS.map, NS.array, NS.math];

/** Why rows cannot stream. Its message completes a sentence about an expression. */
export class Obstacle extends Error {
  constructor(what: string, { at }: Expr) {
    const { line, column } = positionOf(at);
    super(`${what} (line ${line}, column ${column})`);
  }
}

function either(depths: readonly Depth[]): Depth {
  const least = Math.min(ELSEWHERE, ...depths);
  const isMixed = depths.some((depth) => depth !== DOCUMENT && depth !== ELSEWHERE);
  return least === DOCUMENT && isMixed ? ANCESTOR : least;
}

function alongAxis(step: ExprOf<'step'>, from: Depth): Depth {
  const { axis, test } = step;
  if (from === ELSEWHERE || axis === 'self') return from;
  if (axis === 'parent') return Math.max(from - 1, ANCESTOR);
  if (axis.startsWith('ancestor')) return ANCESTOR;
  if (axis === 'attribute' || axis === 'namespace') return Math.max(from + 1, RECORD);
  if (axis.startsWith('following') || axis.startsWith('preceding')) {
    if (axis.endsWith('sibling') && from > RECORD) return from;
    throw new Obstacle(`leaves the record along ${axis}::`, step);
  }
  if (from >= RECORD) return axis === 'descendant-or-self' ? from : from + 1;
  if (from === DOCUMENT && axis === 'child' && test.nodeKind === ELEMENT) return ANCESTOR;
  throw new Obstacle(`looks for ${test.local ?? 'nodes'} outside the record`, step);
}

function takesNodes(entry: CatalogueEntry, index: number): boolean {
  return entry.parameter(index).type.item.kind !== 'atomic';
}

function roams({ name }: CatalogueEntry): boolean {
  return !STANDARD.includes(name.uri) || (name.uri === NS.fn && ROAMING.has(name.local));
}

export class Reach {
  readonly #variables = new Map<Variable, Depth>();
  readonly #calls = new Map<UserFunction, Map<string, Depth>>();
  readonly #context: Depth;

  /** `context` is what global variables see as the context item. */
  constructor(context: Depth) {
    this.#context = context;
  }

  /** Throws an `Obstacle` unless all of the value is there. */
  whole(expr: Expr, focus: Depth): Depth {
    const depth = this.of(expr, focus);
    if (depth < RECORD) throw new Obstacle('uses an ancestor of the record as a whole', expr);
    return depth;
  }

  /** Throws an `Obstacle` if evaluating it needs what is not there. */
  of(expr: Expr, focus: Depth): Depth {
    const of = (inner: Expr): Depth => this.of(inner, focus);
    switch (expr.kind) {
      case 'contextItem':
        return focus;
      case 'root':
        return focus === ELSEWHERE ? focus : DOCUMENT;
      case 'variable':
        return this.#variables.get(expr.variable) ?? RECORD;
      case 'global':
        return this.#ofGlobal(expr.variable);
      case 'step': {
        const depth = alongAxis(expr, focus);
        for (const predicate of expr.predicates) this.of(predicate, depth);
        return depth;
      }
      case 'path':
      case 'simpleMap':
        return this.of(expr.right, of(expr.left));
      case 'filter': {
        const depth = of(expr.input);
        this.of(expr.predicate, depth);
        return depth;
      }
      case 'sequence':
        return expr.items.map(of).reduce((left, right) => either([left, right]), ELSEWHERE);
      case 'nodeSet':
        return either([of(expr.left), of(expr.right)]);
      case 'logical':
        expr.operands.forEach(of);
        return ELSEWHERE;
      case 'if':
        of(expr.condition);
        return either([of(expr.whenTrue), of(expr.whenFalse)]);
      case 'quantified':
        this.#variables.set(expr.variable, of(expr.value));
        of(expr.condition);
        return ELSEWHERE;
      case 'flwor':
        return this.#ofFlwor(expr, focus);
      case 'call':
        return this.#ofCall(expr, focus);
      case 'functionReference':
        return this.#ofReference(expr, focus);
      case 'element':
      case 'document':
      case 'leafNode':
        this.#ofChildren(expr, focus);
        return ELSEWHERE;
      default:
        return this.#ofChildren(expr, focus);
    }
  }

  /** No ancestor gets past this, so the variables and the focus that such a form binds hold none. */
  #ofChildren(expr: Expr, focus: Depth): Depth {
    let least = ELSEWHERE;
    for (const { child, role } of childrenWithRoles(expr))
      least = Math.min(least, this.whole(child, role.focus === 'same' ? focus : RECORD));
    return least;
  }

  #ofGlobal(variable: GlobalVariable): Depth {
    if (!this.#variables.has(variable)) {
      this.#variables.set(variable, RECORD);
      const { value } = variable;
      this.#variables.set(variable, value ? this.whole(value, this.#context) : ELSEWHERE);
    }
    return this.#variables.get(variable) ?? RECORD;
  }

  #ofFlwor(flwor: ExprOf<'flwor'>, focus: Depth): Depth {
    const { clauses, result } = flwor;
    const isPlain = clauses.every(
      (clause) =>
        clause.kind === 'where' ||
        ((clause.kind === 'for' || clause.kind === 'let') && !clause.variable.type),
    );
    if (!isPlain) return this.#ofChildren(flwor, focus);
    for (const clause of clauses) {
      if (clause.kind === 'where') this.of(clause.condition, focus);
      else if ('value' in clause)
        this.#variables.set(clause.variable, this.of(clause.value, focus));
    }
    return this.of(result, focus);
  }

  #ofCall(call: ExprOf<'call'>, focus: Depth): Depth {
    const { callee, args } = call;
    if (callee.kind !== 'builtin') {
      const depths = args.map((arg) => this.whole(arg, focus));
      return callee.kind === 'user' ? this.#ofFunction(callee.function, depths) : ELSEWHERE;
    }
    const { entry } = callee;
    const isShallow = entry.name.uri === NS.fn && SHALLOW.has(entry.name.local);
    const depths = args.map((arg, index) =>
      isShallow && takesNodes(entry, index) ? this.of(arg, focus) : this.whole(arg, focus),
    );
    const passesNodes = depths.some(
      (depth, index) => depth < ELSEWHERE && takesNodes(entry, index),
    );
    const isLookup = entry.name.local === 'function-lookup' || entry.builtin.seesDeclarations;
    if (roams(entry) && (passesNodes || isLookup))
      throw new Obstacle(`calls ${entry.name.toString()}, which can look outside the record`, call);
    return entry.result.item.kind === 'atomic' ? ELSEWHERE : either(depths);
  }

  #ofReference(reference: ExprOf<'functionReference'>, focus: Depth): Depth {
    const { callee, arity } = reference;
    const depths = Array.from({ length: arity }, () => RECORD);
    if (callee.kind === 'user') this.#ofFunction(callee.function, depths);
    if (callee.kind !== 'builtin') return RECORD;
    const { entry } = callee;
    const readsFocus = entry.parameters.at(arity)?.focusDefault !== undefined;
    const takesAny = depths.some((_, index) => takesNodes(entry, index));
    const isLookup = entry.name.local === 'function-lookup';
    if ((readsFocus && focus < RECORD) || (roams(entry) && (readsFocus || takesAny || isLookup)))
      throw new Obstacle(
        `names ${entry.name.toString()}, which can look outside the record`,
        reference,
      );
    return RECORD;
  }

  /** A recursive call is taken to give the record, so such a function must not give more. */
  #ofFunction(called: UserFunction, given: readonly Depth[]): Depth {
    const depths = given.map((depth) => (depth < ELSEWHERE ? Math.min(depth, DEEPEST) : depth));
    const key = depths.join();
    const known = this.#calls.get(called) ?? new Map<string, Depth>();
    this.#calls.set(called, known);
    if (!known.has(key)) {
      known.set(key, RECORD);
      const outer = new Map(this.#variables);
      called.parameters.forEach((parameter, index) =>
        this.#variables.set(parameter, depths[index]),
      );
      known.set(key, this.whole(called.body, ELSEWHERE));
      for (const [variable, depth] of outer) this.#variables.set(variable, depth);
    }
    return known.get(key) ?? RECORD;
  }
}
