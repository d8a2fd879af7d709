import { unitAt } from '../base/units.ts';
import { budget } from './budget.ts';
import { codepointRank, compareCodepoints, hasSurrogates } from './codepoints.ts';

/*
 * Sorting through a comparison function is slow. So rows are sorted by one double each, which is a
 * number or a few characters of a text. Only the rows that tie get a further double.
 */

/** One key for each row. Texts are in the order of their codepoints. No number is NaN. */
export type SortColumn = { descending: boolean } & (
  | { numbers: readonly number[]; texts?: undefined }
  | { texts: readonly string[] }
);

/** A double holds three UTF-16 units, each counted from 1 so that 0 can stand for the end. */
const UNITS = 3;
const UNIT_BASE = 2 ** 17;
/** Texts that agree this far are compared whole, which is quicker on long ones. */
const LONGEST_PREFIX = 8 * UNITS;
const MOST_INSERTED = 12;

/** Ranks the indexes of `keys`, which `compare` compares. Equal keys get equal ranks. */
export function rankBy(
  keys: readonly unknown[],
  compare: (left: number, right: number) => number,
): number[] {
  const ranks = keys.map(() => 0);
  const order = keys.map((_, index) => index).sort(compare);
  for (let place = 1; place < order.length; place++) {
    const isTie = compare(order[place - 1], order[place]) === 0;
    ranks[order[place]] = isTie ? ranks[order[place - 1]] : place;
  }
  return ranks;
}

function rankTexts(texts: readonly string[]): number[] {
  if (texts.some(hasSurrogates))
    return rankBy(texts, (left, right) => compareCodepoints(texts[left], texts[right]));
  return rankBy(texts, (left, right) =>
    texts[left] < texts[right] ? -1 : Number(texts[left] !== texts[right]),
  );
}

function packedUnits(text: string, offset: number): number {
  const { length } = text;
  let key = 0;
  for (let at = offset; at < offset + UNITS; at++)
    key = key * UNIT_BASE + (at < length ? codepointRank(unitAt(text, at)) + 1 : 0);
  return key;
}

class Sorter {
  /** By place: the row, and the double that it is being sorted by. */
  readonly #rows: Int32Array;
  readonly #keys: Float64Array;
  readonly #equalRows: Int32Array;
  readonly #greaterRows: Int32Array;
  readonly #greaterKeys: Float64Array;

  constructor(capacity: number) {
    this.#rows = new Int32Array(capacity);
    this.#keys = new Float64Array(capacity);
    this.#equalRows = new Int32Array(capacity);
    this.#greaterRows = new Int32Array(capacity);
    this.#greaterKeys = new Float64Array(capacity);
  }

  order(columns: readonly SortColumn[], count: number): number[] {
    const rows = this.#rows;
    for (let row = 0; row < count; row++) rows[row] = row;
    this.#sortFrom(columns, 0, 0, 0, count);
    const order: number[] = [];
    for (let place = 0; place < count; place++) order.push(rows[place]);
    return order;
  }

  /** Sorts places whose rows tie in the columns before `index`, and in `offset` units of that one. */
  #sortFrom(
    columns: readonly SortColumn[],
    index: number,
    offset: number,
    from: number,
    to: number,
  ): void {
    const keys = this.#keys;
    const column = columns[index];
    this.#load(column, offset, from, to);
    this.#quicksort(from, to);
    const isPartial = column.texts !== undefined && offset < LONGEST_PREFIX;
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && keys[end] === keys[start]) end++;
      if (end - start === 1) continue;
      if (isPartial && column.texts[this.#rows[start]].length >= offset + UNITS)
        this.#sortFrom(columns, index, offset + UNITS, start, end);
      else if (index + 1 < columns.length) this.#sortFrom(columns, index + 1, 0, start, end);
    }
  }

  #load(column: SortColumn, offset: number, from: number, to: number): void {
    const rows = this.#rows;
    const keys = this.#keys;
    const sign = column.descending ? -1 : 1;
    if (!column.texts) {
      for (let place = from; place < to; place++) keys[place] = sign * column.numbers[rows[place]];
    } else if (offset < LONGEST_PREFIX) {
      for (let place = from; place < to; place++)
        keys[place] = sign * packedUnits(column.texts[rows[place]], offset);
    } else {
      const ranks = rankTexts(Array.from(rows.subarray(from, to), (row) => column.texts[row]));
      for (let place = from; place < to; place++) keys[place] = sign * ranks[place - from];
    }
  }

  /** Stable. The pivot is random, so that no input is slow or deep every time. */
  #quicksort(start: number, end: number): void {
    const rows = this.#rows;
    const keys = this.#keys;
    const equalRows = this.#equalRows;
    const greaterRows = this.#greaterRows;
    const greaterKeys = this.#greaterKeys;
    let from = start;
    while (end - from > MOST_INSERTED) {
      budget.spend((end - from) >> 3);
      const pivot = keys[from + Math.floor(Math.random() * (end - from))];
      let less = from;
      let equal = 0;
      let greater = 0;
      // Each row is written to all three parts and counted in one: a branch would be mispredicted.
      for (let place = from; place < end; place++) {
        const key = keys[place];
        const row = rows[place];
        keys[less] = greaterKeys[greater] = key;
        rows[less] = equalRows[equal] = greaterRows[greater] = row;
        less += +(key < pivot);
        equal += +(key === pivot);
        greater += +(key > pivot);
      }
      for (let each = 0; each < equal; each++) {
        keys[less + each] = pivot;
        rows[less + each] = equalRows[each];
      }
      for (let each = 0; each < greater; each++) {
        keys[less + equal + each] = greaterKeys[each];
        rows[less + equal + each] = greaterRows[each];
      }
      this.#quicksort(from, less);
      from = less + equal;
    }
    this.#insert(from, end);
  }

  #insert(from: number, to: number): void {
    const rows = this.#rows;
    const keys = this.#keys;
    for (let next = from + 1; next < to; next++) {
      const key = keys[next];
      const row = rows[next];
      let place = next;
      for (; place > from && keys[place - 1] > key; place--) {
        keys[place] = keys[place - 1];
        rows[place] = rows[place - 1];
      }
      keys[place] = key;
      rows[place] = row;
    }
  }
}

/** Making typed arrays costs more than a short sort, so short sorts share them. */
const SHARED_ROWS = 1024;
let shared: Sorter | undefined;

/** The numbers of `count` rows in their stable order. There is at least one column. */
export function sortRows(columns: readonly SortColumn[], count: number): number[] {
  const sorter = count <= SHARED_ROWS ? (shared ??= new Sorter(SHARED_ROWS)) : new Sorter(count);
  return sorter.order(columns, count);
}
