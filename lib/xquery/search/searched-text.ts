import type { Unit } from '../context/selection.ts';
import { stringValue } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { XNode } from '../values/node.ts';
import type { Item } from '../values/sequence.ts';
import { ELEMENT, TEXT, type Tree } from '../values/tree.ts';
import { eachWord, fold } from '../words/tokenizer.ts';

/** The words of a text, in parallel arrays. */
interface Words {
  starts: number[];
  ends: number[];
  /** The node in whose own value each word stands. */
  rows: number[];
}

const NOT_ASCII = /[^\0-\x7f]/;
const WIDE_STOP = /[\u3002\uff01\uff1f]/;
const BLANK_LINE = /\n[ \t\r]*\n/;
const STOP = /[.!?]/;
const PARAGRAPH_NAMES = ['p', 'para', 'paragraph'];

/** An item as a row of words, which are found when they are first needed. */
export class SearchedText {
  readonly item: Item;
  /** Of a node with descendants, the text of its whole tree. */
  readonly #source: string;
  readonly #container: XNode | undefined;
  readonly #ignoredRows: ReadonlySet<number> | undefined;
  #words: Words | undefined;
  #folded: string[] | undefined;
  /** In lower case, or null unless it is all ASCII and can be searched as one string. */
  #plain: string | null | undefined;
  #units: Record<Exclude<Unit, 'words'>, number[]> | undefined;

  constructor(item: Item, ignoredRows?: ReadonlySet<number>) {
    this.item = item;
    this.#container = item instanceof XNode && item.kind <= ELEMENT ? item : undefined;
    this.#source = this.#container?.tree.text ?? stringValue(item);
    this.#ignoredRows = ignoredRows;
  }

  get length(): number {
    return this.#cut().starts.length;
  }

  get folded(): readonly string[] {
    return (this.#folded ??= this.#cut().starts.map((_, position) => fold(this.written(position))));
  }

  written(position: number): string {
    const { starts, ends } = this.#cut();
    return this.#source.slice(starts[position], ends[position]);
  }

  /** False only if no word has this folded form. It is much quicker than finding the words. */
  mayHave(folded: string): boolean {
    if (this.#plain === undefined) {
      const whole = this.#container?.stringValue() ?? this.#source;
      budget.spend(whole.length >> 6);
      this.#plain = NOT_ASCII.test(whole) ? null : whole.toLowerCase();
    }
    return this.#plain === null || this.#plain.includes(folded);
  }

  /** The row of the node in whose own value a word stands, and its bounds in that value. */
  place(position: number): { row: number; start: number; end: number } {
    const { starts, ends, rows } = this.#cut();
    const row = rows[position];
    const base = this.#container?.tree.textAt[row] ?? 0;
    return { row, start: starts[position] - base, end: ends[position] - base };
  }

  /** The number of the word itself, of its sentence or of its paragraph. None is left out. */
  numberOf(position: number, unit: Unit): number {
    return unit === 'words' ? position : (this.#units ??= this.#numberUnits())[unit][position];
  }

  #cut(): Words {
    if (this.#words) return this.#words;
    const words: Words = { starts: [], ends: [], rows: [] };
    let row = this.item instanceof XNode ? this.item.row : 0;
    const add = (start: number, end: number): void => {
      words.starts.push(start);
      words.ends.push(end);
      words.rows.push(row);
    };
    const tree = this.#container?.tree;
    if (!tree) eachWord(this.#source, 0, this.#source.length, add);
    else {
      const end = tree.end(row);
      budget.spend(end - row);
      for (row++; row < end; row++) {
        if (this.#ignoredRows?.has(row)) row = tree.end(row) - 1;
        else if (tree.kind(row) === TEXT)
          eachWord(tree.text, tree.textAt[row], tree.textAt[row + 1], add);
      }
    }
    budget.spend(words.starts.length);
    return (this.#words = words);
  }

  #numberUnits(): Record<Exclude<Unit, 'words'>, number[]> {
    const { starts, ends, rows } = this.#cut();
    const tree = this.#container?.tree;
    const [sentences, paragraphs] = [[0], [0]];
    for (let position = 1; position < starts.length; position++) {
      const gap = this.#source.slice(ends[position - 1], starts[position]);
      const [before, row] = [rows[position - 1], rows[position]];
      const crossesMarkup = tree !== undefined && before !== row;
      const endsParagraph = crossesMarkup
        ? paragraphOf(tree, before) !== paragraphOf(tree, row)
        : BLANK_LINE.test(gap);
      const endsSentence =
        endsParagraph || hasSentenceEnd(gap) || (crossesMarkup && STOP.test(gap));
      sentences.push(sentences[position - 1] + Number(endsSentence));
      paragraphs.push(paragraphs[position - 1] + Number(endsParagraph));
    }
    return { sentences, paragraphs };
  }
}

/** A stop without a space after it, as in `3.14`, ends no sentence. */
function hasSentenceEnd(gap: string): boolean {
  const stop = gap.search(STOP);
  return (stop >= 0 && /\s/.test(gap.slice(stop))) || WIDE_STOP.test(gap);
}

/** The nearest element around a row that is a paragraph by its name, or -1. */
function paragraphOf(tree: Tree, row: number): number {
  let element = tree.parent(row);
  while (element >= 0 && !PARAGRAPH_NAMES.includes(tree.name(element).local)) {
    budget.spend(1);
    element = tree.parent(element);
  }
  return element;
}
