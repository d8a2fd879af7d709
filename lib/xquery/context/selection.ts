/** A full-text selection as a query writes it. */

/** `stop words`: the first list, to which the later ones add or from which they take. */
export interface StopWordList {
  removes: boolean;
  source: 'default' | { uri: string } | { words: readonly string[] };
}

/** Both bounds are inclusive. */
export interface Range<Bound> {
  min?: Bound;
  max?: Bound;
}

export interface ThesaurusUse {
  uri: string;
  relationship?: string;
  levels?: Range<number>;
}

/** An option that is absent has its default. URIs are as they are written. */
export interface MatchOptions {
  case?: 'insensitive' | 'sensitive' | 'lower' | 'upper';
  diacritics?: 'insensitive' | 'sensitive';
  stemming?: boolean;
  wildcards?: boolean;
  /** The number of errors to allow. With `true`, it depends on the word's length. */
  fuzzy?: boolean | number;
  language?: string;
  stopWords?: readonly StopWordList[];
  thesauri?: readonly ThesaurusUse[];
}

export type WordsMode = 'any' | 'all' | 'phrase' | 'any word' | 'all words';
export type Unit = 'words' | 'sentences' | 'paragraphs';

export type PositionFilter<Operand> =
  | { kind: 'ordered' }
  | { kind: 'window'; size: Operand; unit: Unit }
  | { kind: 'distance'; range: Range<Operand>; unit: Unit }
  | { kind: 'same' | 'different'; unit: Unit }
  | { kind: 'start' | 'end' | 'entire' };

/** `Operand` stands for an embedded expression. Options have been handed down to the words. */
export type Selection<Operand> =
  | {
      kind: 'words';
      texts: Operand;
      mode: WordsMode;
      occurs?: Range<Operand>;
      options: MatchOptions;
    }
  | { kind: 'and' | 'or' | 'notIn'; operands: Selection<Operand>[] }
  | { kind: 'not'; operand: Selection<Operand> }
  | { kind: 'weight'; operand: Selection<Operand>; weight: Operand }
  | { kind: 'filter'; operand: Selection<Operand>; filter: PositionFilter<Operand> };
