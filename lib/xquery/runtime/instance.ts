import type { CallContext, Run } from '../calls/run.ts';
import type { ModuleResolver } from '../context/host.ts';
import type { StaticContext } from '../context/static-context.ts';
import type { Catalogue } from '../functions/catalogue.ts';
import type { GlobalVariable, Program } from '../syntax/ast.ts';
import { checkType, coerce } from '../types/coerce.ts';
import { atomicTypeNamed, LIST_TYPES, XS } from '../values/atomic-type.ts';
import { xqError, XQueryError } from '../values/errors.ts';
import {
  Closure,
  type ClosureMaker,
  FunctionItem,
  type FunctionOrigin,
} from '../values/function-item.ts';
import { NS } from '../values/namespaces.ts';
import { QName } from '../values/qname.ts';
import { atomicItem, one } from '../values/sequence-type.ts';
import { isMany, type Item, type Value } from '../values/sequence.ts';
import { asQueryError, failOn } from './failures.ts';
import { builtinItem, constructorItem, type KeptFocus } from './functions.ts';
import { loadLibrary } from './library.ts';

/** What one evaluation is given. */
export interface Inputs {
  run: Run;
  contextItem?: Item;
  /** Of the context item. Both are 1 unless given. */
  position?: number;
  size?: number;
  /** For external variables, by `Q{uri}local`. */
  variables?: ReadonlyMap<string, Value>;
  /** For each global variable, an instance of the same query whose value it shares, if it does. */
  lenders?: readonly (Instance | undefined)[];
}

/** What the generated code offers, for one instance. */
export interface Entries {
  body: () => Value;
  /** In the order of `Program.variables`. */
  initializers: ((() => Value) | undefined)[];
  contextItem: (() => Value) | undefined;
  /** By site. */
  factories: ((...captured: readonly Value[]) => Value)[];
  /** Function items for `Program.functions`, if the query can look them up. */
  declared: (() => FunctionItem)[];
}

/** A query as the compiler leaves it. */
export interface Compiled {
  program: Program;
  catalogue: Catalogue;
  link: (instance: Instance) => Entries;
  evaluate(inputs: Inputs): Value;
  /** Compiles other text against the same built-in functions. */
  compileAnother(text: string, resolver: ModuleResolver): Compiled;
}

/** The code of one function, or of one variable's value. It returns a `Value` or fills a receiver. */
export type Linked = (...args: unknown[]) => Value;

/** A part of a program that is compiled when some evaluation first needs it. */
export interface Unit {
  /** Counts the units of its program from 0. */
  readonly index: number;
  link(instance: Instance): Linked;
}

const PENDING = Symbol('being evaluated');
const NOT_CONSTRUCTORS = [XS.anyAtomicType, XS.NOTATION];

/** One evaluation of a query: its global variables, and the maker of its function items. */
export class Instance<Source extends Compiled = Compiled> implements ClosureMaker {
  readonly query: Source;
  readonly inputs: Inputs;
  readonly #entries: Entries;
  /** In the order of `Program.variables`, with the context item last. */
  readonly #globals: (Value | typeof PENDING | undefined)[] = [];
  /** A `try` does not catch the errors of global variables, wherever they are first used. */
  readonly #prologErrors = new Set<unknown>();
  readonly #units: (Linked | undefined)[] = [];

  constructor(query: Source, inputs: Inputs) {
    this.query = query;
    this.inputs = inputs;
    this.#entries = query.link(this);
  }

  evaluate(): Value {
    if (this.query.program.contextItem.types.length > 0) this.contextItem();
    try {
      return this.#entries.body();
    } catch (error) {
      // V8 compiles the body when it is called, and may run out of stack before it has begun.
      throw asQueryError(error);
    }
  }

  linked(unit: Unit): Linked {
    return this.#units[unit.index] ?? this.#link(unit);
  }

