import { isWhitespace } from '../base/characters.ts';
import { unitAt } from '../base/units.ts';
import { forEachPart, unescapedRanges } from '../tree/unescaped.ts';
import { budget } from '../values/budget.ts';
import { xqError } from '../values/errors.ts';
import { NS } from '../values/namespaces.ts';
import { names, onForgettingNames } from '../values/node-names.ts';
import { ATTRIBUTE, COMMENT, ELEMENT, NAMESPACE, TEXT, type Tree } from '../values/tree.ts';
import { ByteWindow } from './byte-window.ts';
import { UNESCAPED, XML_ATTRIBUTE, XML_TEXT, XML_VERBATIM } from './escapes.ts';
import { type Markup, markupOf, type Output } from './output.ts';
import type { Settings } from './parameters.ts';

const SPACE = 0x20;
const QUOTE = 0x22;
const SLASH = 0x2f;
const LESS = 0x3c;
const GREATER = 0x3e;

/** By name number. */
const spellings: (Spelling | undefined)[] = [];
onForgettingNames(() => (spellings.length = 0));

interface Spelling {
  name: Markup;
  beforeValue: Markup;
}

function spelling(id: number): Spelling {
  return (id < spellings.length ? spellings[id] : undefined) ?? spell(id);
}

function spell(id: number): Spelling {
  while (spellings.length <= id) spellings.push(undefined);
  const name = names[id].toString();
  return (spellings[id] = { name: markupOf(name), beforeValue: markupOf(`${name}="`) });
}

/** One node is written at a time, so all writers share the windows on its tree's two strings. */
const textWindow = new ByteWindow();
const valueWindow = new ByteWindow();
/** A shorter text is written before a window would have been filled. */
const SHORTEST_WINDOWED = 256;

function aim(window: ByteWindow, start: number, end: number): void {
  window.reset(end - start < SHORTEST_WINDOWED ? 0 : end);
}

export function isBlank(tree: Tree, row: number): boolean {
  for (let index = tree.textAt[row]; index < tree.textAt[row + 1]; index++) {
    if (!isWhitespace(unitAt(tree.text, index))) return false;
  }
  return true;
}

function hasNamespacesAbove(tree: Tree, row: number): boolean {
  for (let above = tree.parent(row); above >= 0; above = tree.parent(above)) {
    if (tree.kind(above + 1) === NAMESPACE) return true;
  }
  return false;
}

interface Shadowed {
  element: number;
  prefix: string;
  uri: string;
}

/** The xml output method. It walks the rows in order, so depth costs no stack. */
export class XmlWriter {
  /** Whether a namespace row is written even if the same binding is in force already. */
  repeatsDeclarations = false;
  /** Whether `disable-output-escaping` is overruled, so that the text reads back as the same tree. */
  escapesAll = false;
  protected readonly output: Output;
  protected readonly settings: Settings;
  /** What the output has declared so far. */
  readonly #bindings = new Map<string, string>();
  readonly #shadowed: Shadowed[] = [];
  /** The row whose ancestors' namespaces must be declared on it. */
  #top = 0;
  /** Set while `node` runs. */
  #tree: Tree | undefined;

  constructor(output: Output, settings: Settings) {
    this.output = output;
    this.settings = settings;
  }

  /** Checks the parameters, and writes what precedes everything. Tells if there was anything. */
  begin(): boolean {
    const { version = '1.0', encoding, standalone, omitDeclaration, doctypeSystem } = this.settings;
    if (version !== '1.0' && version !== '1.1') {
      throw xqError('SESU0013', `XML version ${version} is not supported: use 1.0 or 1.1.`);
    }
    if (this.settings.undeclarePrefixes && version === '1.0') {
      throw xqError('SEPM0010', 'undeclare-prefixes needs XML version 1.1.');
    }
    if (omitDeclaration) {
      if (standalone === undefined && (version === '1.0' || !doctypeSystem)) return false;
      throw xqError('SEPM0009', 'standalone and version need omit-xml-declaration=no.');
    }
    const alone = standalone === undefined ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
    this.output.raw(`<?xml version="${version}" encoding="${encoding}"${alone}?>`);
    return true;
  }

  /** The DOCTYPE that goes before the first element, if any. */
  doctype(tree: Tree, row: number): string | undefined {
    return this.settings.doctypeSystem && this.doctypeNamed(tree.name(row).toString());
  }

