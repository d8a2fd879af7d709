import type { Files, FileStates, WriteOutput } from './sink.ts';

const PIECE_BYTES = 1 << 20;
/** For the buffers of all folders together. */
const MOST_BYTES = 16 << 20;
const FIRST_BYTES = 4096;
/** A UTF-16 code unit takes up to three bytes of UTF-8. */
const WIDEST = 3;

export type Text = string | Uint8Array;

export interface Framing {
  head: Text;
  tail: Text;
}

interface Pending {
  folder: string;
  buffer: Buffer;
  length: number;
}

const NO_BUFFER = Buffer.alloc(0);

/** Text is encoded at once, since a string that was cut from the input would keep all that alive. */
export class TextFiles implements Files<Text> {
  readonly #files = new Map<string, Pending>();
  readonly #framing: Framing;
  readonly #write: WriteOutput;
  #reserved = 0;

  constructor(framing: Framing, write: WriteOutput, resumed: FileStates) {
    this.#framing = framing;
    this.#write = write;
    for (const [folder] of resumed)
      this.#files.set(folder, { folder, buffer: NO_BUFFER, length: 0 });
  }

  open(folder: string): Pending {
    let file = this.#files.get(folder);
    if (file) return file;
    file = { folder, buffer: NO_BUFFER, length: 0 };
    this.#files.set(folder, file);
    this.#append(file, this.#framing.head);
    return file;
  }

  add(folder: string, text: Text): void {
    const file = this.open(folder);
    this.#append(file, text);
    if (file.length >= PIECE_BYTES) this.#flush(file);
    if (this.#reserved > MOST_BYTES) this.#releaseAll();
  }

  suspend(): FileStates {
    this.#releaseAll();
    return Array.from(this.#files.keys(), (folder) => [folder, '']);
  }

  finish(): void {
    for (const file of this.#files.values()) {
      this.#append(file, this.#framing.tail);
      // Even a file without content must be made.
      this.#flush(file);
    }
  }

  #append(file: Pending, text: Text): void {
    const isString = typeof text === 'string';
    const needed = file.length + text.length * (isString ? WIDEST : 1);
    if (needed > file.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(needed, file.buffer.length * 2, FIRST_BYTES));
      file.buffer.copy(larger, 0, 0, file.length);
      this.#reserved += larger.length - file.buffer.length;
      file.buffer = larger;
    }
    if (isString) file.length += file.buffer.write(text, file.length);
    else {
      file.buffer.set(text, file.length);
      file.length += text.length;
    }
  }

  #flush(file: Pending): void {
    const piece = Buffer.from(file.buffer.subarray(0, file.length));
    file.length = 0;
    this.#write(file.folder, piece);
  }

  #releaseAll(): void {
    for (const file of this.#files.values()) {
      if (file.length > 0) this.#flush(file);
      file.buffer = NO_BUFFER;
    }
    this.#reserved = 0;
  }
}
