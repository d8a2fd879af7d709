import { nameId, nameKeys, onForgettingNames } from '../values/node-names.ts';
import { ATTRIBUTE, NAMESPACE } from '../values/tree.ts';
import { type AttributeList, collapseSpaces } from './doctype.ts';
import { type Entities, LESS_IN_ATTRIBUTE } from './entities.ts';
import { faultOfDeclaration, type NamespaceScope } from './namespace-scope.ts';
import { EQUALS, GREATER, type Scanner, SLASH } from './scanner.ts';
import type { TableWriter } from './table-writer.ts';
import type { WrittenName } from './written-names.ts';

/** One attribute of the current tag. The objects are used again for the next. */
interface Slot {
  name: WrittenName;
  /** Of the name, for errors. */
  at: number;
  valueStart: number;
  valueEnd: number;
  /** The value, if it comes from the DTD. */
  defaultValue: string | undefined;
}

/** Default attributes may add this many times the document's size, beyond what entities may. */
const DEFAULTS_FACTOR = 10;
/** What a row takes in memory. */
const ROW_BYTES = 20;

/** JATS, DocBook and SVG declare these in their DTDs, so their documents need not. */
const PREFIXES_OF_DTDS: ReadonlyMap<string, string> = new Map([
  ['ali', 'http://www.niso.org/schemas/ali/1.0/'],
  ['mml', 'http://www.w3.org/1998/Math/MathML'],
  ['xi', 'http://www.w3.org/2001/XInclude'],
  ['xlink', 'http://www.w3.org/1999/xlink'],
  ['xsi', 'http://www.w3.org/2001/XMLSchema-instance'],
]);

/** For each name key, the number of the last tag that had such an attribute. */
let lastSeenIn = new Float64Array(0);
let tagCount = 0;
onForgettingNames(() => (lastSeenIn = new Float64Array(0)));

/** Whether the current tag has used the name before. */
function isRepeated(key: number): boolean {
  if (key >= lastSeenIn.length) {
    const grown = new Float64Array(key * 2 + 256);
    grown.set(lastSeenIn);
    lastSeenIn = grown;
  }
  const wasSeen = lastSeenIn[key] === tagCount;
  lastSeenIn[key] = tagCount;
  return wasSeen;
}

/**
 * Turns the attributes of a start tag into rows. It finds them all first, because a namespace
 * declaration may follow the names that use it, and its row must precede theirs.
 */
export class AttributeReader {
  readonly #scanner: Scanner;
  readonly #entities: Entities;
  readonly #scope: NamespaceScope;
  readonly #table: TableWriter;
  readonly #slots: Slot[] = [];
  #count = 0;
  #hasDeclarations = false;
  #roomForDefaults = 0;

  constructor(scanner: Scanner, entities: Entities, scope: NamespaceScope, table: TableWriter) {
    this.#scanner = scanner;
    this.#entities = entities;
    this.#scope = scope;
    this.#table = table;
    this.renewRoom();
  }

  renewRoom(): void {
    this.#roomForDefaults = this.#scanner.limits.maxEntityBytes;
    this.addRoomFor(this.#scanner.bytes.length);
  }

  addRoomFor(bytes: number): void {
    this.#roomForDefaults += bytes * DEFAULTS_FACTOR;
  }

  /** Reads from after the element's name up to `>` or `/`. */
  read(
    name: WrittenName,
    element: number,
    depth: number,
    declared: AttributeList | undefined,
  ): void {
    this.#count = 0;
    this.#hasDeclarations = false;
    this.#find();
    const end = this.#scanner.at;
    if (declared && declared.defaults.length > 0) this.#addDefaults(declared);
    if (this.#hasDeclarations) this.#writeNamespaces(element, depth, declared);
    if (this.#entities.mayBeIncomplete) this.#supplyNamespaces(name, element, depth);
    this.#writeAttributes(element, declared);
    this.#scanner.at = end;
  }

  #find(): void {
    const scanner = this.#scanner;
    const { bytes } = scanner;
    const { length } = bytes;
    for (;;) {
      const hasSpace = scanner.skipSpace();
      const next = scanner.peek();
      if (next === GREATER || next === SLASH) return;
      if (!hasSpace) scanner.failExpecting('a space, ">" or "/>"');
      const { at } = scanner;
      const slot = this.#nextSlot(scanner.qualifiedName('an attribute, ">" or "/>"'), at);
      scanner.skipSpace();
      if (scanner.peek() !== EQUALS) scanner.failExpecting(`"=" after ${slot.name.text}`);
      scanner.at++;
      scanner.skipSpace();
      const quote = scanner.openQuote();
      let end = (slot.valueStart = scanner.at);
      while (end < length && bytes[end] !== quote) end++;
      if (end === length) this.#failUnclosed();
      slot.valueEnd = end;
      scanner.at = end + 1;
    }
  }

  #failUnclosed(): never {
    const scanner = this.#scanner;
    return scanner.endsBeforeTag
      ? scanner.fail(LESS_IN_ATTRIBUTE, scanner.bytes.length)
      : scanner.fail('This quotation mark is never closed.', scanner.at - 1);
  }

  #nextSlot(name: WrittenName, at: number): Slot {
    if (this.#count === this.#slots.length) {
      this.#slots.push({ name, at, valueStart: 0, valueEnd: 0, defaultValue: undefined });
    }
    const slot = this.#slots[this.#count++];
    slot.name = name;
    slot.at = at;
    slot.defaultValue = undefined;
    if (name.isDeclaration) this.#hasDeclarations = true;
    return slot;
  }

