/** Up to this many pieces, concatenating is cheaper than keeping a list. */
const FEW_PIECES = 24;
const PIECES_IN_A_CHUNK = 2048;

/** Joins any number of strings without keeping an object alive for each. */
export class TextBuffer {
  length = 0;
  #joined = '';
  #count = 0;
  #pieces: string[] | undefined;

  add(piece: string): void {
    this.length += piece.length;
    if (this.#count < FEW_PIECES) {
      this.#count++;
      this.#joined += piece;
    } else if ((this.#pieces ??= []).push(piece) === PIECES_IN_A_CHUNK) {
      this.#joined += this.#pieces.join('');
      this.#pieces = [];
    }
  }

  toString(): string {
    return this.#pieces ? this.#joined + this.#pieces.join('') : this.#joined;
  }
}
