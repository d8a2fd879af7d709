import type { SegmentWriter } from './writer.ts';

const FILE = 0;
const COUNT = 1;
const NEXT = 2;
const WIDTH = 3;

/** Terms and their files, while a segment is built. Each term's postings are a chain in one array. */
export class PostingsTable {
  readonly #terms = new Map<string, number>();
  /** For each term, its first and its latest posting. 0 is none. */
  readonly #first: number[] = [];
  readonly #latest: number[] = [];
  #cells = new Int32Array(1024 * WIDTH);
  #used = WIDTH;

  /** Roughly, with the keys. */
  get bytes(): number {
    return 4 * this.#used + 128 * this.#terms.size;
  }

  term(key: string): number {
    let term = this.#terms.get(key);
    if (term === undefined) {
      this.#terms.set(key, (term = this.#first.length));
      this.#first.push(0);
      this.#latest.push(0);
    }
    return term;
  }

  /** Files come in rising order. A term that comes again in a file adds `repeat` to its count. */
  add(term: number, file: number, repeat: 0 | 1): void {
    const latest = this.#latest[term];
    if (latest !== 0 && this.#cells[latest + FILE] === file) {
      this.#cells[latest + COUNT] += repeat;
      return;
    }
    const posting = this.#used;
    if (posting === this.#cells.length) {
      const larger = new Int32Array(2 * posting);
      larger.set(this.#cells);
      this.#cells = larger;
    }
    this.#used += WIDTH;
    this.#cells[posting + FILE] = file;
    this.#cells[posting + COUNT] = 1;
    if (latest === 0) this.#first[term] = posting;
    else this.#cells[latest + NEXT] = posting;
    this.#latest[term] = posting;
  }

  writeTo(writer: SegmentWriter): void {
    const cells = this.#cells;
    for (const key of [...this.#terms.keys()].sort()) {
      for (let at = this.#first[this.term(key)]; at !== 0; at = cells[at + NEXT])
        writer.posting(cells[at + FILE], cells[at + COUNT]);
      writer.endTerm(key);
    }
  }
}