  protected doctypeNamed(name: string): string {
    const { doctypePublic, doctypeSystem } = this.settings;
    const mark = doctypeSystem?.includes('"') ? "'" : '"';
    const system = doctypeSystem ? ` ${mark}${doctypeSystem}${mark}` : '';
    return `<!DOCTYPE ${name} ${doctypePublic ? `PUBLIC "${doctypePublic}"` : 'SYSTEM'}${system}>`;
  }

  /** Writes text that stands outside all elements. */
  looseText(text: string): void {
    this.output.content(text, XML_TEXT);
  }

  /** Writes an element, a comment or a processing instruction. */
  node(tree: Tree, top: number): void {
    const { tags, sizes, parents } = tree;
    const end = top + sizes[top];
    const unescaped = this.escapesAll ? undefined : unescapedRanges(tree);
    this.#top = top;
    this.#tree = tree;
    aim(textWindow, tree.textAt[top], tree.textAt[end]);
    aim(valueWindow, tree.valueAt[top], tree.valueAt[end]);
    let open = top;
    let openEnd = end;
    let depth = 0;
    // The children of the outermost `indented` open elements each get a line of their own.
    let indented = 0;
    for (let row = top; row < end;) {
      budget.spend(1);
      const kind = tags[row] & 7;
      const isOnOwnLine = depth > 0 && indented === depth;
      if (kind === TEXT) {
        if (!isOnOwnLine) {
          if (unescaped) this.#markedText(tree, row, unescaped);
          else this.text(tree, row, tree.textAt[row], tree.textAt[row + 1]);
        }
        row++;
      } else if (kind === ELEMENT && this.isLeftOut(tree, row)) row += sizes[row];
      else {
        if (isOnOwnLine) this.output.newLine(depth);
        if (kind === ELEMENT) {
          const element = row;
          row = this.#startTag(tree, element);
          if (row === element + sizes[element] && this.endEmptyTag(tree, element)) {
            this.#leave(element);
          } else {
            this.output.byte(GREATER);
            if (this.settings.indent && indented === depth && this.mayIndent(tree, element))
              indented++;
            open = element;
            openEnd = element + sizes[element];
            depth++;
            this.beginContent(tree, element, indented === depth ? depth : 0);
          }
        } else if (kind === COMMENT) this.#comment(tree, row++);
        else this.instruction(tree, row++);
      }
      while (depth > 0 && row === openEnd) {
        if (indented === depth--) this.output.newLine(--indented);
        this.endTag(tree, open);
        this.#leave(open);
        open -= parents[open];
        openEnd = open + sizes[open];
      }
    }
    this.#tree = undefined;
  }

