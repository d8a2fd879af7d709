import type { Effect } from '../calls/builtin.ts';
import type { CatalogueEntry } from '../calls/catalogue-entry.ts';
import type { Operation } from '../calls/operation.ts';
import type { Selection } from '../context/selection.ts';
import type { Site, StaticContext } from '../context/static-context.ts';
import type { InsertPosition } from '../update/pending-updates.ts';
import type { AtomicType } from '../values/atomic-type.ts';
import type { Atomic } from '../values/atomic.ts';
import type { Comparator } from '../values/compare.ts';
import type { QName } from '../values/qname.ts';
import type { NodeTest, SequenceType } from '../values/sequence-type.ts';
import type { Value } from '../values/sequence.ts';
import type { NodeKind } from '../values/tree.ts';
import type { Demand } from './demands.ts';

/** One binding of a local variable. References point at this object, so names never clash. */
export interface Variable {
  name: QName;
  type?: SequenceType;
  /** Its value is converted to its type as an argument is, and need not match it as it is. */
  coerces?: boolean;
  /** What an error calls its value, if the query does not write the variable. */
  role?: string;
  /** It holds some documents of this collection. What is cached of them lasts until they change. */
  narrows?: Expr;
}

export interface Annotation {
  name: QName;
  values: Atomic[];
}

export interface GlobalVariable extends Variable {
  at: Site;
  /** The offset of its `declare`. */
  start?: number;
  annotations: Annotation[];
  external: boolean;
  /** The host always binds it to a value of its type, so reading it cannot fail. */
  isAlwaysBound?: boolean;
  /** The value, or an external variable's default. */
  value?: Expr;
}

/** A declared function or an inline one. */
export interface UserFunction {
  at: Site;
  /** The offset of its `declare`. */
  start?: number;
  name: QName | null;
  annotations: Annotation[];
  updating: boolean;
  parameters: Variable[];
  /** What a stack calls it, if not by its name. */
  label?: string;
  /** Declared, so that nobody need look through all that it calls. */
  effects?: readonly Effect[];
  /** For the last parameters of a declared function. Each gives a new, unresolved expression. */
  defaults?: (() => Expr)[];
  result?: SequenceType;
  body: Expr;
}

/** What a function's name stands for. */
export type Callee =
  | { kind: 'unresolved'; name: QName }
  | { kind: 'user'; function: UserFunction }
  | { kind: 'builtin'; entry: CatalogueEntry }
  | { kind: 'constructor'; name: QName; target: CastTarget };

/** With `list`, `type` is the type of the list's members. */
export interface CastTarget {
  type: AtomicType;
  list: boolean;
}

export type Axis =
  | 'child'
  | 'descendant'
  | 'attribute'
  | 'self'
  | 'descendant-or-self'
  | 'following-sibling'
  | 'following'
  | 'parent'
  | 'ancestor'
  | 'preceding-sibling'
  | 'preceding'
  | 'ancestor-or-self'
  /** Only in a stylesheet. */
  | 'namespace';

export type ArithmeticOperator = '+' | '-' | '*' | 'div' | 'idiv' | 'mod';

export interface Binding {
  variable: Variable;
  value: Expr;
}

export interface WindowCondition {
  item?: Variable;
  position?: Variable;
  previous?: Variable;
  next?: Variable;
  when: Expr;
}

export interface OrderKey {
  value: Expr;
  descending: boolean;
  /** With the prolog's default applied. */
  emptyGreatest: boolean;
  /** An absolute URI, with the default applied. */
  collation: string;
}

/** After `group by`, a variable of the clauses before it goes on as a new one. */
export interface Rebinding {
  from: Variable;
  to: Variable;
}

/** One variable a clause. `group by $k := E` is a `let` of `fn:data(E)` and then `group by $k`. */
export type Clause =
  | ({
      kind: 'for';
      position?: Variable;
      score?: Variable;
      allowingEmpty: boolean;
      search?: KeyedSearch;
    } & Binding)
  /** A value that is `deferred` is computed when it is first used. No inline function uses it. */
  | ({ kind: 'let'; deferred?: boolean } & Binding)
  | ({
      kind: 'window';
      sliding: boolean;
      start: WindowCondition;
      end?: WindowCondition;
      onlyEnd: boolean;
    } & Binding)
  | { kind: 'where'; condition: Expr }
  | { kind: 'while'; condition: Expr }
  | { kind: 'count'; variable: Variable }
  /** The bindings of the loop over `within` come in order already, so each is sorted by itself. */
  | { kind: 'orderBy'; keys: OrderKey[]; within?: Variable }
  | { kind: 'groupBy'; at: Site; keys: (Rebinding & { collation: string })[]; others: Rebinding[] };

