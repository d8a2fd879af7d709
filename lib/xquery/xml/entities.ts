import { decodeHTMLStrict } from 'entities/decode';
import { collapseWhitespace } from '../base/characters.ts';
import type { TreeInfo, UnparsedEntity } from '../values/tree.ts';
import { resolveUri } from '../values/uri.ts';
import {
  type ExternalFiles,
  type ExternalId,
  type ExternalText,
  isUrl,
  readExternal,
} from './external-files.ts';
import { AMPERSAND, HASH, LESS, LINE_FEED, RETURN, type Scanner, SPACE } from './scanner.ts';
import { stopsAt, type TextSink } from './text-sink.ts';

/** The replacement text, the file that holds it, or the reason why there is none. */
export type Entity = Buffer | ExternalId | 'unparsed';

const PREDEFINED = new Map([
  ['lt', 0x3c],
  ['gt', 0x3e],
  ['amp', 0x26],
  ['apos', 0x27],
  ['quot', 0x22],
]);
export const LESS_IN_ATTRIBUTE = 'Write "<" as "&lt;" in the value of an attribute.';
const ATTRIBUTE_STOPS = stopsAt('<&\t\n');

/** A document's general entities, and the places where references to them are expanded. */
export class Entities {
  /** Whether a part of the DTD outside the document may declare more. */
  mayBeIncomplete = false;
  readonly declared = new Map<string, Entity>();
  readonly unparsed: UnparsedEntity[] = [];
  files: ExternalFiles | undefined = undefined;
  /** Reads the DTD with its stored files, on first use. */
  storedDtd:
    | (() => { entities: ReadonlyMap<string, Entity>; unread: readonly string[] })
    | undefined = undefined;
  guess: TreeInfo['guessedEntity'] = undefined;
  readonly #scanner: Scanner;
  readonly #externalTexts = new Map<ExternalId, ExternalText | undefined>();

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  get hasReadExternalText(): boolean {
    return this.#externalTexts.size > 0;
  }

  /** The first declaration of a name counts. */
  declare(name: string, entity: Entity): void {
    if (!this.declared.has(name)) this.declared.set(name, entity);
  }

  /** Comes before the entity is declared. */
  noteUnparsed(name: string, { systemId, publicId = '', baseUri }: ExternalId): void {
    if (this.declared.has(name)) return;
    const uri = resolveUri(systemId, baseUri);
    this.unparsed.push({ name, uri, publicId: collapseWhitespace(publicId) });
  }

  /** At `&`. Writes characters to `sink`, and leaves a declared entity's text to `read`. */
  expand(sink: TextSink, read: () => void, inAttribute = false): void {
    const scanner: Scanner = this.#scanner;
    const start = scanner.at++;
    if (scanner.peek() === HASH) {
      scanner.at++;
      return sink.writeCodepoint(scanner.characterReference());
    }
    const name = scanner.entityName();
    const predefined = PREDEFINED.get(name);
    if (predefined !== undefined) return sink.writeAscii(predefined);
    const reference = `&${name};`;
    const entity = this.#entityNamed(name);
    if (entity === undefined) return sink.write(this.#undeclared(reference, start));
    if (entity === 'unparsed') {
      scanner.fail(`${reference} is an unparsed entity, and those are never read.`, start);
    }
    if (!('systemId' in entity)) return scanner.withinEntity(reference, entity, read);
    if (inAttribute)
      scanner.fail(`An attribute cannot hold the external entity ${reference}`, start);
    this.#expandExternal(reference, entity, start, read);
  }

  #entityNamed(name: string): Entity | undefined {
    const own = this.declared.get(name);
    const asksDtd = this.files?.readsAll || (own === undefined && this.mayBeIncomplete);
    return asksDtd ? (this.storedDtd?.().entities.get(name) ?? own) : own;
  }

  #expandExternal(reference: string, id: ExternalId, start: number, read: () => void): void {
    const { files } = this;
    const subject = `${reference} stands for the file ${id.systemId}`;
    if (!files?.readsAll) {
      if (isUrl(id)) this.#scanner.fail(`${subject}, and URLs are never read.`, start);
      const advice = 'which is never read unless the query has: declare option db:dtd "true";';
      return this.#skipOrFail(`${subject}, ${advice}`, start);
    }
    if (!this.#externalTexts.has(id)) this.#externalTexts.set(id, readExternal(id, files));
    const file = this.#externalTexts.get(id);
    if (!file)
      return this.#skipOrFail(`${subject}, which is not stored. URLs are not fetched.`, start);
    this.#scanner.withinFile(file, read);
  }

  /** HTML's character of that name, where the DTD may have meant it. */
  #undeclared(reference: string, start: number): string {
    const text = decodeHTMLStrict(reference);
    const unread = this.mayBeIncomplete ? this.storedDtd?.().unread : [];
    if (text !== reference && this.mayBeIncomplete) {
      if (unread?.length) this.guess ??= { reference, systemId: unread[0] };
      return text;
    }
    const reason = `The entity ${reference} is not declared.`;
    if (unread?.length === 0) {
      const advice = text === reference ? '' : ` Write it as "&#${text.codePointAt(0)};".`;
      this.#scanner.fail(reason + advice, start);
    }
    const advice = `Store the DTD ${unread ? `(${unread[0]}) ` : ''}beside the document, since only stored .dtd, .ent and .mod files are read, or declare it in the DOCTYPE itself.`;
    this.#skipOrFail(`${reason} ${advice}`, start);
    return '';
  }

  #skipOrFail(reason: string, start: number): void {
    if (this.files?.onSkipped) this.files.onSkipped(reason);
    else this.#scanner.fail(reason, start);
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
      return this.expand(sink, () => this.attributeValue(scanner.bytes.length, sink), true);
    }
    if (byte === RETURN) scanner.lineEnd();
    else if (byte === LINE_FEED || byte === 0x9) scanner.at++;
    else if (byte === LESS) scanner.fail(LESS_IN_ATTRIBUTE);
    else scanner.failExpecting('the value of an attribute');
    sink.writeAscii(SPACE);
  }
}
