import { budget } from '../values/budget.ts';
import { nameId } from '../values/node-names.ts';
import { COMMENT, DOCUMENT, ELEMENT, INSTRUCTION, TEXT } from '../values/tree.ts';
import { AttributeReader } from './attribute-reader.ts';
import type { AttributeList } from './doctype.ts';
import type { Entities } from './entities.ts';
import { NamespaceScope } from './namespace-scope.ts';
import {
  AMPERSAND,
  END,
  GREATER,
  isNameByte,
  LESS,
  RETURN,
  type Scanner,
  SLASH,
} from './scanner.ts';
import type { TableWriter } from './table-writer.ts';
import { stopsAt } from './text-sink.ts';
import type { WrittenName } from './written-names.ts';

const TEXT_STOPS = stopsAt('<&]');
const EXCLAMATION = 0x21;
const QUESTION = 0x3f;
const CLOSING_BRACKET = 0x5d;

/** Reads elements and what they contain into the table. Only entities make it recurse. */
export class ContentReader {
  attributeLists: ReadonlyMap<string, AttributeList> | undefined = undefined;
  readonly #scanner: Scanner;
  readonly #entities: Entities;
  readonly #table: TableWriter;
  readonly #scope = new NamespaceScope();
  readonly #attributes: AttributeReader;
  readonly #open: WrittenName[] = [];
  #parent = 0;
  /** Where the text begins that has no row yet. CDATA sections and references join it. */
  #textStart = 0;
  readonly #readEntity = (): void => this.readToEnd();

  constructor(scanner: Scanner, entities: Entities, table: TableWriter) {
    this.#scanner = scanner;
    this.#entities = entities;
    this.#table = table;
    this.#attributes = new AttributeReader(scanner, entities, this.#scope, table);
    table.add(DOCUMENT, 0, 0);
  }

  /** At `<`. */
  readElement(): void {
    this.#startTag();
    this.readOutTo(0);
  }

  /** The number of open elements. */
  get depth(): number {
    return this.#open.length;
  }