/** The default clause has no types. */
export interface TypeCase {
  types: SequenceType[];
  variable?: Variable;
  result: Expr;
}

export interface CatchClause {
  /** An absent part matches any. */
  codes: { uri?: string; local?: string }[];
  /** `$err:code`, `$err:description` and so on: those that `result` uses. */
  variables: Variable[];
  result: Expr;
}

/**
 * The optimizer's choice for a step: only nodes that have a `holder` with a value of `probe`, `depth`
 * levels down, can pass the first predicate. The predicate still tests each of them.
 */
export interface ValueIndex {
  holder: NodeTest;
  depth: number;
  probe: Expr;
}

/**
 * The optimizer's choice for a loop: its conditions let an item pass only if all guards hold and one
 * of the equalities does. These expressions are parts of the conditions, which still test each item.
 */
export interface KeyedSearch {
  /** Keys and `itemGuards` depend on the item alone, and see it as this or else as their focus. */
  variable?: Variable;
  itemGuards: Expr[];
  /** Like the probes, they do not depend on the item. */
  outerGuards: Expr[];
  equalities: { key: Expr; probe: Expr; general: boolean; at: Site }[];
}

/** Every form of expression, by its kind; each has a shape. `()` and `{}` are empty sequences. */
export interface Forms {
  literal: { value: Atomic };
  sequence: { items: Expr[] };
  /** Some of XSLT's functions have their own code for a missing one. */
  contextItem: { errorCode?: string };
  /** Analysis turns each into `variable` or `global`. */
  unresolvedVariable: { name: QName };
  variable: { variable: Variable };
  global: { variable: GlobalVariable };

  range: { left: Expr; right: Expr };
  arithmetic: { operator: ArithmeticOperator; left: Expr; right: Expr };
  unary: { negate: boolean; operand: Expr };
  valueComparison: { operator: Comparator; left: Expr; right: Expr };
  generalComparison: { operator: Comparator; left: Expr; right: Expr };
  nodeComparison: { operator: 'is' | '<<' | '>>'; left: Expr; right: Expr };
  logical: { operator: 'and' | 'or'; operands: Expr[] };
  /** `||`, attribute value templates and string constructors; `joined` operands may be sequences. */
  concat: { operands: Expr[]; joined: boolean };
  nodeSet: { operator: 'union' | 'intersect' | 'except'; left: Expr; right: Expr };

  /** A leading `/`, or with `ofAnyKind` the root even if it is no document. */
  root: { ofAnyKind?: boolean };
  /** A name test carries the axis's principal kind. `//` is `/descendant-or-self::node()/`. */
  step: {
    axis: Axis;
    test: NodeTest;
    predicates: Expr[];
    index?: ValueIndex;
    search?: KeyedSearch;
  };
  /** `a/b/c` is `(a/b)/c`. */
  path: { left: Expr; right: Expr };
  simpleMap: { left: Expr; right: Expr };
  filter: { input: Expr; predicate: Expr; search?: KeyedSearch };

  /** Analysis makes `result` read `contextValue`, if there is one, in place of the focus. */
  flwor: { clauses: Clause[]; result: Expr; contextValue?: Variable };
  /** One variable each; several are nested. */
  quantified: { every: boolean; condition: Expr; search?: KeyedSearch } & Binding;
  if: { condition: Expr; whenTrue: Expr; whenFalse: Expr };
  switch: { operand: Expr; cases: { values: Expr[]; result: Expr }[]; otherwise: Expr };
  typeswitch: { operand: Expr; cases: TypeCase[] };
  try: { body: Expr; catches: CatchClause[] };
  /** `cleanup` runs after `body`, even if that fails. */
  finally: { body: Expr; cleanup: Expr };

  /**
   * `search` gives a `Search`. It is a `textSearch` until the optimizer hoists that. Analysis sets
   * `isObserved` where a score or the matched words are asked for.
   */
  containsText: { input: Expr; search: Expr; ignored?: Expr; isObserved?: boolean };
  /** Gives a `Search`, as one item. The selection names its operands by their indexes. */
  textSearch: { selection: Selection<number>; operands: Expr[] };
  /** The value of `let score`. */
  score: { operand: Expr };

  instanceOf: { operand: Expr; type: SequenceType };
  treat: { operand: Expr; type: SequenceType };
  /** Calls of constructor functions become casts too. */
  cast: { operand: Expr; target: CastTarget; optional: boolean };
  castable: { operand: Expr; target: CastTarget; optional: boolean };

