import { budget } from '../values/budget.ts';
import { nameId } from '../values/node-names.ts';
import { XNode } from '../values/node.ts';
import {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  INSTRUCTION,
  NAMESPACE,
  TEXT,
  Tree,
  type TreeInfo,
} from '../values/tree.ts';
import { borrowColumns, resized, settle } from './columns.ts';
import { TextBuffer } from './text-buffer.ts';

const NO_INFO: TreeInfo = {};

/**
 * Writes one tree in document order and checks nothing: after an element come its namespaces,
 * then its attributes, then its children. The root may be of any kind.
 */
export class TreeBuilder {
  #columns = borrowColumns();
  #rows = 0;
  /** The innermost element or document that has not ended; -1 if there is none. */
  #open = -1;
  /** Whether more text belongs to the last row. */
  #inText = false;
  readonly #text = new TextBuffer();
  readonly #values = new TextBuffer();

  /** Identifies the innermost open node; -1 before the root starts and after it ends. */
  get openRow(): number {
    return this.#open;
  }

  /** The length of all the text so far. */
  get textLength(): number {
    return this.#text.length;
  }

  /** Makes room for that many more rows at once, where the caller can tell. */
  reserve(rows: number): void {
    const needed = this.#rows + rows + 1;
    const capacity = this.#columns.tags.length;
    if (needed <= capacity) return;
    this.#columns = resized(this.#columns, this.#rows, Math.max(needed, capacity * 2));
  }

  startDocument(): void {
    this.#open = this.#addRow(DOCUMENT);
  }

  startElement(name: number): void {
    this.#open = this.#addRow((name << 3) | ELEMENT);
  }

  end(): void {
    const row = this.#open;
    const { parents, sizes } = this.#columns;
    sizes[row] = this.#rows - row;
    this.#open = row === 0 ? -1 : row - parents[row];
    this.#inText = false;
  }

  namespace(prefix: string, uri: string): void {
    this.#addRow((nameId('', prefix) << 3) | NAMESPACE);
    this.#values.add(uri);
  }

  attribute(name: number, value: string): void {
    this.#addRow((name << 3) | ATTRIBUTE);
    this.#values.add(value);
  }

  /** Merges with the text before it. Empty text makes a node only as the root. */
  text(text: string): void {
    if (!this.#inText) {
      if (text === '' && this.#rows > 0) return;
      this.#addRow(TEXT);
      this.#inText = true;
    }
    this.#text.add(text);
  }

  /** As `text` with the value of a text node. */
  copyText(tree: Tree, row: number): void {
    const start = tree.textAt[row];
    const end = tree.textAt[row + 1];
    if (start === end) return this.text('');
    if (!this.#inText) this.#addRow(TEXT);
    this.#inText = true;
    this.#text.addTextOf(tree, start, end);
  }

  comment(text: string): void {
    this.#addRow(COMMENT);
    this.#values.add(text);
  }

  instruction(target: number, text: string): void {
    this.#addRow((target << 3) | INSTRUCTION);
    this.#values.add(text);
  }

  /** Copies a subtree as it is. Of a document that would not be the root, copies the children. */
  copy(tree: Tree, row: number): void {
    const isUnwrapped = this.#rows > 0 && tree.kind(row) === DOCUMENT;
    this.copySiblings(tree, isUnwrapped ? row + 1 : row, tree.end(row));
  }

  /** Copies the rows from `start` up to `end`: whole subtrees that have one parent. */
  copySiblings(tree: Tree, start: number, end: number): void {
    if (start >= end) return;
    let first = start;
    if (tree.kind(first) === TEXT) {
      this.copyText(tree, first);
      if (++first === end) return;
    }
    budget.spend(1 + ((end - first) >> 3));
    this.reserve(end - first);
    const { tags, parents, sizes, textAt, valueAt } = this.#columns;
    const textShift = this.#text.length - tree.textAt[first];
    const valueShift = this.#values.length - tree.valueAt[first];
    const shift = this.#rows - first;
    for (let row = first; row < end; row++) {
      tags[row + shift] = tree.tags[row];
      parents[row + shift] = tree.parents[row];
      sizes[row + shift] = tree.sizes[row];
      textAt[row + shift] = tree.textAt[row] + textShift;
      valueAt[row + shift] = tree.valueAt[row] + valueShift;
    }
    let last = first;
    for (let row = first; row < end; row += tree.sizes[row]) {
      parents[row + shift] = this.#open < 0 ? 0 : row + shift - this.#open;
      last = row;
    }
    this.#rows = end + shift;
    this.#inText = tree.kind(last) === TEXT;
    if (tree.textAt[end] > tree.textAt[first]) {
      this.#text.addTextOf(tree, tree.textAt[first], tree.textAt[end]);
    }
    if (tree.valueAt[end] > tree.valueAt[first]) {
      this.#values.add(tree.lasting(tree.values.slice(tree.valueAt[first], tree.valueAt[end])));
    }
  }

  /** Gives the root. The builder must not be used again. */
  finish(info: TreeInfo = NO_INFO): XNode {
    const rows = this.#rows;
    const scratch = this.#columns;
    scratch.tags[rows] = DOCUMENT;
    scratch.parents[rows] = 0;
    scratch.sizes[rows] = 0;
    scratch.textAt[rows] = this.#text.length;
    scratch.valueAt[rows] = this.#values.length;
    const { columns, root } = settle(scratch, rows + 1);
    const tree = new Tree(columns, root, this.#text.toString(), this.#values.toString(), info);
    return new XNode(tree, root);
  }

  #addRow(tag: number): number {
    const row = this.#rows;
    if (row + 2 > this.#columns.tags.length) this.reserve(1);
    const columns = this.#columns;
    columns.tags[row] = tag;
    columns.parents[row] = row === 0 ? 0 : row - this.#open;
    columns.sizes[row] = 1;
    columns.textAt[row] = this.#text.length;
    columns.valueAt[row] = this.#values.length;
    this.#rows = row + 1;
    this.#inText = false;
    return row;
  }
}
