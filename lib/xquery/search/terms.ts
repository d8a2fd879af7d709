/** The words of a query, each as a test for the words of a text. */
import type { WordProbe } from '../context/conditions.ts';
import type { MatchOptions } from '../context/selection.ts';
import { xqError } from '../values/errors.ts';
import { similarTo } from '../words/fuzzy.ts';
import { languageCode, languageNames } from '../words/languages.ts';
import { type Stemmer, stemmerFor } from '../words/stemmers.ts';
import { canonical, fold, withoutCase, withoutDiacritics, wordGroups } from '../words/tokenizer.ts';
import { fitsPattern, type PatternPart, wildcardWords } from '../words/wildcards.ts';

export interface Term {
  /** Absent for a stop word, which stands for any word. */
  probe?: WordProbe;
  accepts: (folded: string) => boolean;
  /** A further test, if case or diacritics matter. */
  acceptsWritten?: (written: string) => boolean;
}

const ANY_WORD: Term = { accepts: () => true };
const MOST_REMEMBERED = 50_000;

/** Texts repeat their words, and stemming one costs much more than looking it up. */
function remembering(test: (folded: string) => boolean): (folded: string) => boolean {
  const known = new Map<string, boolean>();
  return (folded) => {
    let answer = known.get(folded);
    if (answer === undefined) {
      if (known.size === MOST_REMEMBERED) known.clear();
      known.set(folded, (answer = test(folded)));
    }
    return answer;
  };
}

export function wordsOf(text: string): string[] {
  return wordGroups(text).flat();
}

/** Makes terms under one set of options. */
export class TermMaker {
  readonly #options: MatchOptions;
  readonly #stopWords: ReadonlySet<string>;
  readonly #stemming: { language: string; stem: Stemmer } | undefined;
  readonly #keepsCase: boolean;
  readonly #isExacting: boolean;

  constructor(options: MatchOptions, stopWords: Iterable<string>) {
    this.#options = options;
    this.#keepsCase = (options.case ?? 'insensitive') !== 'insensitive';
    this.#isExacting = this.#keepsCase || options.diacritics === 'sensitive';
    this.#stopWords = new Set(Array.from(stopWords, (word) => this.spelling(word)));
    const language = languageCode(options.language ?? 'en');
    if (language === undefined) {
      const known = `The languages are ${languageNames().join(', ')}.`;
      throw xqError('FTST0009', `The language "${options.language}" is unknown. ${known}`);
    }
    if (!options.stemming) return;
    const stem = stemmerFor(language);
    if (!stem)
      throw xqError('FTST0009', `There is no stemmer for the language "${options.language}".`);
    this.#stemming = { language, stem };
  }

  /** A word without the differences that the options ignore. */
  spelling(word: string): string {
    if (!this.#isExacting) return fold(word);
    const cased = canonical(this.#keepsCase ? word : withoutCase(canonical(word)));
    return this.#options.diacritics === 'sensitive' ? cased : withoutDiacritics(cased);
  }

  /** The terms of a text, in the groups that a reader takes for one word each. */
  groups(text: string): Term[][] {
    const { case: letters, wildcards } = this.#options;
    const cased =
      letters === 'lower' ? text.toLowerCase() : letters === 'upper' ? text.toUpperCase() : text;
    const plain = (words: string): Term[][] =>
      wordGroups(words).map((group) => group.map((word) => this.#word(word)));
    if (!wildcards || !/[.\\]/.test(cased)) return plain(cased);
    return wildcardWords(cased).map((parts) => [
      parts.length === 1 && typeof parts[0] === 'string'
        ? this.#word(parts[0])
        : this.#pattern(parts),
    ]);
  }

  terms(text: string): Term[] {
    return this.groups(text).flat();
  }

  #word(word: string): Term {
    const [folded, spelling] = [fold(word), this.spelling(word)];
    if (this.#stopWords.has(spelling)) return ANY_WORD;
    const { fuzzy } = this.#options;
    if (fuzzy) return this.#fuzzy(word, fuzzy);
    if (!this.#stemming) {
      const accepts = (other: string): boolean => other === folded;
      const acceptsWritten = this.#ifExacting((other) => other === spelling);
      return { probe: { kind: 'exact', folded }, accepts, acceptsWritten };
    }
    const { language, stem } = this.#stemming;
    const sought = stem(folded);
    const shared = sharedLength(sought, folded);
    return {
      probe: { kind: 'stem', folded, language },
      accepts: remembering((other) => stem(other) === sought),
      // Stems are folded, so case and diacritics are compared in the letters that the stem keeps.
      acceptsWritten: this.#ifExacting((other) => {
        const length = Math.min(shared, sharedLength(sought, fold(other)));
        return other.slice(0, length) === spelling.slice(0, length);
      }),
    };
  }

  #fuzzy(word: string, errors: true | number): Term {
    const stem = this.#stemming?.stem ?? ((folded: string) => folded);
    const isSimilar = similarTo(stem(fold(word)), errors);
    const accepts = remembering((other) => isSimilar(stem(other)));
    const key = JSON.stringify(['fuzzy', fold(word), errors, this.#stemming?.language]);
    return {
      probe: { kind: 'pattern', key, prefix: '', accepts },
      accepts,
      acceptsWritten: this.#ifExacting(similarTo(this.spelling(word), errors)),
    };
  }

  #pattern(parts: readonly PatternPart[]): Term {
    const spelled = (spell: (text: string) => string): PatternPart[] =>
      parts.map((part) => (typeof part === 'string' ? spell(part) : part));
    const [folded, exact] = [spelled(fold), spelled((part) => this.spelling(part))];
    const prefix = typeof folded[0] === 'string' ? folded[0] : '';
    const fits = remembering((other) => fitsPattern(folded, other));
    const accepts = (other: string): boolean => other.startsWith(prefix) && fits(other);
    return {
      probe: { kind: 'pattern', key: JSON.stringify(['wildcards', folded]), prefix, accepts },
      accepts,
      acceptsWritten: this.#ifExacting((other) => fitsPattern(exact, other)),
    };
  }

  #ifExacting(test: (spelling: string) => boolean): Term['acceptsWritten'] {
    return this.#isExacting ? (written) => test(this.spelling(written)) : undefined;
  }
}

function sharedLength(left: string, right: string): number {
  let length = 0;
  while (length < left.length && left[length] === right[length]) length++;
  return length;
}
