import type { SegmentWriter } from './writer.ts';

/** The cells of a term: the last file that has it, plus 1, and its posting there. */
const LAST_FILE = 0;
const LATEST = 1;
/** The cells of a posting. */
const TERM = 0;
const COUNT = 1;
const WIDTH = 2;

export function doubled(cells: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * cells.length);
  larger.set(cells);
  return larger;
}

/**
 * Terms and their files, while a segment is built. Postings are kept as they come and sorted once,
 * because a list for each term would miss the processor's cache at every step.
 */
export class PostingsTable {
  readonly #numbers = new Map<string, number>();
  #terms = new Int32Array(1024 * WIDTH);
  #postings = new Int32Array(1024 * WIDTH);
  #used = 0;
  /** For each file, where its postings start. */
  readonly #starts: number[] = [];

  /** Roughly, with the keys and the room for sorting. */
  get bytes(): number {
    return 8 * this.#used + 128 * this.#numbers.size;
  }

  term(key: string): number {
    let term = this.#numbers.get(key);
    if (term === undefined) {
      this.#numbers.set(key, (term = this.#numbers.size));
      if (term * WIDTH === this.#terms.length) this.#terms = doubled(this.#terms);
    }
    return term;
  }

  /** Files come in rising order. A term that comes again in a file adds `repeat` to its count. */
  add(term: number, file: number, repeat: 0 | 1): void {
    const terms = this.#terms;
    const at = term * WIDTH;
    if (terms[at + LAST_FILE] === file + 1) {
      this.#postings[terms[at + LATEST] + COUNT] += repeat;
      return;
    }
    const posting = this.#used;
    while (this.#starts.length <= file) this.#starts.push(posting);
    if (posting === this.#postings.length) this.#postings = doubled(this.#postings);
    this.#used += WIDTH;
    this.#postings[posting + TERM] = term;
    this.#postings[posting + COUNT] = 1;
    terms[at + LAST_FILE] = file + 1;
    terms[at + LATEST] = posting;
  }

  writeTo(writer: SegmentWriter): void {
    const { sorted, ends } = this.#byTerm();
    for (const key of [...this.#numbers.keys()].sort()) {
      const term = this.term(key);
      for (let at = term === 0 ? 0 : ends[term - 1]; at < ends[term]; at += WIDTH)
        writer.posting(sorted[at], sorted[at + COUNT]);
      writer.endTerm(key);
    }
  }

  /** A counting sort. Each posting then has its file in place of its term. */
  #byTerm(): { sorted: Int32Array; ends: Int32Array } {
    const postings = this.#postings;
    const ends = new Int32Array(this.#numbers.size + 1);
    for (let at = 0; at < this.#used; at += WIDTH) ends[postings[at + TERM] + 1] += WIDTH;
    for (let term = 1; term < ends.length; term++) ends[term] += ends[term - 1];
    const sorted = new Int32Array(this.#used);
    for (const [file, start] of this.#starts.entries()) {
      for (let at = start, end = this.#starts[file + 1] ?? this.#used; at < end; at += WIDTH) {
        const place = ends[postings[at + TERM]];
        sorted[place] = file;
        sorted[place + COUNT] = postings[at + COUNT];
        ends[postings[at + TERM]] = place + WIDTH;
      }
    }
    return { sorted, ends };
  }
}
