import type { DecimalFormat, Site } from '../context/static-context.ts';
import { expandCollation, isKnownCollation } from '../values/collation.ts';
import { parseDecimalFormat } from './decimal-format.ts';
import { parseUri } from './literals.ts';
import { parseMatchOptions } from './match-options.ts';
import type { Module } from './module.ts';
import { parseName, rejectReservedBinding } from './names.ts';
import type { Reader } from './reader.ts';
import { resolveAgainst } from './uris.ts';

const SETTERS = new Set([
  'namespace',
  'default',
  'boundary-space',
  'base-uri',
  'construction',
  'ordering',
  'copy-namespaces',
  'decimal-format',
  'revalidation',
  'ft-option',
]);

/** Whether a module declaration, an import, a namespace declaration or a setter starts here. */
export function seesSetting(reader: Reader): boolean {
  const word = reader.peekWord();
  if (word === 'module') return reader.peekAfterWord() === 'namespace';
  if (word === 'import') return ['module', 'schema'].includes(reader.peekAfterWord());
  return word === 'declare' && SETTERS.has(reader.peekAfterWord());
}

/** Reads the part of a module that shapes its static context: all before its first variable. */
export class SettingsParser {
  readonly #reader: Reader;
  readonly #module: Module;
  readonly #namespaces: Map<string, string>;
  readonly #decimalFormats: Map<string, DecimalFormat>;
  readonly #declared = new Set<string>();
  #collation: { uri: string; at: Site } | undefined;

  constructor(reader: Reader, module: Module) {
    const { scope } = reader;
    this.#reader = reader;
    this.#module = module;
    scope.namespaces = this.#namespaces = new Map(scope.namespaces);
    scope.decimalFormats = this.#decimalFormats = new Map(scope.decimalFormats);
  }

  parse(): void {
    const reader = this.#reader;
    if (reader.peekWord() === 'module') {
      const at = reader.site();
      reader.skipWord();
      this.#module.namespace = this.#parseModuleNamespace(at);
      reader.expect(';');
    }
    while (seesSetting(reader)) {
      const at = reader.site();
      if (reader.peekWord() === 'module') reader.fail('A module declaration must come first.');
      if (reader.readNCName() === 'declare') this.#parseSetter(at);
      else if (reader.readNCName() === 'module') this.#parseModuleImport(at);
      else this.#parseSchemaImport(at);
      reader.expect(';');
    }
    this.#applyCollation();
  }

  #once(what: string, code: string, at: Site): void {
    if (this.#declared.has(what)) this.#reader.report(code, `The prolog has ${what} twice.`, at);
    this.#declared.add(what);
  }

  #bind(prefix: string, uri: string, at: Site): void {
    rejectReservedBinding(this.#reader, prefix, uri, at);
    if (uri === '') this.#namespaces.delete(prefix);
    else this.#namespaces.set(prefix, uri);
  }

  /** `prefix = "uri"`. */
  #parseBinding(at: Site, isImport = false): string {
    const reader = this.#reader;
    const prefix = reader.readNCName();
    reader.expect('=');
    const uri = parseUri(reader);
    // A module may import the other modules of its namespace under its own prefix.
    if (uri === this.#module.namespace && uri === this.#namespaces.get(prefix) && isImport)
      return uri;
    this.#bind(prefix, uri, at);
    this.#once(`a declaration of the prefix "${prefix}"`, 'XQST0033', at);
    return uri;
  }

