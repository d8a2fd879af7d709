import { XMLSerializer } from '@xmldom/xmldom';
import type { Document, Element, Node } from '@xmldom/xmldom';
import type { Evaluation } from '../contract/evaluation.ts';
import type { CallHost } from '../contract/host-calls.ts';
import type { InputValue } from '../contract/items.ts';
import { escapePath, pathOfReference, resolvePath } from '../contract/paths.ts';
import { badRequest, notFound, Problem } from '../contract/problem.ts';
import { MEGABYTE, type Settings } from '../contract/settings.ts';
import type { CheckTask, EvaluateTask, ParseTask, RowsTask } from '../contract/tasks.ts';
import { decodeText } from '../contract/text.ts';
import { mergeWarnings, Warnings } from '../contract/warnings.ts';
import type { Cell, Engine, Evaluated, ParsedQuery, RowsTable } from '../processor/engine.ts';
import { stage } from '../processor/errors.ts';
import { FileCache, type Versioned } from '../processor/files/file-cache.ts';
import { Sources } from '../processor/files/sources.ts';
import { inputItems } from '../processor/items/input-items.ts';
import { needsCharset } from '../processor/items/inputs.ts';
import { fromJsonItems } from '../processor/items/json-items.ts';
import { serializeResult } from '../processor/output/result.ts';
import { checkOutputOf, serializeTarget } from '../processor/output/target-file.ts';
import { decodeXml, gunzip, isGzip } from '../xquery/parsing.ts';
import { BoundedCache } from '../xquery/running.ts';
import { BYTES_PER_ELEMENT, parseDocument } from './documents.ts';
import { toProblem } from './errors.ts';
import { withInputFile } from './input-file.ts';
import { type Fontoxpath, loadFontoxpath } from './library.ts';
import * as syntax from './syntax-tree.ts';
import { type Encoded, ENCODING_TEMPLATE, InputWriter, toJsonItem } from './values.ts';

const COPIES = 8;
const FUNCTIONS = 'http://www.w3.org/2005/xpath-functions';
const XML_NAME = /^[\p{L}_][\p{L}\p{N}._-]*$/u;

interface Query {
  library: Fontoxpath;
  tree: Element;
  path?: string;
  base: string;
}

interface RunOptions {
  /** Wraps the query's body, which is its `$part0`. */
  template: Element;
  parts?: Element[];
  context?: Node;
  namespaces?: Record<string, string>;
  autodeclare?: boolean;
}

