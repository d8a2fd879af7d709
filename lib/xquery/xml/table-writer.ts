import { borrowColumns, copyRows, newColumns, resized, settle } from '../tree/columns.ts';
import { budget } from '../values/budget.ts';
import { type Columns, Tree, type TreeInfo } from '../values/tree.ts';
import { APOSTROPHE, EQUALS, GREATER, LESS, QUOTE, SLASH } from './scanner.ts';
import { TextSink } from './text-sink.ts';

const SAMPLES = 1024;
const SAMPLE_BYTES = 128;
/** Within the waste that `settle` tolerates. */
const MARGIN = 1.07;

interface Source {
  bytes: Uint8Array;
  /** The share of them that has been read. */
  progress: number;
}

/** Counts start tags, attributes and texts in samples, so that the columns seldom have to move. */
function estimateRows(bytes: Uint8Array): number {
  const starts = bytes.length - SAMPLE_BYTES - 1;
  let rows = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    // Steps of the golden ratio spread evenly, and keep in time with no record's length.
    const start = Math.floor(((sample * 0.618033988749895) % 1) * starts);
    for (let at = start; at < start + SAMPLE_BYTES; at++) {
      const byte = bytes[at];
      const next = bytes[at + 1];
      if (byte === LESS) rows += Number(next !== SLASH);
      else if (byte === GREATER) rows += Number(next !== LESS);
      else if (byte === EQUALS) rows += Number(next === QUOTE || next === APOSTROPHE);
    }
  }
  return Math.ceil(((rows + 1) / (SAMPLES * SAMPLE_BYTES)) * bytes.length * MARGIN);
}

interface Workspace {
  text: TextSink;
  values: TextSink;
  scratch: TextSink;
}

/** A thread parses one document at a time, so all share these buffers. */
let shared: Workspace | undefined;

export function newWorkspace(): Workspace {
  return { text: new TextSink(), values: new TextSink(), scratch: new TextSink() };
}

/** The columns and strings of a tree while it is parsed. */
export class TableWriter {
  readonly text: TextSink;
  readonly values: TextSink;
  /** For strings that the parser needs for itself. */
  readonly scratch: TextSink;
  rows = 0;
  #columns: Columns;
  #capacity: number;
  readonly #source: Source;

  /** A table that stays open while other documents are parsed needs a `workspace` of its own. */
  constructor(source: Source, workspace = (shared ??= newWorkspace())) {
    this.text = workspace.text;
    this.values = workspace.values;
    this.scratch = workspace.scratch;
    this.#source = source;
    this.values.reserve(source.bytes.length);
    const isSmall = source.bytes.length < SAMPLES * SAMPLE_BYTES * 2;
    this.#columns = isSmall ? borrowColumns() : newColumns(estimateRows(source.bytes));
    this.#capacity = this.#columns.tags.length;
  }

  /** Adds a row of size 1, whose value is whatever is written to `values` next. */
  add(tag: number, parent: number, textAt: number): number {
    const row = this.rows++;
    if (row === this.#capacity) this.#grow();
    const columns = this.#columns;
    columns.tags[row] = tag;
    columns.parents[row] = row - parent;
    columns.sizes[row] = 1;
    columns.textAt[row] = textAt;
    columns.valueAt[row] = this.values.length;
    return row;
  }

  setTag(row: number, tag: number): void {
    this.#columns.tags[row] = tag;
  }

  tag(row: number): number {
    return this.#columns.tags[row];
  }

  parent(row: number): number {
    return row - this.#columns.parents[row];
  }

  /** Ends the subtree of `row`, and returns its parent. */
  close(row: number): number {
    const columns = this.#columns;
    columns.sizes[row] = this.rows - row;
    return row - columns.parents[row];
  }

  finish(info: TreeInfo): Tree {
    this.close(0);
    this.add(0, this.rows, this.text.length);
    const { columns, root } = settle(this.#columns, this.rows);
    return new Tree(columns, root, this.text.take(), this.values.take(), info);
  }

  /** The tree so far, as if the element `innermost` and its ancestors ended here. */
  snapshot(innermost: number, info: TreeInfo): Tree {
    for (let row = innermost; row > 0;) row = this.close(row);
    this.close(0);
    this.add(0, this.rows, this.text.length);
    const { columns, root } = copyRows(this.#columns, this.rows--);
    return new Tree(columns, root, this.text.toString(), this.values.toString(), info);
  }

  /** Frees what an unfinished document has left in the workspace. */
  release(): void {
    this.text.release();
    this.values.release();
    this.scratch.release();
  }

  /** Expects the rest of the document to be like its start, within bounds in case it is not. */
  #grow(): void {
    const rows = this.#capacity;
    const expected = (rows / this.#source.progress) * 1.03;
    this.#capacity = Math.ceil(Math.min(Math.max(expected, rows * 1.25), rows * 4));
    this.#columns = resized(this.#columns, rows, this.#capacity);
    budget.check();
  }
}
