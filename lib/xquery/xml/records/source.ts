/** Gives the next bytes, which it no longer touches, or undefined at the end. */
export interface Pieces {
  read(): Uint8Array | undefined;
}

/** A file that can be read from any offset. */
export interface Source {
  open(offset: number, unpacking?: string): Pieces;
}

/** At least so many bytes, unless there are no more. */
export function readAtLeast(pieces: Pieces, length: number): Buffer {
  const read: Uint8Array[] = [];
  for (let total = 0; total < length;) {
    const piece = pieces.read();
    if (!piece) break;
    read.push(piece);
    total += piece.length;
  }
  return Buffer.concat(read);
}
