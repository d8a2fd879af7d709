import type { FileContent } from '../../contract/host-calls.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { budget } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import {
  type FileSource,
  type KnownFile,
  LARGEST_BATCHED,
  type Reading,
  type Scanner,
} from './reading.ts';

/** How many files one call fetches: few at `first`, and more while the scan goes on. */
export interface Windows {
  first: number;
  growth: number;
  files: number;
  bytes: number;
}

export const WINDOWS = {
  whole: { first: 512, growth: 1, files: 512, bytes: 16 * MEGABYTE },
  listed: { first: 64, growth: 4, files: 512, bytes: 4 * MEGABYTE },
  indexed: { first: 64, growth: 4, files: 8192, bytes: 4 * MEGABYTE },
  ranked: { first: 16, growth: 2, files: 8192, bytes: 4 * MEGABYTE },
} satisfies Record<string, Windows>;

/** An array, or a list that is looked up as far as it is taken. */
export interface FileList {
  readonly length: number;
  slice(start: number, end: number): readonly KnownFile[];
}

/** Parses the files of a list as they are asked for, and fetches the following ones with them. */
export class Scan implements Scanner {
  readonly #reading: Reading;
  readonly source: FileSource;
  readonly #files: FileList;
  readonly #windows: Windows;
  readonly #fetched = new Map<string, FileContent | null>();
  /** The stretch of the list that the last call covered, and the most files that it could take. */
  #window = { start: 0, end: 0, files: 0 };

  constructor(reading: Reading, source: FileSource, files: FileList, windows: Windows) {
    this.#reading = reading;
    this.source = source;
    this.#files = files;
    this.#windows = windows;
  }

  file(index: number): KnownFile {
    const files = this.#files;
    return Array.isArray(files) ? files[index] : files.slice(index, index + 1)[0];
  }

  /** Undefined for a missing file. */
  document(index: number): XNode | undefined {
    budget.spend(1);
    const file = this.file(index);
    const ready = this.#reading.ready(file);
    if (ready) return ready;
    if (!this.#fetched.has(file.path) && this.#lacks(file)) this.#fetch(index);
    const content = this.#fetched.get(file.path);
    this.#fetched.delete(file.path);
    return this.#reading.scanned(this, index, content);
  }

  #lacks(file: KnownFile): boolean {
    return file.size <= LARGEST_BATCHED && !this.#reading.isAtHand(file);
  }

  #fetch(index: number): void {
    const { first, growth, files: most, bytes: mostBytes } = this.#windows;
    const last = this.#window;
    const goesOn = index >= last.end && index < last.end + last.files;
    const goesBack = index < last.start && index >= last.start - last.files;
    const isFresh = last.files === 0 || this.#fetched.size === 0;
    // A query that jumps about would use little of a window.
    const files =
      goesOn || goesBack ? Math.min(Math.max(last.files * growth, 2), most) : isFresh ? first : 1;
    const start = goesBack ? Math.max(0, index + 1 - files) : index;
    const stretch = this.#files.slice(start, Math.min(start + files, this.#files.length));
    const wanted: KnownFile[] = [];
    let [covered, bytes] = [0, 0];
    for (const file of goesBack ? stretch.slice(0, index + 1 - start).reverse() : stretch) {
      if (bytes >= mostBytes) break;
      covered++;
      if (!this.#lacks(file)) continue;
      wanted.push(file);
      bytes += file.size;
    }
    if (files > 1) this.#fetched.clear();
    const contents = this.source.read(wanted);
    wanted.forEach(({ path }, place) => this.#fetched.set(path, contents[place]));
    const from = goesBack ? index + 1 - covered : index;
    this.#window = { start: from, end: from + covered, files };
  }
}
