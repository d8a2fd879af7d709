import type { IndexOptions } from '../../contract/indexes.ts';
import { fold } from '../../xquery/full-text.ts';
import { budget, type Relevance, type WordProbe } from '../../xquery/running.ts';
import type { Tree } from '../../xquery/trees.ts';
import { eachPosting } from '../segments/layout.ts';
import type { OpenSegment, SegmentReader } from '../segments/reader.ts';
import { eachWordOf } from '../segments/terms.ts';
import { WordTable } from '../segments/word-table.ts';
import { wordLookup, wordTest } from './lookups.ts';
import { fetchPostings } from './postings.ts';

/** BM25's usual `k1` and `b`. */
const SATURATION = 1.2;
const LENGTH_WEIGHT = 0.75;

/**
 * Okapi BM25 for some words. A document gets the very same number from its tree as from the postings,
 * so an order that comes from the index agrees with the scores that a query sees.
 */
export class Bm25 implements Relevance {
  /** By word and segment, how often each file has that word. */
  readonly #counts: Uint32Array[][];
  readonly #rarities: number[];
  readonly #averageLength: number;
  readonly #tests: ((folded: string) => boolean)[];
  /** Each list of the probes that stand for some word. Most words have the first, which is empty. */
  readonly #probeLists: number[][] = [[]];
  readonly #words = new WordTable((word) => {
    const folded = fold(word);
    const probes = this.#tests.flatMap((test, probe) => (test(folded) ? probe : []));
    return probes.length === 0 ? 0 : this.#probeLists.push(probes) - 1;
  });
  /** By the tree's id. */
  readonly #scores = new Map<number, number>();

  constructor(
    words: readonly WordProbe[],
    options: IndexOptions,
    segments: readonly OpenSegment[],
    reader: SegmentReader,
  ) {
    this.#tests = words.map(wordTest);
    this.#counts = words.map(() => segments.map(({ files }) => new Uint32Array(files)));
    const holders = words.map(() => 0);
    const lookups = words.map((word) => wordLookup(word, options));
    fetchPostings(lookups, segments, reader, (word, segment, postings) => {
      const counts = this.#counts[word][segment];
      eachPosting(postings, (file, count) => {
        if (counts[file] === 0) holders[word]++;
        counts[file] += count;
      });
    });
    const files = segments.reduce((sum, segment) => sum + segment.files, 0);
    this.#rarities = holders.map((count) => Math.log(1 + (files - count + 0.5) / (count + 0.5)));
    this.#averageLength = segments.reduce((sum, { head }) => sum + head.words, 0) / files || 1;
  }

  score(document: Tree): number {
    let score = this.#scores.get(document.id);
    if (score !== undefined) return score;
    const counts = this.#tests.map(() => 0);
    let length = 0;
    eachWordOf(document, (start, end) => {
      length++;
      for (const probe of this.#probeLists[this.#words.get(document.text, start, end)])
        counts[probe]++;
    });
    budget.spend(length);
    score = this.#scoreOf(length, (word) => counts[word]);
    this.#scores.set(document.id, score);
    return score;
  }

  scoreOfFile(segment: number, file: number, length: number): number {
    return this.#scoreOf(length, (word) => this.#counts[word][segment][file]);
  }

  #scoreOf(length: number, countOf: (word: number) => number): number {
    const damping =
      SATURATION * (1 - LENGTH_WEIGHT + (LENGTH_WEIGHT * length) / this.#averageLength);
    let sum = 0;
    for (let word = 0; word < this.#rarities.length; word++) {
      const count = countOf(word);
      sum += (this.#rarities[word] * count * (SATURATION + 1)) / (count + damping);
    }
    return sum / (1 + sum);
  }
}
