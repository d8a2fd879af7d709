import type { CatalogueEntry } from '../calls/catalogue-entry.ts';
import type { Callee, Expr, UserFunction, Variable } from '../syntax/ast.ts';
import { type FormEffect, shapeOf } from '../syntax/shapes.ts';
import { boundBy, children, childrenWithRoles } from '../syntax/walk.ts';
import { hasHiddenCallback, type TypeOf } from './callbacks.ts';

export const ITEM = 1;
export const POSITION = 2;
export const SIZE = 4;
/** Of the context item, only its tree matters. */
export const ROOT = 8;
export const FOCUS = ITEM | POSITION | SIZE | ROOT;
/** Each evaluation gives nodes of a new identity. */
export const CREATES = 16;
/** Each evaluation may be noticed, or give another result. */
export const VOLATILE = 32;
/** It reports full-text matches, so evaluations are not merged. One that finds none may be dropped. */
export const OBSERVED = 64;
export const EFFECTS = CREATES | VOLATILE | OBSERVED;
const UNKNOWN = CREATES | VOLATILE;

/** What an expression reads and does. Global variables never change, so they do not count. */
export interface Dependencies {
  flags: number;
  variables: readonly Variable[];
}

const INDEPENDENT: Dependencies = { flags: 0, variables: [] };

const FLAGS: Record<FormEffect, number> = {
  'creates-nodes': CREATES,
  // Like a global variable, storage does not change during a run.
  'reads-storage': 0,
  'reads-item': ITEM,
  'reads-position': POSITION,
  'reads-size': SIZE,
  'reads-root': ROOT,
  volatile: UNKNOWN,
  updates: UNKNOWN,
};

function flagsOf(effects: readonly FormEffect[]): number {
  let flags = 0;
  for (const effect of effects) flags |= FLAGS[effect];
  return flags;
}

function builtinFlags({ effects, parameters }: CatalogueEntry, arity: number): number {
  return flagsOf(effects) | (parameters[arity]?.focusDefault ? ITEM : 0);
}

/** What a built-in takes from the focus when it is called with this many arguments. */
export function focusUse(entry: CatalogueEntry, arity: number): number {
  return builtinFlags(entry, arity) & FOCUS;
}

/** Finds and remembers dependencies. */
export class DependencyFinder {
  readonly #known = new Map<Expr, Dependencies>();
  readonly #functionEffects = new Map<UserFunction, number>();
  readonly #typeOf: TypeOf;

  constructor(typeOf: TypeOf) {
    this.#typeOf = typeOf;
  }

  of(expr: Expr): Dependencies {
    if (expr.kind === 'literal') return INDEPENDENT;
    let found = this.#known.get(expr);
    if (!found) this.#known.set(expr, (found = this.#find(expr)));
    return found;
  }

  forget(expr: Expr): void {
    this.#known.delete(expr);
  }

  #find(expr: Expr): Dependencies {
    if (expr.kind === 'variable') return { flags: 0, variables: [expr.variable] };
    let flags = this.#ownFlags(expr) | this.#calleeEffects(expr);
    const lists: (readonly Variable[])[] = [];
    for (const { child, role } of childrenWithRoles(expr)) {
      const inner = this.of(child);
      flags |= role.focus === 'same' ? inner.flags : inner.flags & EFFECTS;
      if (inner.variables.length > 0) lists.push(inner.variables);
    }
    const bound = lists.length > 0 ? boundBy(expr) : [];
    if (lists.length <= 1 && bound.length === 0) return { flags, variables: lists[0] ?? bound };
    const variables = new Set<Variable>();
    for (const list of lists) for (const variable of list) variables.add(variable);
    for (const variable of bound) variables.delete(variable);
    return { flags, variables: [...variables] };
  }

  /** Those of its shape, and of the built-in function that it names. */
  #ownFlags(expr: Expr): number {
    if (expr.kind === 'dynamicCall' && this.#isLookup(expr.target)) return 0;
    if (expr.kind === 'operation') return flagsOf(expr.operation.effects);
    const isObserved = (expr.kind === 'containsText' || expr.kind === 'call') && expr.isObserved;
    const own = flagsOf(shapeOf(expr).effects) | (isObserved ? OBSERVED : 0);
    if (expr.kind === 'functionReference') return own | this.#builtinFlags(expr.callee, expr.arity);
    if (expr.kind !== 'call') return own;
    const ofCallbacks = hasHiddenCallback(expr, this.#typeOf) ? UNKNOWN : 0;
    return own | this.#builtinFlags(expr.callee, expr.args.length) | ofCallbacks;
  }

  /** Whether the target of a dynamic call is surely a map or an array. */
  #isLookup(target: Expr): boolean {
    return ['map', 'array'].includes(this.#typeOf(target).item.kind);
  }

  #builtinFlags(callee: Callee, arity: number): number {
    return callee.kind === 'builtin' ? builtinFlags(callee.entry, arity) : 0;
  }

  #calleeEffects(expr: Expr): number {
    const called = calledFunction(expr);
    if (!called) return 0;
    if (called.effects) return flagsOf(called.effects);
    if (!this.#functionEffects.has(called)) this.#surveyFunctions(called);
    return this.#functionEffects.get(called) ?? UNKNOWN;
  }

  /** Settles the effects of all new functions that `start` reaches, each with those of its callees. */
  #surveyFunctions(start: UserFunction): void {
    const effects = this.#functionEffects;
    const callers = new Map<UserFunction, UserFunction[]>([[start, []]]);
    for (const owner of callers.keys()) {
      let own = 0;
      const pending = [owner.body];
      for (const expr of pending) {
        const called = calledFunction(expr);
        own |= this.#ownFlags(expr) & EFFECTS;
        if (called?.effects) own |= flagsOf(called.effects);
        else if (called && callers.has(called)) callers.get(called)?.push(owner);
        else if (called && effects.has(called)) own |= effects.get(called) ?? 0;
        else if (called) callers.set(called, [owner]);
        for (const child of children(expr)) pending.push(child);
      }
      effects.set(owner, own);
    }
    const changed = [...callers.keys()];
    for (const callee of changed) {
      for (const caller of callers.get(callee) ?? []) {
        const before = effects.get(caller) ?? 0;
        const after = before | (effects.get(callee) ?? 0);
        if (after !== before) changed.push(caller);
        effects.set(caller, after);
      }
    }
  }
}

/** The declared function that an expression calls or names. */
export function calledFunction(expr: Expr): UserFunction | undefined {
  const isNamed = expr.kind === 'call' || expr.kind === 'functionReference';
  return isNamed && expr.callee.kind === 'user' ? expr.callee.function : undefined;
}
