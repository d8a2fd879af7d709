/** What an index records of a document. */
import type { FullTextOptions } from '../../contract/indexes.ts';
import { eachWord, fold, languageCode, type Stemmer, stemmerFor } from '../../xquery/full-text.ts';
import { isWhitespace, trimWhitespace } from '../../xquery/text.ts';
import { ATTRIBUTE, ELEMENT, TEXT, type Tree } from '../../xquery/trees.ts';
import { tryParseDateTime, tryParseDouble, XS } from '../../xquery/values.ts';
import {
  nameTag,
  ORDERED_KINDS,
  type OrderedKind,
  orderedKey,
  OTHER_KIND,
  VALUE_KIND,
  valueKey,
  wordKey,
} from './keys.ts';
import type { PostingsTable } from './postings-table.ts';
import { WordTable } from './word-table.ts';

/** How a double, a date or a dateTime can start. */
const MAY_BE_ORDERED = /^[ \t\r\n]*(?:[\d+.-]|INF|NaN)/;
const SPACES = /[ \t\r\n]+/;

function orderedValue(value: string): [OrderedKind, number] | undefined {
  if (!MAY_BE_ORDERED.test(value)) return undefined;
  const text = trimWhitespace(value);
  const number = tryParseDouble(text);
  if (number !== undefined) return [ORDERED_KINDS.double, number];
  try {
    for (const type of ['date', 'dateTime'] as const) {
      const moment = tryParseDateTime(text, XS[type]);
      if (moment) return [ORDERED_KINDS[type], moment.toMilliseconds()];
    }
  } catch {
    // A year out of range. A query's cast fails too, so the value counts as invalid.
  }
  return undefined;
}

/** The language by whose stems an index sorts its words, if it does. */
export function stemLanguage(options: FullTextOptions | undefined): string | undefined {
  return options?.stemming ? languageCode(options.language) : undefined;
}

/** Gives the bounds of each word in the tree's text. */
export function eachWordOf(tree: Tree, found: (start: number, end: number) => void): void {
  const { text, textAt, root } = tree;
  for (let row = root, end = tree.end(root); row < end; row++)
    if (tree.kind(row) === TEXT) eachWord(text, textAt[row], textAt[row + 1], found);
}

export class TermCollector {
  readonly #table: PostingsTable;
  readonly #hasWords: boolean;
  readonly #stemmer: Stemmer | undefined;
  /** By a row's name and kind. */
  readonly #nameTags = new Map<number, string>();
  readonly #wordTerms = new WordTable((word) => {
    const folded = fold(word);
    return this.#table.term(wordKey(folded, this.#stemmer?.(folded)));
  });

  constructor(table: PostingsTable, fullText: FullTextOptions | undefined) {
    const language = stemLanguage(fullText);
    this.#table = table;
    this.#hasWords = fullText !== undefined;
    this.#stemmer = language === undefined ? undefined : stemmerFor(language);
  }

  /** Gives the document's number of words. */
  add(tree: Tree, file: number): number {
    for (let row = tree.root, end = tree.end(row); row < end; row++) {
      const kind = tree.kind(row);
      if (kind === ELEMENT) this.#addValue(tree.stringValue(row), this.#tagOf(tree, row), file);
      else if (kind === ATTRIBUTE) this.#addAttribute(tree, row, file);
      else if (kind === TEXT) this.#addText(tree, row, file);
    }
    let words = 0;
    if (this.#hasWords) {
      eachWordOf(tree, (start, end) => {
        this.#table.add(this.#wordTerms.get(tree.text, start, end), file, 1);
        words++;
      });
    }
    return words;
  }

  /** Under its parent's name, unless it is that parent's whole value or only white space. */
  #addText(tree: Tree, row: number, file: number): void {
    const parent = tree.parent(row);
    const value = tree.stringValue(row);
    if (value.length === tree.textAt[tree.end(parent)] - tree.textAt[parent]) return;
    if (!isBlank(value)) this.#addValue(value, this.#tagOf(tree, parent), file);
  }

  /** Its tokens count as further values. */
  #addAttribute(tree: Tree, row: number, file: number): void {
    const value = tree.stringValue(row);
    const tag = this.#tagOf(tree, row);
    this.#addValue(value, tag, file);
    if (!SPACES.test(value)) return;
    for (const token of value.split(SPACES)) if (token) this.#addKey(valueKey(token) + tag, file);
  }

  #addValue(value: string, tag: string, file: number): void {
    const [kind, number] = orderedValue(value) ?? [];
    this.#addKey(valueKey(value) + tag, file);
    this.#addKey(VALUE_KIND + tag + (kind ?? OTHER_KIND), file);
    if (kind && number !== undefined && !Number.isNaN(number))
      this.#addKey(orderedKey(kind, tag, number), file);
  }

  #addKey(key: string, file: number): void {
    this.#table.add(this.#table.term(key), file, 0);
  }

  #tagOf(tree: Tree, row: number): string {
    let tag = this.#nameTags.get(tree.tags[row]);
    if (tag === undefined) {
      tag = nameTag(tree.name(row).local, tree.kind(row) === ATTRIBUTE);
      this.#nameTags.set(tree.tags[row], tag);
    }
    return tag;
  }
}

export function isBlank(text: string): boolean {
  for (let at = 0; at < text.length; at++) if (!isWhitespace(text.charCodeAt(at))) return false;
  return true;
}