  /** Reads until only `depth` elements are open. */
  readOutTo(depth: number): void {
    while (this.#open.length > depth) if (!this.#readNext(0)) this.#failUnclosed();
  }

  /** Reads one tag, section, reference or special character, where `skipText` has stopped. */
  readMarkup(): void {
    if (!this.#readNext(0)) this.#failUnclosed();
  }

  skipText(): void {
    const scanner = this.#scanner;
    scanner.at = this.#table.text.copy(scanner, scanner.bytes.length, TEXT_STOPS);
    this.dropText();
  }

  /** Forgets all text so far. No row may be left that has any before it. */
  dropText(): void {
    this.#table.text.clear();
    this.#textStart = 0;
  }

  /** Lets the limits on entities and default attributes count from here. */
  renewLimits(): void {
    this.#scanner.forgetExpansions();
    this.#attributes.renewRoom();
  }

  /** Counts so many more bytes as the document's size, which bounds its default attributes. */
  countBytes(bytes: number): void {
    this.#attributes.addRoomFor(bytes);
  }

  /** Reads all of a fragment or an entity, in which the tags must balance. */
  readToEnd(): void {
    const floor = this.#open.length;
    while (this.#readNext(floor));
    if (this.#open.length > floor) this.#failUnclosed();
    if (!this.#scanner.isInEntity) this.endText();
  }

  /** Whether a comment or a processing instruction was there. */
  readMisc(): boolean {
    const scanner = this.#scanner;
    const table = this.#table;
    if (scanner.accept('<!--')) {
      this.#addChild(COMMENT);
      scanner.comment(table.values);
    } else if (scanner.accept('<?')) {
      const row = this.#addChild(INSTRUCTION);
      const target = scanner.instruction(table.values);
      table.setTag(row, (nameId('', target.text) << 3) | INSTRUCTION);
    } else return false;
    return true;
  }

  /** Reads some text and the markup after it. False at the end of the input. */
  #readNext(floor: number): boolean {
    const scanner = this.#scanner;
    const { text } = this.#table;
    let byte = scanner.peek();
    if (byte !== LESS) {
      scanner.at = text.copy(scanner, scanner.bytes.length, TEXT_STOPS);
      byte = scanner.peek();
    }
    if (byte === LESS) {
      const second = scanner.peek(1);
      if (second === SLASH) this.#endTag(floor);
      else if (second !== EXCLAMATION && second !== QUESTION) this.#startTag();
      else if (scanner.accept('<![CDATA[')) scanner.cdata(text);
      else if (!this.readMisc()) scanner.fail('Expected "<!--" or "<![CDATA[".');
    } else if (byte === AMPERSAND) this.#entities.expand(text, this.#readEntity);
    else if (byte === RETURN) text.writeAscii(scanner.lineEnd());
    else if (byte === CLOSING_BRACKET) {
      if (scanner.startsWith(']]>')) scanner.fail('Write "]]>" as "]]&gt;" in text.');
      text.writeAscii(scanner.bytes[scanner.at++]);
    } else if (byte === END) return scanner.advance(false);
    else scanner.failExpecting('text');
    return true;
  }

  /** Gives the latest text its row. */
  endText(): void {
    const { length } = this.#table.text;
    if (length === this.#textStart) return;
    this.#table.add(TEXT, this.#parent, this.#textStart);
    this.#textStart = length;
  }

  #addChild(tag: number): number {
    this.endText();
    return this.#table.add(tag, this.#parent, this.#textStart);
  }

  #startTag(): void {
    const scanner = this.#scanner;
    const start = ++scanner.at;
    const name = scanner.qualifiedName('the name of an element (write a plain "<" as "&lt;")');
    const depth = this.#open.length;
    if (depth >= scanner.limits.maxDepth) {
      scanner.failOverLimit(
        `Elements are nested deeper than the limit of ${scanner.limits.maxDepth}.`,
        start,
      );
    }
    budget.spend(1);
    const row = this.#addChild(ELEMENT);
    if (scanner.elementOffsets) scanner.elementOffsets[row] = scanner.inDocument(start - 1);
    const declared = this.attributeLists?.get(name.text);
    const mayDeclare = declared || (name.prefix !== '' && this.#entities.mayBeIncomplete);
    if (mayDeclare || scanner.peek() !== GREATER) this.#attributes.read(name, row, depth, declared);
    const id = this.#scope.elementId(name);
    if (id < 0) scanner.fail(`The prefix of ${name.text} is not declared.`, start);
    this.#table.setTag(row, (id << 3) | ELEMENT);
    if (scanner.bytes[scanner.at++] === GREATER) {
      this.#open.push(name);
      this.#parent = row;
    } else {
      this.#endOfTag();
      this.#close(row);
    }
  }

  #endTag(floor: number): void {
    const scanner = this.#scanner;
    const open = this.#open;
    scanner.at += 2;
    if (open.length === floor) this.#failMismatched(undefined);
    const name = open[open.length - 1];
    const { length } = name.bytes;
    const after = scanner.peek(length);
    if (!name.standsAt(scanner.bytes, scanner.at) || (after !== END && isNameByte(after))) {
      this.#failMismatched(name);
    }
    scanner.at += length;
    if (after !== GREATER) scanner.skipSpace();
    this.#endOfTag();
    this.endText();
    open.pop();
    this.#close(this.#parent);
  }

  #endOfTag(): void {
    if (this.#scanner.peek() !== GREATER) this.#scanner.failExpecting('">"');
    this.#scanner.at++;
  }

  #close(row: number): void {
    this.#parent = this.#table.close(row);
    if (this.#scope.depth === this.#open.length) this.#scope.leave();
  }

  #failMismatched(expected: WrittenName | undefined): never {
    const start = this.#scanner.at - 2;
    const found = `</${this.#scanner.token().text}>`;
    const reason = expected
      ? `Expected </${expected.text}>, found ${found}.`
      : `${found} has no start tag.`;
    return this.#scanner.fail(reason, start);
  }

  #failUnclosed(): never {
    return this.#scanner.failExpecting(`</${this.#open.at(-1)?.text}>`);
  }
}
