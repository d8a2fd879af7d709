import type { StaticContext } from '../context/static-context.ts';
import { baseUriOf } from '../tree/base-uri.ts';
import { LONGEST_SHARED_TEXT, textDocument } from '../tree/text-document.ts';
import { XArray } from '../values/array.ts';
import { isAtomic, stringOf } from '../values/atomic.ts';
import { budget } from '../values/budget.ts';
import { describeValue, quote } from '../values/describe.ts';
import { xqError } from '../values/errors.ts';
import { names } from '../values/node-names.ts';
import { XNode } from '../values/node.ts';
import { isItemArray, SequenceView, type Value } from '../values/sequence.ts';
import {
  ATTRIBUTE,
  DOCUMENT,
  NAMESPACE,
  type NodeKind,
  TEXT,
  type Tree,
  type TreeInfo,
} from '../values/tree.ts';
import { constructedValue, keepLastOfEach, repeatedName, withUsablePrefix } from './attributes.ts';
import { declarationsOf, infoOfCopy, rebased } from './copies.ts';
import { checkedValue, writeLeaf } from './leaf.ts';
import type { Declarations, Receiver } from './receiver.ts';
import { Writer } from './writer.ts';

/**
 * The prefixes that an element binds only because its names use them, each with what it meant
 * before. They do not reach the constructors that are directly nested in it.
 */
type ImpliedBindings = ReadonlyMap<string, string>;

const NO_DECLARATIONS: Declarations = [];

/** Constructors mostly run many times in a row under one prolog. */
let lastInfo: TreeInfo = { baseUri: undefined, anyType: false };

function infoFor({ baseUri, preserveTypes }: StaticContext): TreeInfo {
  if (lastInfo.baseUri !== baseUri || lastInfo.anyType !== preserveTypes) {
    lastInfo = { baseUri, anyType: preserveTypes };
  }
  return lastInfo;
}

function holdsOnlyText(tree: Tree, document: number): boolean {
  const size = tree.sizes[document];
  return size === 1 || (size === 2 && tree.kind(document + 1) === TEXT);
}

/** Builds the result of an element or document constructor, with the constructors inside it. */
export class Content implements Receiver {
  readonly #scope: StaticContext;
  /** A document needs none for as long as `#shortText` is all that it holds. */
  #started: Writer | undefined;
  #shortText = '';
  #isDocument = false;
  #isResult = false;
  #afterAtomic = false;
  /** How many copies of documents have started within the unwritten start tag, and not ended. */
  #documentsInTag = 0;

  // A start tag waits until its first child, since attributes may still call for namespaces.
  /** 0 if no start tag is waiting. */
  #name = 0;
  #declarations = NO_DECLARATIONS;
  #isEnclosed = false;
  #namespaceNodes: Map<string, string> | undefined;
  #attributeCount = 0;
  #attributeNames: number[] | undefined;
  #attributeValues: string[] | undefined;
  #hasPrefixedAttribute = false;

  /** By the row of an open element, if it has any. */
  #implied: Map<number, ImpliedBindings> | undefined;

  constructor(scope: StaticContext) {
    this.#scope = scope;
  }

