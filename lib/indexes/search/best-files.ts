import { budget } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import type { FileNumber, OpenSegment } from '../segments/reader.ts';

export interface Hits {
  segment: OpenSegment;
  /** Rising, and so in the order of their paths. */
  files: number[];
  scores: Float64Array;
}

/** Hits by falling score, and then by path. Only those that are taken, and their ties, are looked up. */
export class BestFiles<File extends { path: string }> {
  readonly length: number;
  readonly #hits: readonly Hits[];
  readonly #lookUp: (files: FileNumber[]) => File[];
  readonly #risingScores: Float64Array;
  #best: File[] = [];

  constructor(hits: readonly Hits[], lookUp: (files: FileNumber[]) => File[]) {
    this.#hits = hits;
    this.#lookUp = lookUp;
    this.length = hits.reduce((sum, { files }) => sum + files.length, 0);
    this.#risingScores = new Float64Array(this.length);
    let filled = 0;
    for (const { scores } of hits) {
      this.#risingScores.set(scores, filled);
      filled += scores.length;
    }
    this.#risingScores.sort();
  }

  slice(start: number, end: number): File[] {
    const known = this.#best.length;
    if (end > known && known < this.length)
      this.#best = this.#top(Math.min(this.length, Math.max(end, 2 * known)));
    return this.#best.slice(start, end);
  }

  #top(count: number): File[] {
    const lowest = this.#risingScores[this.length - count];
    const chosen: FileNumber[] = [];
    const chosenScores: number[] = [];
    for (const { segment, files, scores } of this.#hits) {
      let ties = 0;
      for (let at = 0; at < files.length; at++) {
        if (scores[at] < lowest || (scores[at] === lowest && ++ties > count)) continue;
        chosen.push([segment, files[at]]);
        chosenScores.push(scores[at]);
      }
    }
    budget.spend(this.length);
    return this.#lookUp(chosen)
      .map((file, index) => ({ file, score: chosenScores[index] }))
      .sort((a, b) => b.score - a.score || compareCodepoints(a.file.path, b.file.path))
      .slice(0, count)
      .map(({ file }) => file);
  }
}