  #parseModuleNamespace(at: Site): string {
    const reader = this.#reader;
    const uri = reader.acceptWord('namespace') ? this.#parseBinding(at, true) : parseUri(reader);
    if (uri === '') reader.report('XQST0088', "A module's namespace cannot be empty.", at);
    return uri;
  }

  #parseLocations(): string[] {
    const reader = this.#reader;
    return reader.acceptWord('at') ? reader.list(() => parseUri(reader)) : [];
  }

  #parseModuleImport(at: Site): void {
    const namespace = this.#parseModuleNamespace(at);
    this.#once(`an import of ${namespace}`, 'XQST0047', at);
    this.#module.imports.push({ at, namespace, locations: this.#parseLocations() });
  }

  #parseSchemaImport(at: Site): void {
    const reader = this.#reader;
    if (reader.acceptWord('default')) {
      reader.expectWord('element');
      reader.expectWord('namespace');
    }
    if (!reader.acceptWord('namespace')) parseUri(reader);
    else if (this.#parseBinding(at) === '') {
      reader.report('XQST0057', 'A prefix cannot be bound to an empty namespace.', at);
    }
    this.#parseLocations();
    reader.report('XQST0009', 'Schemas cannot be imported.', at);
  }

  #parseSetter(at: Site): void {
    const reader = this.#reader;
    const { scope } = reader;
    const keyword = reader.readNCName();
    const once = (code: string): void => this.#once(`"declare ${keyword}"`, code, at);
    switch (keyword) {
      case 'namespace':
        this.#parseBinding(at);
        return;
      case 'default':
        return this.#parseDefault(at);
      case 'decimal-format':
        return this.#parseDecimalFormat(parseName(reader, '').expanded, at);
      case 'ft-option':
        reader.matchOptions = { ...reader.matchOptions, ...parseMatchOptions(reader) };
        return;
      case 'boundary-space':
        reader.preserveBoundarySpace = reader.expectOneOf('preserve', 'strip') === 'preserve';
        return once('XQST0068');
      case 'base-uri':
        scope.baseUri = resolveAgainst(parseUri(reader), scope.baseUri);
        return once('XQST0032');
      case 'construction':
        scope.preserveTypes = reader.expectOneOf('preserve', 'strip') === 'preserve';
        return once('XQST0067');
      case 'ordering':
        reader.expectOneOf('ordered', 'unordered');
        return once('XQST0065');
      case 'copy-namespaces':
        scope.preserveNamespaces = reader.expectOneOf('preserve', 'no-preserve') === 'preserve';
        reader.expect(',');
        scope.inheritNamespaces = reader.expectOneOf('inherit', 'no-inherit') === 'inherit';
        return once('XQST0055');
      case 'revalidation':
        once('XUST0003');
        if (reader.expectOneOf('strict', 'lax', 'skip') !== 'skip') {
          reader.report('XUST0026', 'The only revalidation mode supported is "skip".', at);
        }
    }
  }

  #parseDefault(at: Site): void {
    const reader = this.#reader;
    const what = reader.expectOneOf('element', 'function', 'collation', 'order', 'decimal-format');
    const once = (code: string): void => this.#once(`"declare default ${what}"`, code, at);
    switch (what) {
      case 'element':
        reader.expectWord('namespace');
        this.#bind('', parseUri(reader), at);
        return once('XQST0066');
      case 'function':
        reader.expectWord('namespace');
        reader.defaultFunctionNamespace = parseUri(reader);
        rejectReservedBinding(reader, '', reader.defaultFunctionNamespace, at);
        return once('XQST0066');
      case 'collation':
        this.#collation = { uri: parseUri(reader), at };
        return once('XQST0038');
      case 'order':
        reader.expectWord('empty');
        reader.emptyGreatest = reader.expectOneOf('greatest', 'least') === 'greatest';
        return once('XQST0069');
      case 'decimal-format':
        return this.#parseDecimalFormat('', at);
    }
  }

  #parseDecimalFormat(key: string, at: Site): void {
    this.#once(key ? `the decimal format ${key}` : 'a default decimal format', 'XQST0111', at);
    this.#decimalFormats.set(key, parseDecimalFormat(this.#reader, at));
  }

  /** Last of all, as the base URI that it depends on may be declared after it. */
  #applyCollation(): void {
    if (!this.#collation) return;
    const reader = this.#reader;
    const uri = resolveAgainst(expandCollation(this.#collation.uri), reader.scope.baseUri);
    if (isKnownCollation(uri)) reader.scope.defaultCollation = uri;
    else reader.report('XQST0038', `The collation ${uri} is unknown.`, this.#collation.at);
  }
}