/** fontoxpath over xmldom, with the gaps that it has in a browser. */
export class FontoxpathEngine implements Engine {
  readonly #settings: Settings;
  readonly #callHost: CallHost;
  readonly #sources: Sources;
  readonly #documents: FileCache<Document>;
  readonly #plain = this.#newLibrary();
  readonly #withImports = new BoundedCache<Fontoxpath>(COPIES);
  readonly #encoding = syntax.parseTree(this.#plain, ENCODING_TEMPLATE, false);
  /** Of the query that is running. */
  #current = {
    base: '',
    documents: new Map<string, Document>(),
    refusal: undefined as unknown,
  };

  constructor(settings: Settings, callHost: CallHost) {
    this.#callHost = callHost;
    this.#settings = settings;
    this.#sources = new Sources(settings);
    this.#documents = new FileCache(settings, settings.cacheMegabytes, {
      parse: (bytes, path) => parseDocument(this.#decode(bytes, path), path),
      weigh: (document, fileBytes) =>
        2 * fileBytes + document.getElementsByTagName('*').length * BYTES_PER_ELEMENT,
    });
  }

  evaluate({ evaluation, updating, document }: EvaluateTask): Evaluated {
    if (updating) throw badRequest('The engine fontoxpath cannot store updates. Use "native".');
    const { output, target } = evaluation;
    checkOutputOf(evaluation);
    const query = this.#load(evaluation);
    const context =
      document &&
      parseDocument(this.#decode(document.bytes, 'The body', document.charset), 'The body');
    const template = this.#encoding.cloneNode(true) as Element;
    const found = new Warnings();
    const bound = withInputFile(evaluation, syntax.externalVariables(query.tree), {
      callHost: this.#callHost,
      limits: this.#settings,
      warn: (warning) => found.add(warning),
    });
    const items = (this.#run(query, bound, { template, context }) as Encoded[]).map(toJsonItem);
    const warnings = found.list();
    if (!output) return { items, warnings };
    const serialized = stage(422, () =>
      target
        ? serializeTarget(fromJsonItems(items), target, output)
        : serializeResult(fromJsonItems(items), output),
    );
    return { ...serialized, warnings: mergeWarnings(warnings, serialized.warnings) };
  }

  check({ evaluation }: CheckTask): void {
    // fontoxpath analyses a query only on the way to evaluating it.
    const template = syntax.parseTree(this.#plain, 'if (fn:false()) then $part0 else ()', false);
    this.#run(this.#load(evaluation), evaluation, { template });
  }

  parse({ evaluation, code }: ParseTask): ParsedQuery {
    if (code)
      throw badRequest('Only the native engine generates code. fontoxpath has none to show.');
    const { tree } = this.#load(evaluation, false);
    const variables = syntax.externalVariables(tree);
    return {
      plan: new XMLSerializer().serializeToString(tree),
      updating: syntax.isUpdating(tree),
      variables: variables.map(({ name, type, required }) => ({ name, type, required })),
    };
  }

  rows({ evaluation, columns, namespaces, limit }: RowsTask): RowsTable<Cell> {
    if (!columns) throw badRequest('The engine fontoxpath cannot infer columns. Use "native".');
    const parts = columns.map(([name, text]) =>
      this.#guarded(`column ${name}`, () => mainBody(syntax.parseTree(this.#plain, text, true))),
    );
    const cells = parts.map((_, index) => `array { fn:data($part${index + 1}) ! fn:string(.) }`);
    const template = syntax.parseTree(this.#plain, `($part0) ! [${cells.join(', ')}]`, false);
    const options = { template, parts, namespaces, autodeclare: true };
    const rows = this.#run(this.#load(evaluation), evaluation, options) as Cell[][];
    return { names: columns.map(([name]) => name), rows: rows.slice(0, limit) };
  }

  #load(evaluation: Evaluation, withPositions = true): Query {
    if (evaluation.repair)
      throw badRequest('The engine fontoxpath cannot repair XML. Use "native".');
    const { text, path } = this.#sources.main(evaluation, this.#callHost);
    const base = evaluation.baseUri ?? escapePath(path ?? '');
    const library = this.#libraryFor(text, base);
    const tree = this.#guarded(path, () => syntax.parseTree(library, text, withPositions));
    return { library, tree, path, base };
  }

  #libraryFor(text: string, base: string): Fontoxpath {
    const modules = new Map<string, Versioned<string>>();
    this.#collectImports(text, base, modules);
    if (modules.size === 0) return this.#plain;

    const key = JSON.stringify([...modules].map(([name, { etag }]) => [name, etag]));
    const cached = this.#withImports.get(key);
    const library = cached ?? this.#newLibrary();
    if (!cached) {
      for (const [name, { value }] of modules) {
        this.#guarded(name, () => library.registerXQueryModule(value, { debug: true }));
      }
      this.#guarded(undefined, () => library.finalizeModuleRegistration());
      this.#withImports.set(key, library, 1);
    }
    return library;
  }

  #collectImports(text: string, base: string, modules: Map<string, Versioned<string>>): void {
    for (const location of syntax.importLocations(text)) {
      const path = pathOfReference(location, base);
      if (modules.has(path)) continue;
      const module = this.#sources.get(path, this.#callHost);
      if (!module) {
        throw new Problem({
          status: 400,
          code: 'err:XQST0059',
          detail: `There is no module ${path}.`,
        });
      }
      modules.set(path, module);
      this.#collectImports(module.value, escapePath(path), modules);
    }
  }

  #run(query: Query, evaluation: Evaluation, options: RunOptions): unknown[] {
    const { library, tree, path, base } = query;
    const { template, parts = [], namespaces } = options;
    this.#current = { base, documents: new Map(), refusal: undefined };
    try {
      return this.#guarded(path, () => {
        const inputs = new InputWriter((reference) => this.#storedDocument(resolvePath(reference)));
        const { '': focus = null, ...bindings } = evaluation.bindings;
        this.#bind(tree, bindings, inputs, options.autodeclare ?? evaluation.autodeclare);

        const [first, second] = inputItems(focus);
        if (second) throw badRequest('The context must be one item.');
        const context = options.context ?? (first && inputs.node(first));
        if (first && !context)
          this.#wrap(tree, this.#template(`${inputs.sequence(focus)} ! ($part0)`));
        this.#wrap(tree, template, parts);

        const { evaluateXPath } = library;
        return evaluateXPath(
          tree as never,
          context,
          null,
          inputs.variables,
          evaluateXPath.ALL_RESULTS_TYPE,
          {
            language: syntax.LANGUAGE,
            debug: true,
            // Its cache of compiled queries has no bound.
            disableCache: true,
            nodesFactory: syntax.emptyDocument() as never,
            xmlSerializer: new XMLSerializer() as never,
            namespaceResolver: (prefix) => namespaces?.[prefix] ?? null,
            logger: { trace: () => undefined },
          },
        );
      });
    } finally {
      this.#current = { base: '', documents: new Map(), refusal: undefined };
    }
  }

  /** Turns each bound external variable into one that is declared with its value. */
  #bind(
    tree: Element,
    bindings: Record<string, InputValue>,
    inputs: InputWriter,
    autodeclare = false,
  ): void {
    const declarations = syntax.externalVariables(tree);
    for (const [key, value] of Object.entries(bindings)) {
      const name = key.replace(/^\$/, '').replace(/^Q?\{\}|^Q(?=\{)/, '');
      const declared = declarations.find((declaration) => declaration.name === name);
      if (!declared && !(autodeclare && XML_NAME.test(name))) continue;
      const expression = inputs.sequence(value, declared?.atomicType);
      const ours = this.#template(
        `declare variable $${declared ? 'a' : name} := ${expression}; ()`,
      );
      if (declared) syntax.giveValue(declared.element, ours);
      else syntax.prependProlog(tree, ours);
    }
  }

  #wrap(tree: Element, template: Element, parts: Element[] = []): void {
    const body = mainBody(tree);
    const holder = body.parentNode;
    syntax.fillTemplate(template, [body, ...parts]);
    holder?.appendChild(mainBody(template));
  }

  #template(text: string): Element {
    return syntax.parseTree(this.#plain, text, false);
  }

  #newLibrary(): Fontoxpath {
    const library = loadFontoxpath();
    const name = { namespaceURI: FUNCTIONS, localName: 'doc' };
    library.registerCustomXPathFunction(
      name,
      ['xs:string?'],
      'node()?',
      (_, uri: string | null) => {
        try {
          return uri === null
            ? null
            : this.#storedDocument(pathOfReference(uri, this.#current.base));
        } catch (error) {
          // fontoxpath keeps only the text of what a custom function throws.
          this.#current.refusal = error;
          throw error;
        }
      },
    );
    return library;
  }

  #storedDocument(path: string): Document {
    const document =
      this.#current.documents.get(path) ?? this.#documents.get(path, this.#callHost)?.value;
    if (!document) throw notFound(`There is no file ${path}.`);
    this.#current.documents.set(path, document);
    return document;
  }

  #decode(bytes: Uint8Array, name: string, charset?: string): string {
    const maxBytes = Math.ceil(this.#settings.documentMegabytes * MEGABYTE);
    const origin = { code: 'FODC0002', label: name };
    const plain = isGzip(bytes) ? stage(422, () => gunzip(bytes, maxBytes, origin)) : bytes;
    if (needsCharset(plain, charset)) return decodeText(plain, name, charset);
    return stage(400, () => decodeXml(plain, origin)).utf8.toString();
  }

  #guarded<T>(module: string | undefined, action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw toProblem(this.#current.refusal ?? error, module);
    }
  }
}

function mainBody(tree: Element): Element {
  const body = syntax.bodyOf(tree);
  if (!body) throw badRequest('A library module cannot be evaluated. Import it from a query.');
  return body;
}
