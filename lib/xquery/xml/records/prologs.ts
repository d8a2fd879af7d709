import type { TreeInfo } from '../../values/tree.ts';
import { ContentReader } from '../content-reader.ts';
import { encodingDeclaredInXml } from '../decode.ts';
import {
  BYTE_ORDER_MARK,
  type Prolog,
  readDeclaration,
  readDoctype,
  SEEMS_JSON,
  seesDeclaration,
} from '../document-reader.ts';
import { simpleName } from '../encodings.ts';
import { Entities } from '../entities.ts';
import type { ExternalFiles } from '../external-files.ts';
import type { Origin } from '../input-error.ts';
import { describeBytes } from '../limits.ts';
import type { Repairs } from '../repair.ts';
import { END, LESS, Scanner } from '../scanner.ts';
import type { TableWriter } from '../table-writer.ts';
import { endOfDoctype } from './cuts.ts';
import type { Window } from './window.ts';

/** A position holds the DOCTYPE's text. */
const LONGEST_DOCTYPE = 16 * 2 ** 20;

interface Setting {
  scanner: Scanner;
  table: TableWriter;
  window: Window;
  origin: Origin;
  encoding: string;
  files: ExternalFiles | undefined;
  repairs: Repairs | undefined;
}

/**
 * Reads what stands between the root elements of a file. A declaration or a DOCTYPE after a root
 * begins a new document, and a root without either shares the prolog of the one before it.
 */
export class Prologs {
  current: Prolog;
  /** The current document's declaration and DOCTYPE. */
  text = '';
  readonly #setting: Setting;
  #hasRoot = false;
  /** What has come before the file's first declaration or root. */
  #before: 'nothing' | 'space' | 'markup' = 'nothing';
  #earlierNotes: TreeInfo = {};

  constructor(setting: Setting) {
    this.#setting = setting;
    this.current = this.#newProlog();
  }

  /** What a reader should be warned of. */
  get notes(): TreeInfo {
    const { guessedEntity, unreadDtd } = this.#earlierNotes;
    return {
      guessedEntity: guessedEntity ?? this.current.entities.guess,
      unreadDtd: unreadDtd ?? this.current.info.unreadDtd,
    };
  }

  /** Reads one thing outside all elements, or stops before a root's start tag. */
  read(): 'other' | 'root' | 'end' {
    const { scanner } = this.#setting;
    if (scanner.skipSpace() && this.#before === 'nothing') this.#before = 'space';
    if (scanner.peek() === END) {
      if (scanner.advance(false)) return 'other';
      return this.#hasRoot ? 'end' : scanner.failExpecting('the root element');
    }
    if (scanner.accept(BYTE_ORDER_MARK)) return 'other';
    let found: 'other' | 'root' = 'other';
    if (seesDeclaration(scanner) && this.#allowsDeclaration()) this.#readDeclaration();
    else if (scanner.startsWith('<!DOCTYPE')) this.#readDoctype();
    else if (!this.current.content.readMisc()) {
      if (scanner.peek() !== LESS) this.#failOnText();
      this.#hasRoot = true;
      found = 'root';
    }
    this.#before = 'markup';
    return found;
  }

  #allowsDeclaration(): boolean {
    const { repairs, scanner, window } = this.#setting;
    if (this.#before !== 'space' || !repairs) return this.#hasRoot || this.#before === 'nothing';
    repairs.blankLines += Math.max(1, window.linesTo(scanner.at));
    return true;
  }

  #failOnText(): never {
    const { scanner } = this.#setting;
    if (this.#hasRoot) return scanner.failExpecting('another root element or nothing more');
    if (scanner.startsWith('{') || scanner.startsWith('[')) scanner.fail(SEEMS_JSON);
    return scanner.failExpecting('the root element');
  }

  #newProlog(): Prolog {
    const { scanner, table } = this.#setting;
    table.rows = 0;
    scanner.isXml11 = false;
    scanner.forgetExpansions();
    const entities = new Entities(scanner);
    const content = new ContentReader(scanner, entities, table);
    const info = { baseUri: scanner.baseUri };
    return { scanner, table, entities, content, info, isStandalone: false };
  }

  #beginDocument(): void {
    this.#earlierNotes = this.notes;
    this.current = this.#newProlog();
    this.text = '';
    this.#hasRoot = false;
  }

  #readDeclaration(): void {
    const { scanner, encoding } = this.#setting;
    const isLater = this.#hasRoot;
    if (isLater) this.#beginDocument();
    const start = scanner.at;
    this.current.isStandalone = readDeclaration(scanner, false);
    const bytes = scanner.bytes.subarray(start, scanner.at);
    this.text = bytes.toString();
    const declared = isLater ? encodingDeclaredInXml(bytes) : undefined;
    if (
      declared &&
      simpleName(encoding).replace(/[lb]e$/, '') !== simpleName(declared).replace(/[lb]e$/, '')
    ) {
      const reason = `This document declares the encoding "${declared}", but the file began in ${encoding}. Save all its documents in one encoding.`;
      scanner.fail(reason, start);
    }
  }

  #readDoctype(): void {
    const { scanner, files, origin } = this.#setting;
    if (this.#hasRoot) this.#beginDocument();
    if (this.current.info.doctype !== undefined) scanner.fail('A document has only one DOCTYPE.');
    const start = scanner.at;
    const end = this.#showDoctype();
    readDoctype(this.current, files, (at) => {
      // The window will have moved on when an entity first needs the stored DTD.
      const copy = Buffer.from(scanner.bytes.subarray(start, end));
      const { isXml11, baseUri, limits } = scanner;
      return Object.assign(new Scanner(copy, origin, limits), { at: at - start, isXml11, baseUri });
    });
    this.text += this.current.info.doctype;
  }

  /** Returns where it ends. */
  #showDoctype(): number {
    const { scanner, window } = this.#setting;
    for (;;) {
      const shown = scanner.bytes.subarray(scanner.at);
      const length = endOfDoctype(shown);
      if (length >= 0) return scanner.at + length;
      if (shown.length > LONGEST_DOCTYPE) {
        scanner.failOverLimit(
          `This DOCTYPE does not end within ${describeBytes(LONGEST_DOCTYPE)}.`,
        );
      }
      if (!window.widen()) return scanner.bytes.length;
    }
  }
}
