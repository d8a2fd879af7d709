import type {
  MatchOptions,
  PositionFilter,
  Range,
  Selection,
  Unit,
  WordsMode,
} from '../context/selection.ts';
import type { Site } from '../context/static-context.ts';
import type { Expr } from './ast.ts';
import { parseBetween } from './expressions.ts';
import { literal, parseString, seesString } from './literals.ts';
import { parseMatchOptions, parseRange } from './match-options.ts';
import { parsePragmas } from './paths.ts';
import type { Reader } from './reader.ts';

type Parsed = Selection<number>;

/** The rules for what a selection embeds, which belong to the table of operators. */
export interface OperandRules {
  additive(): Expr;
  union(): Expr;
}

class SelectionParser {
  readonly operands: Expr[] = [];
  readonly #reader: Reader;
  readonly #rules: OperandRules;
  readonly #words: { options: MatchOptions }[] = [];

  constructor(reader: Reader, rules: OperandRules) {
    this.#reader = reader;
    this.#rules = rules;
  }

  parse(): Parsed {
    const selection = this.#selection();
    this.#handDown(this.#reader.matchOptions, 0);
    return selection;
  }

  /** Gives options to the words from `first` on, unless they have their own. */
  #handDown(options: MatchOptions | undefined, first: number): void {
    for (const words of this.#words.slice(first)) words.options = { ...options, ...words.options };
  }

  #operand(expr: Expr): number {
    return this.operands.push(expr) - 1;
  }

  #range(): Range<number> {
    return parseRange(this.#reader, () => this.#operand(this.#rules.additive()));
  }

  #selection(): Parsed {
    const reader = this.#reader;
    reader.enter();
    let selection = this.#joined('or', () => this.#joined('and', () => this.#mildNot()));
    const filters: PositionFilter<number>[] = [];
    for (let filter = this.#filter(); filter; filter = this.#filter()) {
      reader.enter();
      // Wherever it is written, `ordered` applies first.
      if (filter.kind === 'ordered') filters.unshift(filter);
      else filters.push(filter);
    }
    for (const filter of filters) {
      selection = { kind: 'filter', operand: selection, filter };
      reader.leave();
    }
    reader.leave();
    return selection;
  }

  #joined(kind: 'and' | 'or', parseOne: () => Parsed): Parsed {
    const operands = [parseOne()];
    while (this.#reader.acceptWord(`ft${kind}`)) operands.push(parseOne());
    return operands.length === 1 ? operands[0] : { kind, operands };
  }

  #mildNot(): Parsed {
    const operands = [this.#unary()];
    while (this.#reader.acceptWord('not')) {
      this.#reader.expectWord('in');
      operands.push(this.#unary());
    }
    return operands.length === 1 ? operands[0] : { kind: 'notIn', operands };
  }

  #unary(): Parsed {
    const isNegated = this.#reader.acceptWord('ftnot');
    const operand = this.#primaryWithOptions();
    return isNegated ? { kind: 'not', operand } : operand;
  }

  #primaryWithOptions(): Parsed {
    const reader = this.#reader;
    const first = this.#words.length;
    const operand = this.#primary();
    if (reader.peekWord() === 'using') this.#handDown(parseMatchOptions(reader), first);
    if (!reader.acceptWord('weight')) return operand;
    return { kind: 'weight', operand, weight: this.#operand(parseBetween(reader, '{', '}')) };
  }

  #primary(): Parsed {
    const reader = this.#reader;
    if (reader.sees('(#')) return this.#extension();
    if (!reader.accept('(')) return this.#wordsSelection();
    const selection = this.#selection();
    reader.expect(')');
    return selection;
  }

  #extension(): Parsed {
    const reader = this.#reader;
    const at = reader.site();
    parsePragmas(reader);
    reader.expect('{');
    if (reader.accept('}')) {
      reader.report('XQST0079', 'This pragma is unknown, so its braces need a selection.', at);
      return { kind: 'or', operands: [] };
    }
    const selection = this.#selection();
    reader.expect('}');
    return selection;
  }

  #wordsSelection(): Parsed {
    const reader = this.#reader;
    const at = reader.site();
    if (!seesString(reader) && !reader.sees('{'))
      reader.failExpecting('words in quotes, or an expression in braces');
    const texts = this.#operand(
      seesString(reader) ? literal(parseString(reader), at) : parseBetween(reader, '{', '}'),
    );
    const words: Parsed = { kind: 'words', texts, mode: this.#mode(), options: {} };
    if (reader.acceptWord('occurs')) {
      words.occurs = this.#range();
      reader.expectWord('times');
    }
    this.#words.push(words);
    return words;
  }

  #mode(): WordsMode {
    const reader = this.#reader;
    if (reader.acceptWord('all')) return reader.acceptWord('words') ? 'all words' : 'all';
    if (reader.acceptWord('any')) return reader.acceptWord('word') ? 'any word' : 'any';
    return reader.acceptWord('phrase') ? 'phrase' : 'any';
  }

  #unit(): Unit {
    return this.#reader.expectOneOf('words', 'sentences', 'paragraphs');
  }

  #filter(): PositionFilter<number> | undefined {
    const reader = this.#reader;
    if (reader.acceptWord('ordered')) return { kind: 'ordered' };
    if (reader.acceptWord('window'))
      return { kind: 'window', size: this.#operand(this.#rules.additive()), unit: this.#unit() };
    if (reader.acceptWord('distance'))
      return { kind: 'distance', range: this.#range(), unit: this.#unit() };
    if (reader.acceptWord('at')) return { kind: reader.expectOneOf('start', 'end') };
    if (reader.acceptWord('entire')) {
      reader.expectWord('content');
      return { kind: 'entire' };
    }
    const kind = (['same', 'different'] as const).find((word) => reader.acceptWord(word));
    return kind && { kind, unit: `${reader.expectOneOf('sentence', 'paragraph')}s` };
  }
}

/** What follows `contains text`. */
export function parseContainsText(
  reader: Reader,
  input: Expr,
  at: Site,
  rules: OperandRules,
): Expr {
  reader.beyondXPath('"contains text"', at.offset);
  const searchAt = reader.site();
  const parser = new SelectionParser(reader, rules);
  const selection = parser.parse();
  const search: Expr = { kind: 'textSearch', at: searchAt, selection, operands: parser.operands };
  if (!reader.acceptWord('without')) return { kind: 'containsText', at, input, search };
  reader.expectWord('content');
  return { kind: 'containsText', at, input, search, ignored: rules.union() };
}