  get #writer(): Writer {
    return this.#started ?? this.#startWriter();
  }

  startDocument(): void {
    this.#isDocument = true;
    this.#started?.startDocument();
  }

  /** For the document of a stylesheet's result, whose children are checked as the serializer would. */
  startResult(): void {
    this.#isResult = true;
    this.startDocument();
  }

  startElement(name: number, declarations: Declarations): void {
    if (this.#name !== 0) this.#writeStartTag();
    this.#afterAtomic = false;
    this.#name = name;
    this.#declarations = declarations;
    this.#isEnclosed = false;
  }

  startEnclosedElement(name: number, declarations: Declarations): void {
    this.startElement(name, declarations);
    this.#isEnclosed = true;
  }

  startCopy(tree: Tree, row: number, keepsNamespaces: boolean): void {
    if (tree.kind(row) !== DOCUMENT) {
      const declarations = keepsNamespaces ? declarationsOf(tree, row) : NO_DECLARATIONS;
      this.startEnclosedElement(tree.tags[row] >> 3, declarations);
    } else if (this.#name === 0 && this.#writer.openRow < 0) this.startDocument();
    else {
      this.#afterAtomic = false;
      if (this.#name !== 0) this.#documentsInTag++;
    }
  }

  endCopy(tree: Tree, row: number): void {
    if (tree.kind(row) !== DOCUMENT) return this.end();
    this.#afterAtomic = false;
    if (this.#documentsInTag > 0) this.#documentsInTag--;
  }

  end(): void {
    if (this.#name !== 0) this.#writeStartTag();
    this.#afterAtomic = false;
    this.#implied?.delete(this.#writer.openRow);
    this.#started?.end();
  }

  attribute(name: number, value: string): void {
    if (this.#name === 0 || this.#documentsInTag > 0)
      throw this.#misplaced(`The attribute ${names[name].toString()}`);
    this.#afterAtomic = false;
    const index = this.#attributeCount++;
    const normalized = constructedValue(name, value);
    if (this.#attributeNames && this.#attributeValues) {
      this.#attributeNames[index] = name;
      this.#attributeValues[index] = normalized;
    } else {
      this.#attributeNames = [name];
      this.#attributeValues = [normalized];
    }
    if (names[name].prefix !== '') this.#hasPrefixedAttribute = true;
  }

  text(text: string): void {
    this.#afterAtomic = false;
    if (text === '') return;
    if (this.#name !== 0) this.#writeStartTag();
    if (this.#started) this.#started.text(text);
    else if (this.#isDocument && this.#shortText.length + text.length <= LONGEST_SHARED_TEXT)
      this.#shortText += text;
    else this.#writer.text(text);
  }

  leaf(kind: NodeKind, name: number, value: string): void {
    const checked = checkedValue(kind, name, value);
    this.#afterAtomic = false;
    if (kind === NAMESPACE) return this.#namespaceNode(names[name].local, checked);
    if (this.#name !== 0) this.#writeStartTag();
    writeLeaf(this.#writer, kind, name, checked);
  }

  boundary(): void {
    this.#afterAtomic = false;
  }

  atomic(text: string): void {
    if (this.#afterAtomic) this.text(' ');
    this.text(text);
    this.#afterAtomic = true;
  }

  node(tree: Tree, row: number): void {
    const kind = tree.kind(row);
    if (tree.info.unescaped) this.#writer.keepUnescaped(tree, row);
    // A text node that is a root may be empty, and then it must not end the start tag.
    if (kind === TEXT && row !== tree.root && this.#started) {
      this.#afterAtomic = false;
      if (this.#name !== 0) this.#writeStartTag();
      return this.#started.copyText(tree, row);
    }
    if (kind === TEXT || (kind === DOCUMENT && holdsOnlyText(tree, row)))
      return this.text(tree.stringValue(row));
    if (kind === ATTRIBUTE) return this.attribute(tree.tags[row] >> 3, tree.stringValue(row));
    this.#afterAtomic = false;
    if (kind === NAMESPACE) return this.#namespaceNode(tree.name(row).local, tree.stringValue(row));
    if (this.#name !== 0) this.#writeStartTag();
    this.#writer.adopt(tree, row, this.#scope);
  }

  bareNode(tree: Tree, row: number): void {
    if (tree.kind(row) >= TEXT) return this.node(tree, row);
    this.#afterAtomic = false;
    if (this.#name !== 0) this.#writeStartTag();
    const { inheritNamespaces } = this.#scope;
    this.#writer.keepUnescaped(tree, row);
    this.#writer.adopt(tree, row, { preserveNamespaces: false, inheritNamespaces });
  }

  value(value: Value): void {
    if (value instanceof XNode) this.node(value.tree, value.row);
    else if (value === null) return;
    else if (isAtomic(value)) this.atomic(stringOf(value));
    else if (isItemArray(value)) {
      budget.spend(value.length);
      for (const item of value) this.value(item);
    } else if (value instanceof SequenceView) {
      for (let index = 0; index < value.length; index++) {
        budget.spend(1);
        this.value(value.at(index));
      }
    } else if (value instanceof XArray) {
      for (const member of value.members) this.value(member);
    } else if (this.#isResult && this.#name === 0 && this.#writer.openRow === 0) {
      const advice = 'Use the output method json or adaptive.';
      throw xqError('SENR0001', `A result tree cannot hold ${describeValue(value)}. ${advice}`);
    } else throw xqError('XQTY0105', `A node cannot contain ${describeValue(value)}.`);
  }

  finish(): XNode {
    return this.#finish(infoFor(this.#scope));
  }

  /** For a copy that is the root, which keeps the base URI of its original. */
  finishCopy(tree: Tree, row: number): XNode {
    if (this.#isDocument) this.end();
    const info = { ...infoOfCopy(tree, row), baseUri: baseUriOf(tree, row) };
    return rebased(this.#finish(info), this.#scope.baseUri);
  }

  #finish(info: TreeInfo): XNode {
    return this.#started ? this.#started.finish(info) : textDocument(this.#shortText, info);
  }

  #startWriter(): Writer {
    const writer = (this.#started = new Writer());
    if (this.#isDocument) {
      writer.startDocument();
      writer.text(this.#shortText);
    }
    return writer;
  }

  #misplaced(what: string): Error {
    return this.#documentsInTag > 0 || (this.#isDocument && this.#writer.openRow === 0)
      ? xqError(
          this.#scope.xslt ? 'XTDE0420' : 'XPTY0004',
          `${what} cannot be the child of a document node.`,
        )
      : xqError('XQTY0024', `${what} must come before the children of its element.`);
  }

  #namespaceNode(prefix: string, uri: string): void {
    if (this.#name === 0 || this.#documentsInTag > 0)
      throw this.#misplaced(`The namespace node for ${quote(uri)}`);
    const name = names[this.#name];
    const bound =
      this.#namespaceNodes?.get(prefix) ??
      this.#declarations.find((declaration) => declaration[0] === prefix)?.[1];
    if (prefix === '' && name.uri === '') {
      const message = `The element ${name.local} is in no namespace, so it cannot have a default one.`;
      throw xqError(this.#scope.xslt ? 'XTDE0440' : 'XQDY0102', message);
    }
    if (bound && bound !== uri) {
      const message = `The prefix "${prefix}" is bound to both ${quote(bound)} and ${quote(uri)}.`;
      throw xqError('XQDY0102', message);
    }
    (this.#namespaceNodes ??= new Map()).set(prefix, uri);
  }

  #writeStartTag(): void {
    const writer = this.#writer;
    const name = this.#name;
    this.#name = 0;
    this.#documentsInTag = 0;
    const implied = this.#isEnclosed ? undefined : this.#implied?.get(writer.openRow);
    if (this.#needsNoDeclaration(name, implied)) {
      writer.startElement(name);
      if (implied) this.#implied?.set(writer.openRow, implied);
    } else this.#startWithNamespaces(name, implied);

    let count = this.#attributeCount;
    const attributes = this.#attributeNames;
    const values = this.#attributeValues;
    if (count === 0 || !attributes || !values) return;
    const repeated = count > 1 ? repeatedName(attributes, count) : 0;
    if (repeated !== 0 && this.#scope.xslt) count = keepLastOfEach(attributes, values, count);
    else if (repeated !== 0) {
      const [element, attribute] = [names[name].toString(), names[repeated].toString()];
      throw xqError('XQDY0025', `The element ${element} has two attributes named ${attribute}.`);
    }
    for (let index = 0; index < count; index++) writer.attribute(attributes[index], values[index]);
    this.#attributeCount = 0;
  }

  #needsNoDeclaration(name: number, implied: ImpliedBindings | undefined): boolean {
    if (this.#hasPrefixedAttribute || this.#namespaceNodes) return false;
    const writer = this.#writer;
    const { prefix, uri } = names[name];
    if (!writer.hasBindings) return uri === '' && this.#declarations.length === 0;
    if (!this.#scope.inheritNamespaces || writer.uriOf(prefix) !== uri) return false;
    if (
      implied &&
      (implied.size > 1 ||
        !implied.has(prefix) ||
        this.#declarations.some((each) => each[0] === prefix))
    )
      return false;
    return this.#declarations.every((each) => writer.uriOf(each[0]) === each[1]);
  }

  #startWithNamespaces(givenName: number, around: ImpliedBindings | undefined): void {
    const writer = this.#writer;
    const bindings = new Map(this.#declarations);
    const given = names[givenName];
    if (bindings.get(given.prefix) !== given.uri) bindings.delete(given.prefix);
    for (const [prefix, uri] of this.#namespaceNodes ?? []) bindings.set(prefix, uri);
    const declaredCount = bindings.size;
    const name = withUsablePrefix(givenName, bindings);
    const attributes = this.#attributeNames ?? [];
    for (let index = 0; index < this.#attributeCount; index++) {
      if (names[attributes[index]].prefix === '') continue;
      attributes[index] = withUsablePrefix(attributes[index], bindings);
    }
    const implied = new Map<string, string>();
    for (const [prefix, uri] of [...bindings].slice(declaredCount)) {
      const before = around?.get(prefix) ?? writer.uriOf(prefix);
      if (prefix !== '' && prefix !== 'xml' && before !== uri) implied.set(prefix, before);
    }
    for (const [prefix, before] of around ?? [])
      if (!bindings.has(prefix)) bindings.set(prefix, before);
    writer.startWith(name, bindings, this.#scope.inheritNamespaces);
    if (implied.size > 0) (this.#implied ??= new Map()).set(writer.openRow, implied);
    this.#namespaceNodes = undefined;
    this.#hasPrefixedAttribute = false;
  }
}
