import { names } from '../../values/node-names.ts';
import { ELEMENT, type Tree, type TreeInfo } from '../../values/tree.ts';
import type { ExternalFiles } from '../external-files.ts';
import { type Origin, OverLimitError } from '../input-error.ts';
import { DEFAULT_DOCUMENT_LIMITS, describeBytes, type DocumentLimits } from '../limits.ts';
import { noRepairs, type Repairs } from '../repair.ts';
import { AMPERSAND, END, isNameByte, LESS, Scanner } from '../scanner.ts';
import { newWorkspace, TableWriter } from '../table-writer.ts';
import { wordsOf } from '../text-sink.ts';
import { type Coding, type Context, type Position, readContext } from './context.ts';
import { Decoder, sniffCoding } from './decoder.ts';
import { Outline } from './outline.ts';
import { PathMatcher, type RecordPath } from './path.ts';
import { Prologs } from './prologs.ts';
import type { Pieces, Source } from './source.ts';
import { hasShifts } from './units.ts';
import { Window } from './window.ts';

/** Names are numbered for the whole thread, and stay until the evaluation ends. */
const MOST_NEW_NAMES = 250_000;

export interface RecordOptions {
  /** Names the file in errors, and is the records' base URI. */
  uri?: string;
  /** `maxBytes` and `maxEntityBytes` are those of one record. */
  limits?: Partial<DocumentLimits>;
  /** Of one record. Dense markup fills the memory before it reaches `maxBytes`. */
  maxNodes?: number;
  files?: ExternalFiles;
  repair?: boolean;
}

export function originOf({ uri }: RecordOptions): Origin {
  return { code: 'FODC0002', label: uri ?? 'the XML' };
}

/** The document, or an open element around records. The table's rows up to its own stay. */
interface Ancestor {
  row: number;
  /** The table's extent after its attributes. */
  rows: number;
  valueLength: number;
  valueBytes: number;
  state: number;
  /** Empty if no record can be within it. */
  tag: string;
  outline: Outline | undefined;
}

/** What is read in one go: an outermost record, or a reference to an entity that holds records. */
export interface Cut {
  offset: number;
  isElement: boolean;
  /** The rows of its records, counted from the root, and their offsets. */
  rows: number[];
  offsets: number[];
  /** Its place in the window. Once that has moved on, `lines` has the line ends before it. */
  at: number;
  lines: number | undefined;
  /** The bytes of UTF-8 before it. */
  passed: number;
  /** The first row that has not been tested against the path. Infinite if none can match. */
  untested: number;
}

/** Parses a file in one pass, and keeps only the current cut and the start tags around it. */
export class Cutter {
  readonly coding: Coding;
  /** Of the elements before the first record. */
  readonly outline = new Outline();
  hasEnded = false;
  /** Words the next record for an error. */
  describeRecord: () => string = () => 'This record';
  readonly #matcher: PathMatcher;
  readonly #scanner: Scanner;
  readonly #table: TableWriter;
  readonly #window: Window;
  readonly #prologs: Prologs;
  readonly #repairs: Repairs | undefined;
  readonly #ancestors: Ancestor[];
  readonly #maxNodes: number;
  readonly #mostNames = names.length + MOST_NEW_NAMES;
  /** By row: the state of the path, and the place in the window. */
  readonly #states: number[] = [];
  readonly #places: number[] = [];
  #cut: Cut | undefined = undefined;
  #hasRecords = false;

