import type { Catalogue } from '../../xquery/functions.ts';
import { analyze, compile, type Entry as EntryPoint, type Query } from '../../xquery/index.ts';
import { BoundedCache, type ModuleResolver, type ModuleSource } from '../../xquery/running.ts';
import type { Program } from '../../xquery/syntax.ts';
import { atomicItem, one, QName, XS } from '../../xquery/values.ts';
import { checkOutputParameter } from '../output/declared.ts';
import { declaredReading } from '../reading/options.ts';
import { useContextVariable } from './context-sequence.ts';
import type { LiteralType } from './outline.ts';

/** All that decides how a query is compiled, but for the modules that it imports. Plain data. */
export interface Recipe {
  text: string;
  moduleUri?: string;
  baseUri?: string;
  namespaces?: Record<string, string>;
  /** External variables that need no declaration. */
  declared?: readonly { uri: string; local: string; type?: LiteralType }[];
  entry?: EntryPoint | 'functions';
  strict?: boolean;
}

interface Import {
  namespace: string;
  locations: readonly string[];
  sources: readonly ModuleSource[];
}

/** All that it takes to compile a query again with the same result. Plain data. */
export interface Provenance {
  recipe: Recipe;
  imports: readonly Import[];
}

interface Entry {
  query: Query;
  imports: Import[];
  weight: number;
  /** Who has confirmed that the imports are current and may be read. */
  confirmedBy?: WeakSet<ModuleResolver>;
}

/** In characters of source. A compiled query takes roughly a hundred bytes for each. */
const CAPACITY = 400_000;
const WEIGHT_OF_ANY_QUERY = 200;

function keyOf({
  text,
  moduleUri = '',
  baseUri = '',
  namespaces,
  declared,
  entry,
  strict = false,
}: Recipe): string {
  const rest = namespaces || declared || entry ? JSON.stringify([namespaces, declared, entry]) : '';
  return `${moduleUri}\0${baseUri}\0${strict}\0${rest}\0${text}`;
}

function isCurrent({ namespace, locations, sources }: Import, resolver: ModuleResolver): boolean {
  const found = resolver.modules(namespace, locations);
  return (
    found.length === sources.length &&
    found.every(
      ({ uri, text }, index) => uri === sources[index].uri && text === sources[index].text,
    )
  );
}

/** Compiles queries, and keeps the most recently used. */
export class QueryCache {
  readonly catalogue: Catalogue;
  readonly #entries = new BoundedCache<Entry>(CAPACITY);
  /** The last query that is too large for the others. It takes seconds to compile, so they must not evict it. */
  readonly #oversized = new BoundedCache<Entry>(CAPACITY);
  readonly #provenances = new WeakMap<object, Provenance>();

  constructor(catalogue: Catalogue) {
    this.catalogue = catalogue;
  }

  /** Imports are checked once for each resolver, so a resolver must not outlive its request. */
  get(recipe: Recipe, resolver: ModuleResolver): Query {
    const key = keyOf(recipe);
    const known = this.#entries.get(key) ?? this.#oversized.get(key);
    if (known && this.#confirm(known, resolver)) return known.query;
    const entry = this.#compile(recipe, resolver);
    this.#entries.delete(key);
    this.#oversized.delete(key);
    (entry.weight > CAPACITY ? this.#oversized : this.#entries).set(key, entry, entry.weight);
    return entry.query;
  }

  /** The program as it is written. Nothing is kept. */
  analyze(recipe: Recipe, resolver: ModuleResolver): Program {
    return analyze(recipe.text, this.#optionsOf(recipe, resolver));
  }

  provenanceOf(query: object): Provenance | undefined {
    return this.#provenances.get(query);
  }

  /** The query that another thread has compiled, whatever has become of its modules since. */
  again({ recipe, imports }: Provenance): Query {
    const modules: ModuleResolver['modules'] = (namespace, locations) =>
      imports.find(
        (each) =>
          each.namespace === namespace && each.locations.join('\0') === locations.join('\0'),
      )?.sources ?? [];
    return this.get(recipe, { modules });
  }

  #confirm(entry: Entry, resolver: ModuleResolver): boolean {
    if (entry.imports.length === 0 || entry.confirmedBy?.has(resolver)) return true;
    try {
      if (!entry.imports.every((each) => isCurrent(each, resolver))) return false;
    } catch {
      // Compiling meets the same refusal, and reports it at the import.
      return false;
    }
    (entry.confirmedBy ??= new WeakSet()).add(resolver);
    return true;
  }

  #compile(recipe: Recipe, resolver: ModuleResolver): Entry {
    const { text } = recipe;
    const imports: Import[] = [];
    let weight = WEIGHT_OF_ANY_QUERY + text.length;
    const modules: ModuleResolver['modules'] = (namespace, locations) => {
      const sources = resolver.modules(namespace, locations);
      imports.push({ namespace, locations, sources });
      for (const source of sources) weight += source.text.length;
      return sources;
    };
    const query = compile(text, this.#optionsOf(recipe, { modules }));
    this.#provenances.set(query, { recipe, imports });
    return { query, imports, weight };
  }

  #optionsOf(recipe: Recipe, resolver: ModuleResolver): Query['options'] {
    const { moduleUri, baseUri, namespaces, declared, entry, strict } = recipe;
    return {
      catalogue: this.catalogue,
      resolver,
      moduleUri,
      baseUri,
      namespaces,
      rewrite(program) {
        // A bad value is a static error.
        declaredReading(program);
        useContextVariable(program);
        for (const { local, type } of declared ?? []) {
          const variable = type && program.variables.find(({ name }) => name.local === local);
          if (!variable) continue;
          variable.type = one(atomicItem(XS[type]));
          variable.isAlwaysBound = true;
        }
      },
      checkOutput: checkOutputParameter,
      entry,
      strict,
      declaredVariables: declared?.map(({ uri, local }) => new QName(uri, local)),
    };
  }
}
