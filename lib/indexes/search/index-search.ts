import type { IndexOptions } from '../../contract/indexes.ts';
import type { WordProbe } from '../../xquery/running.ts';
import type { OpenSegment, SegmentReader } from '../segments/reader.ts';
import { Bm25 } from './bm25.ts';

function keyOfProbe(probe: WordProbe): string[] {
  if (probe.kind === 'pattern') return [probe.kind, probe.key];
  return [probe.kind, probe.folded, probe.kind === 'stem' ? probe.language : ''];
}

function keyOfWords(words: readonly WordProbe[]): string {
  return JSON.stringify(words.map(keyOfProbe));
}

/** An index's segments, for one evaluation. All that reads them may throw `Damage`. */
export class IndexSearch {
  readonly options: IndexOptions;
  readonly segments: readonly OpenSegment[];
  readonly reader: SegmentReader;
  readonly #rankings = new Map<string, Bm25>();

  constructor(options: IndexOptions, segments: readonly OpenSegment[], reader: SegmentReader) {
    this.options = options;
    this.segments = segments;
    this.reader = reader;
  }

  /** What `relevance` has given before. It reads nothing. */
  knownRelevance(words: readonly WordProbe[]): Bm25 | undefined {
    return this.#rankings.get(keyOfWords(words));
  }

  relevance(words: readonly WordProbe[]): Bm25 | undefined {
    if (!this.options.fullText) return undefined;
    const key = keyOfWords(words);
    const ranking =
      this.#rankings.get(key) ?? new Bm25(words, this.options, this.segments, this.reader);
    this.#rankings.set(key, ranking);
    return ranking;
  }
}