  constructor(
    source: Source,
    path: RecordPath,
    options: RecordOptions,
    from?: Position,
    linesBefore?: number,
  ) {
    this.#maxNodes = options.maxNodes ?? Infinity;
    const { uri, files, repair = false } = options;
    const origin = originOf(options);
    const context = from && readContext(from.context);
    const offset = from?.offset ?? 0;
    const rereads = context !== undefined && hasShifts(context.encoding);
    let pieces: Pieces = rereads ? source.open(0) : source.open(offset, from?.unpacking);
    [this.coding, pieces] = context ? [context, pieces] : sniffCoding(pieces, origin, repair);
    const repairs = (this.#repairs = repair ? noRepairs() : undefined);
    const decoder = new Decoder(pieces, offset, this.coding, origin, repairs);
    const limits = { ...DEFAULT_DOCUMENT_LIMITS, ...options.limits };
    const scanner = (this.#scanner = new Scanner(Buffer.alloc(0), origin, limits));
    scanner.baseUri = uri ?? files?.baseUri;
    if (path.some((step) => step.isDescendant)) scanner.elementOffsets = this.#places;
    const table = new TableWriter({ bytes: scanner.bytes, progress: 0.5 }, newWorkspace());
    const window = new Window(scanner, decoder, origin, { offset, lines: from ? linesBefore : 0 });
    scanner.feed = this.#window = window;
    window.beforeSliding = () => this.#beforeSliding();
    window.describeTag = () =>
      this.#cut ? `A tag in ${this.describeRecord().toLowerCase()}` : 'This tag';
    this.#table = table;
    this.#matcher = new PathMatcher(path);
    const { encoding } = this.coding;
    this.#prologs = new Prologs({ scanner, table, window, origin, encoding, files, repairs });
    this.#ancestors = [this.#ancestorAt(0, PathMatcher.START, '', this.outline)];
    if (context) this.#enter(context);
    if (rereads) window.discard(offset);
  }

  /** The bytes of UTF-8 that have been parsed. */
  get progress(): number {
    return this.#window.passed + this.#scanner.at;
  }

  /** What a reader should be warned of, so far. */
  get notes(): TreeInfo {
    const { characters = 0, blankLines = 0 } = this.#repairs ?? {};
    const repairs = characters + blankLines > 0 ? { characters, blankLines } : undefined;
    return { ...this.#prologs.notes, repairs };
  }

  /** The context of the latest cut. */
  context(done: number): Context {
    const tags = this.#ancestors.slice(1).map(({ tag }) => tag);
    return { ...this.coding, prolog: this.#prologs.text, tags, done };
  }

  /** The line ends up to the latest cut, or to the end. */
  linesTo(cut: Cut | undefined): number {
    return cut?.lines ?? this.#window.linesTo(cut?.at ?? this.#scanner.at);
  }

  /** Reads a little further. If that begins a cut, `finish` must come next. */
  step(): Cut | undefined {
    const scanner = this.#scanner;
    this.#dropContent();
    if (this.#ancestors.length === 1) {
      const found = this.#prologs.read();
      this.hasEnded = found === 'end';
      return found === 'root' ? this.#readStartTag() : undefined;
    }
    const { content } = this.#prologs.current;
    if (scanner.peek() !== LESS) content.skipText();
    const byte = scanner.peek();
    if (byte === LESS && isNameByte(scanner.peek(1))) return this.#readStartTag();
    if (byte === AMPERSAND) return this.#readReference();
    content.readMarkup();
    if (content.depth < this.#ancestors.length - 1) this.#ancestors.pop();
    return undefined;
  }

  /** Reads the rest of a cut, and gives it under its ancestors. */
  finish(cut: Cut): Tree {
    const { content, info } = this.#prologs.current;
    content.readOutTo(this.#ancestors.length - 1);
    this.#takeStock(cut);
    this.#cut = undefined;
    return this.#table.snapshot(this.#innermost.row, info);
  }

  get #innermost(): Ancestor {
    return this.#ancestors[this.#ancestors.length - 1];
  }

  /** Parses the prolog and the start tags of a position, as if they stood before it. */
  #enter({ prolog, tags }: Context): void {
    const scanner = this.#scanner;
    scanner.bytes = Buffer.from(prolog + tags.join(''));
    scanner.words = wordsOf(scanner.bytes);
    while (scanner.peek() !== END) {
      if (this.step()) scanner.fail('This position was taken for another path of records.');
    }
  }

  #ancestorAt(row: number, state: number, tag: string, outline: Outline | undefined): Ancestor {
    const { rows, values } = this.#table;
    const { length: valueLength, byteLength: valueBytes } = values;
    return { row, rows, valueLength, valueBytes, state, tag, outline };
  }

  #dropContent(): void {
    const { rows, valueLength, valueBytes } = this.#innermost;
    this.#table.rows = rows;
    this.#table.values.truncate(valueLength, valueBytes);
    this.#prologs.current.content.dropText();
  }

  #readStartTag(): Cut | undefined {
    const scanner = this.#scanner;
    const { content } = this.#prologs.current;
    const parent = this.#innermost;
    const { at } = scanner;
    content.renewLimits();
    content.readMarkup();
    const row = parent.rows;
    const name = this.#table.tag(row) >> 3;
    const state = this.#matcher.enter(parent.state, name);
    const mayHoldRecords = this.#matcher.mayHoldRecords(state);
    if (this.#matcher.isRecord(state)) {
      const offset = this.#window.offsetOf(at);
      this.#states[row] = state;
      this.#hasRecords = true;
      return (this.#cut = this.#newCut(at, offset, [row], mayHoldRecords ? row + 1 : Infinity));
    }
    const outline = this.#hasRecords ? undefined : parent.outline?.enter(name);
    if (content.depth === this.#ancestors.length) {
      const tag = mayHoldRecords ? scanner.bytes.toString('utf8', at, scanner.at) : '';
      this.#ancestors.push(this.#ancestorAt(row, state, tag, outline));
    }
    return undefined;
  }

  #readReference(): Cut | undefined {
    const { content } = this.#prologs.current;
    const { row, rows, state } = this.#innermost;
    const { at } = this.#scanner;
    content.renewLimits();
    content.readMarkup();
    if (this.#table.rows === rows) return undefined;
    content.endText();
    const cut = this.#newCut(at, this.#window.offsetOf(at), [], rows);
    this.#states[row] = state;
    this.#findRecords(cut, () => cut.offset);
    if (cut.rows.length === 0) return undefined;
    this.#hasRecords = true;
    return (this.#cut = cut);
  }

  #newCut(at: number, offset: number, rows: number[], untested: number): Cut {
    const isElement = rows.length > 0;
    const offsets = isElement ? [offset] : [];
    const passed = this.#window.passed + at;
    return { offset, isElement, rows, offsets, at, lines: undefined, passed, untested };
  }

  #findRecords(cut: Cut, offsetOf: (row: number) => number): void {
    const table = this.#table;
    const states = this.#states;
    for (let row = cut.untested; row < table.rows; row++) {
      const tag = table.tag(row);
      if ((tag & 7) !== ELEMENT) continue;
      states[row] = this.#matcher.enter(states[table.parent(row)], tag >> 3);
      if (!this.#matcher.isRecord(states[row])) continue;
      cut.rows.push(row);
      cut.offsets.push(offsetOf(row));
    }
    cut.untested = table.rows;
  }

  readonly #offsetOfRow = (row: number): number => this.#window.offsetOf(this.#places[row]);

  /** Checks a cut's size so far, and notes the records within it. */
  #takeStock(cut: Cut): void {
    const { maxBytes } = this.#scanner.limits;
    const isLong = this.progress - cut.passed > maxBytes;
    if (isLong || this.#table.rows > this.#maxNodes) {
      const limit = isLong ? describeBytes(maxBytes) : `${this.#maxNodes} nodes`;
      const reason = `${this.describeRecord()} is larger than the limit of ${limit} for one record. Choose a path to smaller elements.`;
      throw this.#window.errorAtOffset(cut.offset, this.linesTo(cut), reason, OverLimitError);
    }
    if (cut.untested < this.#table.rows) this.#findRecords(cut, this.#offsetOfRow);
  }

  #beforeSliding(): void {
    const cut = this.#cut;
    if (names.length > this.#mostNames) {
      const reason = `The file has more than ${MOST_NEW_NAMES} different names of elements and attributes.`;
      this.#scanner.failOverLimit(reason);
    }
    if (!cut) return this.#dropContent();
    cut.lines = this.linesTo(cut);
    this.#takeStock(cut);
    this.#prologs.current.content.countBytes(this.#scanner.bytes.length);
  }
}