  #addDefaults(declared: AttributeList): void {
    const given = new Set(this.#slots.slice(0, this.#count).map((slot) => slot.name.text));
    for (const { name, defaultValue = '' } of declared.defaults) {
      if (given.has(name.text)) continue;
      this.#nextSlot(name, this.#scanner.at).defaultValue = defaultValue;
      this.#roomForDefaults -= defaultValue.length + ROW_BYTES;
    }
    if (this.#roomForDefaults < 0) {
      this.#scanner.failOverLimit(
        `Default attributes add over ${DEFAULTS_FACTOR} times the document's size.`,
      );
    }
  }

  #valueOf(slot: Slot, isTokenized: boolean): string {
    let value = slot.defaultValue;
    if (value === undefined) {
      this.#scanner.at = slot.valueStart;
      this.#entities.attributeValue(slot.valueEnd, this.#table.scratch);
      value = this.#table.scratch.take();
    }
    return isTokenized ? collapseSpaces(value) : value;
  }

  #writeNamespaces(element: number, depth: number, declared: AttributeList | undefined): void {
    tagCount++;
    for (let index = 0; index < this.#count; index++) {
      const slot = this.#slots[index];
      const { name } = slot;
      if (!name.isDeclaration) continue;
      const prefix = name.prefix === '' ? '' : name.local;
      const uri = this.#valueOf(slot, isTokenized(name, declared));
      const fault = faultOfDeclaration(prefix, uri, this.#scanner.isXml11);
      if (fault) this.#scanner.fail(fault, slot.at);
      if (isRepeated(nameId('', prefix))) this.#failRepeated(slot);
      if (prefix !== 'xml') this.#declare(prefix, uri, element, depth);
    }
  }

  /** Stands in for the `xmlns` defaults of a DTD that is not read. */
  #supplyNamespaces(elementName: WrittenName, element: number, depth: number): void {
    for (let index = -1; index < this.#count; index++) {
      const name = index < 0 ? elementName : this.#slots[index].name;
      const uri = name.prefix && PREFIXES_OF_DTDS.get(name.prefix);
      if (uri && this.#scope.elementId(name) < 0) this.#declare(name.prefix, uri, element, depth);
    }
  }

  #declare(prefix: string, uri: string, element: number, depth: number): void {
    const table = this.#table;
    this.#scope.bind(prefix, uri, depth);
    table.add((nameId('', prefix) << 3) | NAMESPACE, element, table.text.length);
    table.values.write(uri);
  }

  #writeAttributes(element: number, declared: AttributeList | undefined): void {
    const table = this.#table;
    const textAt = table.text.length;
    tagCount++;
    for (let index = 0; index < this.#count; index++) {
      const slot = this.#slots[index];
      const { name } = slot;
      if (name.isDeclaration) continue;
      const id = this.#scope.attributeId(name);
      if (id < 0) this.#scanner.fail(`The prefix of ${name.text} is not declared.`, slot.at);
      if (isRepeated(nameKeys[id])) this.#failRepeated(slot);
      table.add((id << 3) | ATTRIBUTE, element, textAt);
      const collapses = isTokenized(name, declared);
      if (collapses || slot.defaultValue !== undefined) {
        table.values.write(this.#valueOf(slot, collapses));
      } else {
        this.#scanner.at = slot.valueStart;
        this.#entities.attributeValue(slot.valueEnd, table.values);
      }
    }
  }

  #failRepeated(slot: Slot): never {
    return this.#scanner.fail(`The attribute ${slot.name.text} is given twice.`, slot.at);
  }
}

function isTokenized(name: WrittenName, declared: AttributeList | undefined): boolean {
  if (name.isXmlId) return true;
  const type = declared?.byName.get(name.text)?.type;
  return type !== undefined && type !== 'CDATA';
}
