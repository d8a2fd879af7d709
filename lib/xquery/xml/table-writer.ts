import { budget } from '../context/budget.ts';
import { borrowColumns, resized, settle } from '../tree/columns.ts';
import { type Columns, Tree, type TreeInfo } from '../tree/tree.ts';
import { TextSink } from './text-sink.ts';

interface Workspace {
  text: TextSink;
  values: TextSink;
  scratch: TextSink;
}

/** A thread parses one document at a time, so all share these buffers. */
let workspace: Workspace | undefined;

/** The columns and strings of a tree while it is parsed. */
export class TableWriter {
  readonly text: TextSink;
  readonly values: TextSink;
  /** For strings that the parser needs for itself. */
  readonly scratch: TextSink;
  rows = 0;
  #columns: Columns = borrowColumns();
  #capacity = this.#columns.tags.length;
  readonly #source: { progress: number };

  constructor(source: { progress: number }) {
    workspace ??= {
      text: new TextSink(),
      values: new TextSink(),
      scratch: new TextSink(),
    };
    this.text = workspace.text;
    this.values = workspace.values;
    this.scratch = workspace.scratch;
    this.#source = source;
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

  /** Frees what an unfinished document has left in the workspace. */
  release(): void {
    this.text.clear();
    this.values.clear();
    this.scratch.clear();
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