  #link(unit: Unit): Linked {
    const units = this.#units;
    while (units.length <= unit.index) units.push(undefined);
    return (units[unit.index] = unit.link(this));
  }

  makeClosure(site: number, captured: readonly Value[]): FunctionItem {
    const made = this.#entries.factories[site](...captured);
    if (made instanceof FunctionItem) return made;
    throw new Error(`Site ${site} made no function item.`);
  }

  global(index: number): Value {
    const variable = this.query.program.variables[index];
    const role = `$${variable.name.toString()}`;
    const lender = this.inputs.lenders?.[index];
    return this.#once(index, role, () =>
      lender ? lender.global(index) : this.#initialValue(variable, index, role),
    );
  }

  /** `null` if there is none. */
  contextItem(): Value {
    const { variables, contextItem: declaration } = this.query.program;
    return this.#once(variables.length, 'the context item', () => {
      const given =
        declaration.external || !declaration.value ? this.inputs.contextItem : undefined;
      const value = given ?? this.#entries.contextItem?.();
      if (value === undefined) return null;
      if (value === null || isMany(value)) failOn('XPTY0004', 'one context item', value);
      for (const type of declaration.types) checkType(value, type, 'the context item');
      return value;
    });
  }

  isCatchable(error: unknown): boolean {
    return error instanceof XQueryError && !this.#prologErrors.has(error);
  }

  callContext(scope: StaticContext): CallContext {
    const { run } = this.inputs;
    return {
      run,
      scope,
      loadLibrary: (request) => loadLibrary(this.query, run, request),
      declarations: () => ({
        functions: this.#entries.declared.map((make) => make()),
        variables: this.query.program.variables,
      }),
    };
  }

  /** `fn:function-lookup`. */
  lookup(
    scope: StaticContext,
    nameValue: Value,
    arityValue: Value,
    focus: KeptFocus,
    origin: FunctionOrigin,
  ): Value {
    const name = coerce(nameValue, one(atomicItem(XS.QName)), 'the name of a function');
    const integer = coerce(arityValue, one(atomicItem(XS.integer)), 'the arity of a function');
    const arity = Number(integer);
    if (!(name instanceof QName) || arity < 0) return null;
    const { program, catalogue } = this.query;
    const index = program.functions.findIndex(
      (declared) => declared.name?.equals(name) && declared.parameters.length === arity,
    );
    if (index >= 0) return this.#entries.declared[index]();
    if (name.uri === NS.xs) {
      const member = LIST_TYPES.get(name.local);
      const type = member ?? atomicTypeNamed(name.local);
      if (!type || arity !== 1 || NOT_CONSTRUCTORS.includes(type)) return null;
      return constructorItem(name, { type, list: member !== undefined }, scope.namespaces, origin);
    }
    const entry = catalogue.find(name, arity, scope.strict);
    if (!entry) return null;
    if (name.uri !== NS.fn || name.local !== 'function-lookup') {
      return builtinItem(entry, arity, this.callContext(scope), focus, origin);
    }
    const info = { name: entry.name, signature: entry.signatureAt(arity), updating: false };
    return new Closure(info, (first, second) => this.lookup(scope, first, second, focus, origin));
  }

  #initialValue(variable: GlobalVariable, index: number, role: string): Value {
    const given = variable.external
      ? this.inputs.variables?.get(variable.name.expanded)
      : undefined;
    const value = given === undefined ? this.#entries.initializers[index]?.() : given;
    if (value === undefined) {
      throw xqError('XPDY0002', `No value is bound to the external variable ${role}.`);
    }
    return variable.type ? checkType(value, variable.type, `the value of ${role}`) : value;
  }

  #once(index: number, role: string, evaluate: () => Value): Value {
    const known = this.#globals[index];
    if (known === PENDING) throw xqError('XQDY0054', `The value of ${role} depends on itself.`);
    if (known !== undefined) return known;
    this.#globals[index] = PENDING;
    try {
      return (this.#globals[index] = evaluate());
    } catch (error) {
      this.#globals[index] = undefined;
      this.#prologErrors.add(error);
      throw error;
    }
  }
}
