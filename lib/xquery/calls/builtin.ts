import type { SequenceType } from '../values/sequence-type.ts';
import type { Value } from '../values/sequence.ts';
import type { CallContext, NeededPermission } from './run.ts';

/** An argument that has not been evaluated yet. */
export interface Deferred {
  evaluate(): Value;
  /** What the compiler knows of it. */
  type: SequenceType;
}

/** What a call does besides computing its result from its arguments. */
export type Effect =
  /** Each call gives nodes of a new identity, so no two calls are merged. */
  | 'creates-nodes'
  /** What it reads stays the same throughout a run, nodes included, so calls may be merged. */
  | 'reads-storage'
  /** Parts of the focus. A parameter with `:= .` needs no declaration. */
  | 'reads-item'
  | 'reads-position'
  | 'reads-size'
  /** Two calls may differ or be noticed, so none is moved, merged or dropped. It covers new nodes. */
  | 'volatile';

/** What a function declares beside its signature. */
export interface Traits {
  /** An empty list makes it pure. Without a list it counts as volatile, which is always safe. */
  effects?: readonly Effect[];
  /** It adds to the pending update list, which makes it volatile too. */
  updating?: boolean;
  /** It never returns, so like `fn:error` it may stand where an update is expected. */
  alwaysRaises?: boolean;
  /** Its first argument, an `item()*`, arrives as a `Deferred`. */
  deferred?: boolean;
  /** The arguments at these indexes arrive as `Deferred`s, to be evaluated never, once or often. */
  onDemand?: readonly number[];
  /** It hands its first argument, which must be `onDemand`, to `observeMatches`. */
  observesMatches?: boolean;
  /** It tells `Run.observer` of its matches, so calls are not merged where they are observed. */
  reportsMatches?: boolean;
  /** Takes the same arguments, and gives the same hits as `rankedRuns`, for a sort by score. */
  inRankedRuns?: (...args: never[]) => Value;
  /** It calls `CallContext.declarations`, so all of the query's functions must be compiled. */
  seesDeclarations?: boolean;
  /** A static call without arguments gets a map of the local variables that are in scope. */
  defaultsToLocals?: boolean;
  /** It never calls the functions that it is given, so their effects are not its own. */
  inspectsFunctions?: boolean;
  /** It may call a function that it finds in a map of options, whose effects are then its own. */
  callsOptions?: boolean;
  /** It gives the documents of a collection, which a stored index may narrow. */
  opensCollection?: boolean;
  /** XQuery 4.0 adds it, so `strict` hides it. It takes the calls that a 3.1 form of its name has. */
  draft?: boolean;
  /** Unless `strict`, its callbacks may take a position after the parameters that they declare. */
  passesPosition?: boolean;
  /** A caller who has less is refused at the call, however the function is reached. */
  permission?: NeededPermission;
  /**
   * The refusal is left to the function or the host, at the point where it touches something. So
   * `doc(())` needs no permission, and a malformed argument is reported as such to any caller.
   */
  checksPermission?: boolean;
  /** One sentence, for the function reference and for completion. */
  summary?: string;
}

export const PURE: Traits = { effects: [] };
export const POSITIONAL: Traits = { effects: [], passesPosition: true };

/**
 * A built-in function, declared by its signature as the specification writes it:
 *
 *     fn:substring($value as xs:string?, $start as xs:double, $length? as xs:double) as xs:string
 *
 * `$length?` may be left out, and is then `undefined`. `$node as node()? := .` defaults to the
 * context item, and `:= string(.)` to its string value. A final `...` repeats the last parameter.
 *
 * Arguments arrive checked and converted:
 * - `item()*` as a `Value`; any other `T*` or `T+` as a readonly array; `T?` as the item or `null`;
 * - `xs:string` as a string, `xs:integer` as an `Integer`, `xs:double` as a plain number;
 * - a typed function as a `FunctionItem` whose `call` gives a result of the declared type.
 *   That of a standard function may have another arity, so it is called through `callBack`.
 *
 * The result is a `Value`, and must be of the declared type. For `T*` and `T+` an array of any
 * length will do; for `xs:double` and `xs:double?` it is a plain number.
 */
export interface Builtin extends Traits {
  signature: string;
  takesContext: boolean;
  implementation: (...args: never[]) => Value;
}

export function isDeferred({ deferred, onDemand }: Traits, index: number): boolean {
  return (deferred === true && index === 0) || onDemand?.includes(index) === true;
}

/** A function that needs only its arguments. */
export function define(
  signature: string,
  implementation: (...args: never[]) => Value,
  traits?: Traits,
): Builtin {
  return { signature, takesContext: false, implementation, ...traits };
}

/** A function that also needs the run or the static context, which it gets first. */
export function defineWithContext(
  signature: string,
  implementation: (context: CallContext, ...args: never[]) => Value,
  traits?: Traits,
): Builtin {
  return { signature, takesContext: true, implementation, ...traits };
}