  /**
   * Arrows become calls. `keywords` name the last arguments, until analysis puts those in their
   * places and fills in the defaults.
   */
  call: { callee: Callee; args: Expr[]; keywords?: QName[]; isObserved?: boolean };
  functionReference: { callee: Callee; arity: number };
  inlineFunction: { function: UserFunction };
  dynamicCall: { target: Expr; args: Expr[]; updating: boolean };
  /** `null` is a `?`. `f(1, ?)` has the target `f#2`. */
  partialCall: { target: Expr; args: (Expr | null)[]; keywords?: QName[] };

  /** An entry without a key gives maps, whose entries are added. */
  map: { entries: { key?: Expr; value: Expr }[] };
  squareArray: { members: Expr[] };
  curlyArray: { content: Expr };
  /** No key is `?*`. A unary lookup has the context item as its input. */
  lookup: { input: Expr; key?: Expr };

  /**
   * Direct or computed. `namespaces` are the declaration attributes of this constructor and of
   * the direct ones around it (`''` as a URI undeclares). `content` has one entry for each direct
   * attribute, run of literal text (a string literal), nested constructor and enclosed expression.
   */
  element: {
    name: QName | Expr;
    namespaces: [prefix: string, uri: string][];
    content: Expr[];
    /** Written directly in another direct constructor, not in braces: so it is not a copy. */
    nested?: boolean;
  };
  document: { content: Expr };
  /** The other kinds. A fixed target or prefix is the local part of `name`. */
  leafNode: { nodeKind: NodeKind; name?: QName | Expr; content: Expr };

  insert: { source: Expr; position: InsertPosition; target: Expr };
  delete: { target: Expr };
  replace: { target: Expr; replacement: Expr; valueOnly: boolean };
  rename: { target: Expr; name: Expr };
  copyModify: { copies: Binding[]; modify: Expr; result: Expr };
  /** `transform with { }` and `update { }`: each node is copied, and is the focus of `modify`. */
  transformWith: { input: Expr; modify: Expr };

  /** The next four are for other languages than XQuery. With an empty `item`, there is no focus. */
  focus: { item: Expr; position: Expr; size: Expr; body: Expr };
  /** `simpler` may give an equal expression, once the types of the arguments are known. */
  operation: {
    operation: Operation;
    data: readonly unknown[];
    args: Expr[];
    simpler?: (args: Expr[], typeOf: (expr: Expr) => SequenceType) => Expr | undefined;
  };
  /** A copy of one item. If it is an element or a document, `content` is its content. */
  shallowCopy: { item: Expr; keepsNamespaces: boolean; content: Expr };
  /** The string values of the items, with the separator between them unless both are text nodes. */
  simpleContent: { content: Expr; separator: Expr };

  /** Only the optimizer makes the forms from here on. A value that is not a single atomic one. */
  constant: { value: Value };
  /**
   * Evaluated when first needed, and again only once something that it depends on has changed.
   * With an `anchor`, whose node alone decides `value`, it is kept for each such node.
   */
  cached: { value: Expr; anchor?: Expr };
  /**
   * `input`, without some documents that do not meet `demand` if it is a collection with an index.
   * One that `feedsJoin` leaves nothing out once its lookups have cost as much as the whole join.
   */
  narrowed: { input: Expr; demand: Demand<Expr>; feedsJoin?: boolean };
  /**
   * The items of `input` for which `key operator probe` holds, found in an index that is cached.
   * `key` sees each item as `variable`, or else as its focus.
   */
  join: {
    input: Expr;
    variable?: Variable;
    key: Expr;
    operator: Comparator;
    general: boolean;
    probe: Expr;
    /** As the value of `for … at`, it gives each item the position that it has in `input`. */
    numbered?: boolean;
  };
}

export type ExprKind = keyof Forms;
export type ExprOf<Kind extends ExprKind> = { kind: Kind; at: Site } & Forms[Kind];
export type Expr = { [Kind in ExprKind]: ExprOf<Kind> }[ExprKind];

/** A main module and all that it imports, with every name resolved and no static error. */
export interface Program {
  /** Of the main module. */
  scope: StaticContext;
  /** Set if the text is a library module; its body is then empty. */
  libraryNamespace: string | undefined;
  body: Expr;
  updating: boolean;
  /** The body is `()` or the like, and so may stand for an updating query too. */
  vacuous: boolean;
  functions: UserFunction[];
  variables: GlobalVariable[];
  /** Every module may declare a type; only the main module gives a value. */
  contextItem: { types: SequenceType[]; external: boolean; value?: Expr };
  /** The main module's `output:` declarations by local name, with QNames as `Q{uri}local`. */
  output: Record<string, string>;
  /** The keyword of what seems an update without "node", such as `delete /a/b`, which is a path. */
  bareUpdate: string | undefined;
  /** The options of every module, and the pragmas, which have no value. They are for the host. */
  options: { at: Site; name: QName; value?: string; isOfMainModule: boolean }[];
}
