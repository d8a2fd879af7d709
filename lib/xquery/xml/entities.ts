import { decodeHTMLStrict } from 'entities/decode';
import { AMPERSAND, HASH, LESS, LINE_FEED, RETURN, type Scanner, SPACE } from './scanner.ts';
import { stopsAt, type TextSink } from './text-sink.ts';

/** The replacement text, or the reason why there is none. */
export type Entity = Buffer | 'external' | 'unparsed';

const PREDEFINED = new Map([
  ['lt', 0x3c],
  ['gt', 0x3e],
  ['amp', 0x26],
  ['apos', 0x27],
  ['quot', 0x22],
]);
const ATTRIBUTE_STOPS = stopsAt('<&\t\n');

/** A document's general entities, and the places where references to them are expanded. */
export class Entities {
  /** Whether a part of the DTD that is never read may declare more. HTML's then stand in. */
  mayBeIncomplete = false;
  readonly #scanner: Scanner;
  readonly #declared = new Map<string, Entity>();

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  /** The first declaration of a name counts. */
  declare(name: string, entity: Entity): void {
    if (!this.#declared.has(name)) this.#declared.set(name, entity);
  }

  /** At `&`. Writes characters to `sink`, and leaves a declared entity's text to `read`. */
  expand(sink: TextSink, read: () => void): void {
    const scanner: Scanner = this.#scanner;
    const start = scanner.at++;
    if (scanner.peek() === HASH) {
      scanner.at++;
      return sink.writeCodepoint(scanner.characterReference());
    }
    const name = scanner.entityName();
    const predefined = PREDEFINED.get(name);
    if (predefined !== undefined) return sink.writeAscii(predefined);
    const entity = this.#declared.get(name);
    const reference = `&${name};`;
    if (entity === undefined) return sink.write(this.#htmlCharacter(reference, start));
    if (typeof entity === 'string') {
      scanner.fail(`${reference} is an ${entity} entity, and those are never read.`, start);
    }
    scanner.withinEntity(reference, entity, read);
  }

  #htmlCharacter(reference: string, start: number): string {
    const text = decodeHTMLStrict(reference);
    if (text !== reference && this.mayBeIncomplete) return text;
    const advice =
      text !== reference
        ? ` Write it as "&#${text.codePointAt(0)};".`
        : this.mayBeIncomplete
          ? ' An external DTD is never read: declare it in the DOCTYPE itself.'
          : '';
    return this.#scanner.fail(`The entity ${reference} is not declared.${advice}`, start);
  }

  /** Writes the normalized value that runs from the scanner's position up to `end`. */
  attributeValue(end: number, sink: TextSink): void {
    const scanner = this.#scanner;
    while ((scanner.at = sink.copy(scanner, end, ATTRIBUTE_STOPS)) < end) {
      this.#specialInAttribute(sink);
    }
  }

  #specialInAttribute(sink: TextSink): void {
    const scanner = this.#scanner;
    const byte = scanner.peek();
    if (byte === AMPERSAND) {
      return this.expand(sink, () => this.attributeValue(scanner.bytes.length, sink));
    }
    if (byte === RETURN) scanner.lineEnd();
    else if (byte === LINE_FEED || byte === 0x9) scanner.at++;
    else if (byte === LESS) scanner.fail('Write "<" as "&lt;" in the value of an attribute.');
    else scanner.failExpecting('the value of an attribute');
    sink.writeAscii(SPACE);
  }
}
