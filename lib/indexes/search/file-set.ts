/** A set of the files of one segment, as a bit for each. */
export class FileSet {
  readonly #words: Int32Array;

  constructor(files: number) {
    this.#words = new Int32Array(Math.ceil(files / 32));
  }

  static ofRange(files: number, start: number, end: number): FileSet {
    const set = new FileSet(files);
    let file = start;
    for (; file < end && file % 32 !== 0; file++) set.add(file);
    const whole = Math.max(file, end - (end % 32));
    set.#words.fill(-1, file / 32, whole / 32);
    for (file = whole; file < end; file++) set.add(file);
    return set;
  }

  get size(): number {
    let size = 0;
    for (const word of this.#words) {
      if (word === -1) size += 32;
      else for (let rest = word; rest !== 0; rest &= rest - 1) size++;
    }
    return size;
  }

  add(file: number): void {
    this.#words[file >>> 5] |= 1 << file;
  }

  delete(file: number): void {
    this.#words[file >>> 5] &= ~(1 << file);
  }

  has(file: number): boolean {
    return (this.#words[file >>> 5] & (1 << file)) !== 0;
  }

  addAll(other: FileSet): this {
    for (let at = 0; at < this.#words.length; at++) this.#words[at] |= other.#words[at];
    return this;
  }

  keepOnly(other: FileSet): this {
    for (let at = 0; at < this.#words.length; at++) this.#words[at] &= other.#words[at];
    return this;
  }

  /** In rising order. */
  toArray(): number[] {
    const files: number[] = [];
    for (let at = 0; at < this.#words.length; at++) {
      for (let rest = this.#words[at]; rest !== 0; rest &= rest - 1)
        files.push(32 * at + 31 - Math.clz32(rest & -rest));
    }
    return files;
  }
}
