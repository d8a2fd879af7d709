import { indexOfNonXmlChar, isNmtoken } from './characters.ts';
import type { Entities, Entity } from './entities.ts';
import { AMPERSAND, APOSTROPHE, END, PERCENT, QUOTE, RETURN, type Scanner } from './scanner.ts';
import { stopsAt, type TextSink } from './text-sink.ts';
import type { WrittenName } from './written-names.ts';

export interface AttributeDeclaration {
  name: WrittenName;
  /** `CDATA`, `ID` and so on; an enumeration counts as `NMTOKEN`. */
  type: string;
  defaultValue: string | undefined;
}

export interface AttributeList {
  byName: Map<string, AttributeDeclaration>;
  /** Those that have a default value. */
  defaults: AttributeDeclaration[];
}

const ATTRIBUTE_TYPE = /^(CDATA|ID|IDREFS?|ENTITY|ENTITIES|NMTOKENS?|NOTATION)$/;
const PUBLIC_ID = /^[-\w \r\n'()+,./:=?;!*#@$%]*$/;
const ENTITY_VALUE_STOPS = stopsAt(`"'%&`);
const DEEPEST_CONTENT_MODEL = 500;

/** What XML does to the values of attributes that are not `CDATA`. */
export function collapseSpaces(value: string): string {
  return value.includes(' ') ? value.replace(/ +/g, ' ').replace(/^ | $/g, '') : value;
}

/** Checks a document type declaration, and keeps its entities and attribute lists. */
export class DoctypeReader {
  /** By the element's name as written. */
  readonly attributeLists = new Map<string, AttributeList>();
  readonly #scanner: Scanner;
  readonly #entities: Entities;
  readonly #scratch: TextSink;
  readonly #isStandalone: boolean;
  readonly #parameterEntities = new Map<string, Entity>();

  constructor(scanner: Scanner, entities: Entities, scratch: TextSink, isStandalone: boolean) {
    this.#scanner = scanner;
    this.#entities = entities;
    this.#scratch = scratch;
    this.#isStandalone = isStandalone;
  }

  /** After `<!DOCTYPE`. */
  read(): void {
    const scanner = this.#scanner;
    scanner.expectSpace();
    scanner.qualifiedName('the name of the root element');
    if (scanner.skipSpace() && this.#externalId()) this.#noteUnreadPart();
    scanner.skipSpace();
    if (scanner.accept('[')) {
      this.#declarations();
      if (!scanner.accept(']')) scanner.failExpecting('a declaration or "]"');
      scanner.skipSpace();
    }
    scanner.expect('>');
  }

  #noteUnreadPart(): void {
    this.#entities.mayBeIncomplete = !this.#isStandalone;
  }

  #declarations(): void {
    const scanner = this.#scanner;
    for (;;) {
      scanner.skipSpace();
      if (scanner.accept('%')) this.#parameterReference();
      else if (scanner.accept('<!--')) scanner.comment(this.#scratch);
      else if (scanner.accept('<?')) scanner.instruction(this.#scratch);
      else if (scanner.accept('<!')) this.#declaration();
      else return;
      this.#scratch.clear();
    }
  }

  #parameterReference(): void {
    const scanner = this.#scanner;
    const name = scanner.entityName();
    const entity = this.#parameterEntities.get(name);
    if (entity === undefined && this.#isStandalone) {
      scanner.fail(`The entity %${name}; is not declared.`);
    }
    if (typeof entity !== 'object') return this.#noteUnreadPart();
    scanner.withinEntity(`%${name};`, entity, () => {
      this.#declarations();
      if (scanner.peek() !== END) scanner.failExpecting('a declaration');
    });
  }

  #declaration(): void {
    const scanner = this.#scanner;
    const start = scanner.at;
    const keyword = scanner.token().text;
    const hasSpace = scanner.skipSpace();
    if (hasSpace && keyword === 'ELEMENT') this.#element();
    else if (hasSpace && keyword === 'ATTLIST') this.#attributeList();
    else if (hasSpace && keyword === 'ENTITY') this.#entity();
    else if (hasSpace && keyword === 'NOTATION') this.#notation();
    else scanner.fail('Expected ELEMENT, ATTLIST, ENTITY or NOTATION, and a space.', start);
    scanner.skipSpace();
    scanner.expect('>');
  }

  /** Whether there was one. */
  #externalId(needsSystemId = true): boolean {
    const scanner = this.#scanner;
    if (scanner.accept('PUBLIC')) {
      scanner.expectSpace();
      const start = scanner.at;
      if (!PUBLIC_ID.test(scanner.literal())) {
        scanner.fail('This public identifier holds a character that is not allowed.', start);
      }
      if (!needsSystemId && !(scanner.skipSpace() && this.#isAtQuote())) return true;
    } else if (scanner.accept('SYSTEM')) needsSystemId = true;
    else return false;
    if (needsSystemId) scanner.expectSpace();
    if (indexOfNonXmlChar(scanner.literal()) >= 0) {
      scanner.fail('This system identifier holds a character that XML does not allow.');
    }
    return true;
  }

  #isAtQuote(): boolean {
    const byte = this.#scanner.peek();
    return byte === QUOTE || byte === APOSTROPHE;
  }

  #notation(): void {
    const scanner = this.#scanner;
    scanner.nameWithoutColon('the name of a notation');
    scanner.expectSpace();
    if (!this.#externalId(false)) scanner.failExpecting('SYSTEM or PUBLIC');
  }

  #element(): void {
    const scanner = this.#scanner;
    scanner.qualifiedName('the name of an element');
    scanner.expectSpace();
    if (scanner.accept('EMPTY') || scanner.accept('ANY')) return;
    scanner.expect('(');
    scanner.skipSpace();
    if (!scanner.accept('#PCDATA')) return this.#contentGroup(1);
    let hasElements = false;
    for (scanner.skipSpace(); scanner.accept('|'); scanner.skipSpace()) {
      scanner.skipSpace();
      scanner.qualifiedName('the name of an element');
      hasElements = true;
    }
    scanner.expect(')');
    if (!scanner.accept('*') && hasElements) scanner.failExpecting('"*"');
  }

  /** After `(`. */
  #contentGroup(depth: number): void {
    const scanner = this.#scanner;
    if (depth > DEEPEST_CONTENT_MODEL) {
      scanner.fail(`A content model is nested more than ${DEEPEST_CONTENT_MODEL} deep.`);
    }
    let separator: string | undefined;
    do {
      scanner.skipSpace();
      if (scanner.accept('(')) this.#contentGroup(depth + 1);
      else {
        scanner.qualifiedName('the name of an element');
        this.#occurrence();
      }
      scanner.skipSpace();
      separator ??= scanner.startsWith('|') ? '|' : ',';
    } while (scanner.accept(separator));
    scanner.expect(')');
    this.#occurrence();
  }

  #occurrence(): boolean {
    return ['?', '*', '+'].some((indicator) => this.#scanner.accept(indicator));
  }

  #attributeList(): void {
    const scanner = this.#scanner;
    const element = scanner.qualifiedName('the name of an element').text;
    const list: AttributeList = this.attributeLists.get(element) ?? {
      byName: new Map(),
      defaults: [],
    };
    this.attributeLists.set(element, list);
    while (scanner.skipSpace() && !scanner.startsWith('>')) {
      const name = scanner.qualifiedName('the name of an attribute');
      scanner.expectSpace();
      const type = this.#attributeType();
      scanner.expectSpace();
      const declaration = { name, type, defaultValue: this.#defaultValue() };
      if (list.byName.has(name.text)) continue;
      list.byName.set(name.text, declaration);
      if (declaration.defaultValue !== undefined) list.defaults.push(declaration);
    }
  }

  #attributeType(): string {
    const scanner = this.#scanner;
    const start = scanner.at;
    const type = scanner.token().text;
    if (type === 'NOTATION') scanner.expectSpace();
    else if (ATTRIBUTE_TYPE.test(type)) return type;
    else if (type !== '') scanner.fail('Expected the type of an attribute, such as CDATA.', start);
    scanner.expect('(');
    do {
      scanner.skipSpace();
      if (type === 'NOTATION') scanner.nameWithoutColon('the name of a notation');
      else if (!isNmtoken(scanner.token().text)) scanner.failExpecting('a name token');
      scanner.skipSpace();
    } while (scanner.accept('|'));
    scanner.expect(')');
    return type || 'NMTOKEN';
  }

  #defaultValue(): string | undefined {
    const scanner = this.#scanner;
    if (scanner.accept('#REQUIRED') || scanner.accept('#IMPLIED')) return undefined;
    if (scanner.accept('#FIXED')) scanner.expectSpace();
    const start = scanner.at + 1;
    scanner.literal();
    const end = scanner.at - 1;
    scanner.at = start;
    this.#entities.attributeValue(end, this.#scratch);
    scanner.at = end + 1;
    return this.#scratch.take();
  }

  #entity(): void {
    const scanner = this.#scanner;
    const isParameter = scanner.accept('%');
    if (isParameter) scanner.expectSpace();
    const name = scanner.nameWithoutColon('the name of an entity').text;
    scanner.expectSpace();
    let entity: Entity = this.#externalId() ? 'external' : this.#entityValue();
    if (entity === 'external' && !isParameter && scanner.skipSpace() && scanner.accept('NDATA')) {
      scanner.expectSpace();
      scanner.nameWithoutColon('the name of a notation');
      entity = 'unparsed';
    }
    if (!isParameter) this.#entities.declare(name, entity);
    else if (!this.#parameterEntities.has(name)) this.#parameterEntities.set(name, entity);
  }

  /** Character references are replaced now, references to entities when the text is used. */
  #entityValue(): Buffer {
    const scanner = this.#scanner;
    const sink = this.#scratch;
    const quote = scanner.openQuote();
    for (;;) {
      scanner.at = sink.copy(scanner, scanner.bytes.length, ENTITY_VALUE_STOPS);
      const byte = scanner.peek();
      if (byte === quote) break;
      if (this.#isAtQuote()) sink.writeAscii(scanner.bytes[scanner.at++]);
      else if (byte === RETURN) sink.writeAscii(scanner.lineEnd());
      else if (scanner.accept('&#')) sink.writeCodepoint(scanner.characterReference());
      else if (byte === AMPERSAND) {
        scanner.at++;
        sink.write(`&${scanner.entityName()};`);
      } else if (byte === PERCENT) scanner.fail('Write "%" as "&#37;" in the value of an entity.');
      else scanner.failExpecting('the closing quotation mark');
    }
    scanner.at++;
    return Buffer.from(sink.take());
  }
}
