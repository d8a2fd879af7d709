import { unitsBetween } from '../base/units.ts';
import type { Tree } from '../values/tree.ts';

/** Up to this many pieces, concatenating is cheaper than keeping a list. */
const FEW_PIECES = 24;
const PIECES_IN_A_CHUNK = 2048;

/** Joins any number of strings without keeping an object alive for each. */
export class TextBuffer {
  length = 0;
  #joined = '';
  #count = 0;
  #pieces: string[] | undefined;
  /** The tree from whose text a range is still to be added. */
  #source: Tree | undefined;
  #start = 0;
  #end = 0;

  add(piece: string): void {
    if (this.#source) this.#addRange(this.#source);
    this.length += piece.length;
    this.#join(piece);
  }

  /** A rewrite copies one text node after another, and such ranges become one piece. */
  addTextOf(tree: Tree, start: number, end: number): void {
    if (this.#source !== tree || this.#end !== start) {
      if (this.#source) this.#addRange(this.#source);
      this.#source = tree;
      this.#start = start;
    }
    this.#end = end;
    this.length += end - start;
  }

  #addRange(tree: Tree): void {
    this.#source = undefined;
    this.#join(tree.lasting(unitsBetween(tree.text, this.#start, this.#end)));
  }

  #join(piece: string): void {
    if (this.#count < FEW_PIECES) {
      this.#count++;
      this.#joined += piece;
    } else if ((this.#pieces ??= []).push(piece) === PIECES_IN_A_CHUNK) {
      this.#joined += this.#pieces.join('');
      this.#pieces = [];
    }
  }

  toString(): string {
    if (this.#source) this.#addRange(this.#source);
    return this.#pieces ? this.#joined + this.#pieces.join('') : this.#joined;
  }
}