  /** Writes all but the final `>`, and returns the row of the first child. */
  #startTag(tree: Tree, element: number): number {
    const { tags } = tree;
    const end = element + tree.sizes[element];
    this.output.byte(LESS);
    this.elementName(tree, element);
    this.namespaces(tree, element);
    let row = element + 1;
    for (; row < end && (tags[row] & 7) >= ATTRIBUTE; row++) {
      if ((tags[row] & 7) === NAMESPACE) continue;
      this.output.byte(SPACE);
      this.attribute(tree, row);
    }
    return row;
  }

  protected elementName(tree: Tree, element: number): void {
    this.output.markup(spelling(tree.tags[element] >> 3).name);
  }

  protected namespaces(tree: Tree, element: number): void {
    if (element === this.#top && hasNamespacesAbove(tree, element)) {
      for (const [prefix, uri] of tree.namespacesInScope(element)) {
        this.namespaceNode(tree, element, prefix, uri);
      }
      return;
    }
    const end = element + tree.sizes[element];
    for (let row = element + 1; row < end && tree.kind(row) === NAMESPACE; row++) {
      this.namespaceNode(tree, element, tree.name(row).local, tree.stringValue(row));
    }
  }

  protected namespaceNode(_tree: Tree, element: number, prefix: string, uri: string): void {
    if (uri !== '' || prefix === '' || this.settings.undeclarePrefixes) {
      this.declareNamespace(element, prefix, uri);
    }
  }

  /** Writes a namespace declaration, unless it is in force already. */
  protected declareNamespace(element: number, prefix: string, uri: string): void {
    const previous = this.#bindings.get(prefix) ?? '';
    if ((previous === uri && !this.repeatsDeclarations) || prefix === 'xml') return;
    this.#shadowed.push({ element, prefix, uri: previous });
    this.#bindings.set(prefix, uri);
    this.output.raw(prefix === '' ? ' xmlns="' : ` xmlns:${prefix}="`);
    this.output.escaped(uri, XML_ATTRIBUTE);
    this.output.byte(QUOTE);
  }

  #leave(element: number): void {
    const shadowed = this.#shadowed;
    while (shadowed.length > 0 && shadowed[shadowed.length - 1].element === element) {
      const { prefix, uri } = shadowed[shadowed.length - 1];
      this.#bindings.set(prefix, uri);
      shadowed.pop();
    }
  }

  attribute(tree: Tree, row: number): void {
    const { output } = this;
    output.markup(spelling(tree.tags[row] >> 3).beforeValue);
    const start = tree.valueAt[row];
    const end = tree.valueAt[row + 1];
    // An attribute that is written by itself is not the one that the window is on.
    if (tree === this.#tree) output.windowed(valueWindow, tree.values, XML_ATTRIBUTE, start, end);
    else output.content(tree.values, XML_ATTRIBUTE, start, end);
    output.byte(QUOTE);
  }

  /** Ends the start tag of an element without children, if it can do without an end tag. */
  protected endEmptyTag(_tree: Tree, _element: number): boolean {
    this.output.byte(SLASH);
    this.output.byte(GREATER);
    return true;
  }

  protected endTag(tree: Tree, element: number): void {
    this.output.byte(LESS);
    this.output.byte(SLASH);
    this.elementName(tree, element);
    this.output.byte(GREATER);
  }

  /** May add children of its own. `indent` is their depth, or 0 if they are not indented. */
  protected beginContent(_tree: Tree, _element: number, _indent: number): void {}

  protected isLeftOut(_tree: Tree, _element: number): boolean {
    return false;
  }

  /** Whitespace can be changed only among children that are not mixed with text. */
  protected mayIndent(tree: Tree, element: number): boolean {
    const { unindentedElements } = this.settings;
    if (unindentedElements.size > 0 && unindentedElements.has(tree.name(element).expanded))
      return false;
    let hasMarkup = false;
    for (let row = element + 1; row < tree.end(element); row = tree.end(row)) {
      const kind = tree.kind(row);
      if (kind === TEXT && !isBlank(tree, row)) return false;
      if (kind === ATTRIBUTE) {
        const { uri, local } = tree.name(row);
        if (uri === NS.xml && local === 'space' && tree.stringValue(row) === 'preserve')
          return false;
      }
      hasMarkup ||= kind === ELEMENT;
    }
    return hasMarkup;
  }

  #markedText(tree: Tree, row: number, ranges: readonly number[]): void {
    forEachPart(tree, row, ranges, (start, end, isUnescaped) => {
      if (isUnescaped) this.unescapedText(tree.text.slice(start, end));
      else this.text(tree, row, start, end);
    });
  }

  unescapedText(text: string): void {
    this.output.escaped(this.output.normalized(text), UNESCAPED);
  }

  /** Writes a text node, or a part of it. */
  protected text(tree: Tree, row: number, start: number, end: number): void {
    const { cdataElements } = this.settings;
    if (cdataElements.size > 0 && cdataElements.has(tree.name(tree.parent(row)).expanded)) {
      this.#cdata(this.output.normalized(tree.text.slice(start, end)));
    } else this.output.windowed(textWindow, tree.text, XML_TEXT, start, end);
  }

  /** A section is interrupted for what only a reference can express, and within `]]>`. */
  #cdata(text: string): void {
    const { output } = this;
    const section = (part: string): void => {
      if (part !== '') output.raw(`<![CDATA[${part.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`);
    };
    let start = 0;
    for (const { 0: character, index } of text.matchAll(/[^\t\n -~]/gu)) {
      if (character >= '\xa0' && character !== '\u2028' && output.fits?.(character) !== false)
        continue;
      section(text.slice(start, index));
      output.escaped(character, XML_TEXT);
      start = index + character.length;
    }
    section(text.slice(start));
  }

  #comment(tree: Tree, row: number): void {
    this.output.raw('<!--');
    this.output.escaped(this.output.normalized(tree.stringValue(row)), XML_VERBATIM);
    this.output.raw('-->');
  }

  protected instruction(tree: Tree, row: number, close = '?>'): void {
    const value = this.output.normalized(tree.stringValue(row));
    this.output.raw(`<?${tree.name(row).local}${value === '' ? '' : ' '}`);
    this.output.escaped(value, XML_VERBATIM);
    this.output.raw(close);
  }
}
