/** What the layers of a packed file are made of. Each takes pieces from the one below it. */

/** Plain data with which a layer can start again at this point of its output. */
export interface Mark<State> {
  state: State;
}

export type Pieces<State = unknown, Result = void> = Generator<
  Uint8Array | Mark<State>,
  Result,
  undefined
>;

/** A file's own bytes from an offset on. Its marks are offsets. */
export type RawLayer = (from?: number) => Pieces<number>;

export function* withState<Inner, Outer>(
  pieces: Pieces<Inner, unknown>,
  wrap: (state: Inner) => Outer,
): Pieces<Outer> {
  for (const piece of pieces) yield 'state' in piece ? { state: wrap(piece.state) } : piece;
}

/** Reads pieces in the amounts that a format asks for. */
export class PieceReader {
  /** Of the next byte. */
  position: number;
  readonly #pieces: Pieces;
  #buffer: Buffer = Buffer.alloc(0);
  #used = 0;
  #mark: (Mark<unknown> & { position: number }) | undefined;

  constructor(pieces: Pieces, position = 0) {
    this.#pieces = pieces;
    this.position = position;
  }

  /** All that is in hand, which is at least `least` bytes unless the end comes first. */
  peek(least = 1): Buffer {
    while (this.#buffer.length - this.#used < least && this.#fill());
    return this.#buffer.subarray(this.#used);
  }

  /** Over bytes that `peek` has shown. */
  advance(length: number): void {
    this.#used += length;
    this.position += length;
  }

  /** Undefined if fewer are left. */
  take(length: number): Buffer | undefined {
    const bytes = this.peek(length);
    if (bytes.length < length) return undefined;
    this.advance(length);
    return bytes.subarray(0, length);
  }

  /** Undefined at the end. */
  byte(): number | undefined {
    if (this.#used === this.#buffer.length && this.peek().length === 0) return undefined;
    this.position++;
    return this.#buffer[this.#used++];
  }

  /** The next `length` bytes, with the marks among them. */
  *stretch(length: number): Pieces<{ below: unknown; left: number }> {
    let left = length;
    while (left > 0) {
      const bytes = this.peek().subarray(0, left);
      if (bytes.length === 0) break;
      if (this.#mark?.position === this.position)
        yield { state: { below: this.#mark.state, left } };
      this.advance(bytes.length);
      left -= bytes.length;
      yield bytes;
    }
  }

  /** Says whether there were so many. */
  skip(length: number): boolean {
    const end = this.position + length;
    while (this.position < end && this.peek().length > 0)
      this.advance(Math.min(this.peek().length, end - this.position));
    return this.position === end;
  }

  /** Passes the zeros with which tapes and some tools pad a file. Says whether anything follows. */
  skipPadding(): boolean {
    for (let bytes = this.peek(); bytes.length > 0; bytes = this.peek()) {
      const at = bytes.findIndex((byte) => byte !== 0);
      this.advance(at < 0 ? bytes.length : at);
      if (at >= 0) return true;
    }
    return false;
  }

  #fill(): boolean {
    for (let next = this.#pieces.next(); !next.done; next = this.#pieces.next()) {
      const [piece, rest] = [next.value, this.#buffer.subarray(this.#used)];
      if ('state' in piece) {
        this.#mark = { state: piece.state, position: this.position + rest.length };
        continue;
      }
      this.#buffer =
        rest.length > 0
          ? Buffer.concat([rest, piece])
          : Buffer.from(piece.buffer, piece.byteOffset, piece.length);
      this.#used = 0;
      return true;
    }
    return false;
  }
}

export function readerOf(bytes: Uint8Array): PieceReader {
  function* whole(): Pieces {
    yield bytes;
  }
  return new PieceReader(whole());
}
