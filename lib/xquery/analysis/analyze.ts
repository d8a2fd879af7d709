import type { ModuleResolver } from '../context/host.ts';
import type { DecimalFormat } from '../context/static-context.ts';
import type { Catalogue } from '../functions/catalogue.ts';
import type { Program } from '../syntax/ast.ts';
import { emptySequence } from '../syntax/literals.ts';
import type { Module } from '../syntax/module.ts';
import { parseModule } from '../syntax/parser.ts';
import { xqError, XQueryError } from '../values/errors.ts';
import type { Namespaces } from '../values/namespaces.ts';
import type { QName } from '../values/qname.ts';
import { Declarations } from './declarations.ts';
import { callEntry, type Entry, listFunctions } from './entry.ts';
import { loadImports } from './imports.ts';
import { markObservedSearches } from './observed.ts';
import { outputDeclarations } from './output.ts';
import { resolveModule } from './resolve.ts';
import { checkUpdates } from './updating.ts';

export interface AnalysisOptions {
  catalogue: Catalogue;
  resolver?: ModuleResolver;
  /** Where the text is stored. It is also the base URI, unless that is given. */
  moduleUri?: string;
  baseUri?: string;
  /** Further prefixes for the main module. The key `''` sets the default element namespace. */
  namespaces?: Readonly<Record<string, string>>;
  /** External variables that the main module may use without declaring them. */
  declaredVariables?: readonly QName[];
  /** By `Q{uri}local`; the key `''` is the default format. */
  decimalFormats?: ReadonlyMap<string, DecimalFormat>;
  defaultCollation?: string;
  /** Allows XQuery 3.1 and the Update Facility alone, in imported modules too. */
  strict?: boolean;
  /** Makes a main module or a library call this function, or return all the functions it declares. */
  entry?: Entry | 'functions';
  /** Replaces the check of `output:` declarations, for a host with parameters of its own. */
  checkOutput?: (name: string, value: string) => void;
}

function initialNamespaces({ catalogue, namespaces: given }: AnalysisOptions): Namespaces {
  if (!given) return catalogue.namespaces;
  const namespaces = new Map(catalogue.namespaces);
  for (const [prefix, uri] of Object.entries(given)) {
    if (uri === '') namespaces.delete(prefix);
    else namespaces.set(prefix, uri);
  }
  return namespaces;
}

function declareImplicitly(root: Module, modules: Module[], names: readonly QName[]): void {
  const declared = new Set(
    modules.flatMap(({ variables }) => variables.map((each) => each.name.expanded)),
  );
  for (const name of names) {
    if (declared.has(name.expanded)) continue;
    declared.add(name.expanded);
    const at = { scope: root.scope, offset: 0 };
    root.variables.push({ name, at, annotations: [], external: true });
  }
}

function link(root: Module, options: AnalysisOptions): Program {
  const { catalogue, resolver, declaredVariables = [], entry } = options;
  if (entry === 'functions') listFunctions(root);
  else if (entry) callEntry(root, entry);
  const imports = loadImports(root, catalogue, resolver);
  const modules = [...imports.keys()];
  declareImplicitly(root, [root, ...(imports.get(root) ?? [])], declaredVariables);
  const visible = Array.from(imports, ([module, imported]) => ({
    module,
    declarations: new Declarations(module, imported, catalogue),
  }));
  const scopes = new Map(visible.map(({ module, declarations }) => [module.scope, declarations]));
  for (const { module, declarations } of visible) resolveModule(module, declarations, scopes);
  const categories = new Map(modules.map((module) => [module, checkUpdates(module)]));
  const program: Program = {
    scope: root.scope,
    libraryNamespace: entry ? undefined : root.namespace,
    body: root.body ?? emptySequence({ scope: root.scope, offset: 0 }),
    updating: categories.get(root) === 'updating',
    vacuous: categories.get(root) === 'vacuous',
    functions: modules.flatMap((module) => module.functions),
    variables: modules.flatMap((module) => module.variables),
    contextItem: {
      types: modules.flatMap((module) => module.contextItem?.type ?? []),
      external: root.contextItem?.external ?? true,
      value: root.contextItem?.value,
    },
    output: Object.assign(
      {},
      ...modules.map((module) => outputDeclarations(module, options.checkOutput)),
    ) as Program['output'],
    bareUpdate: root.bareUpdate,
    options: modules.flatMap((module) =>
      [...module.options, ...module.pragmas].map((each) => ({
        ...each,
        isOfMainModule: module === root,
      })),
    ),
  };
  markObservedSearches(program);
  return program;
}

/** Parses a module and all that it imports, resolves every name and raises every static error. */
export function analyze(text: string, options: AnalysisOptions): Program {
  try {
    return link(parseModule(text, { ...options, namespaces: initialNamespaces(options) }), options);
  } catch (caught) {
    // The nesting limits leave room on an empty stack, but a query may be compiled deep in another.
    const isOverflow = caught instanceof RangeError;
    const error = isOverflow ? xqError('XPDY0130', 'The query is nested too deeply.') : caught;
    if (error instanceof XQueryError) error.isStatic = true;
    throw error;
  }
}
