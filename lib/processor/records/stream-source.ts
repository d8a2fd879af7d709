import { InputError } from '../../xquery/parsing.ts';
import { PieceReader, type Pieces } from '../archives/streams/pieces.ts';
import { HEAD_BYTES } from '../archives/streams/unpack.ts';
import type { ByteSource } from './seams.ts';
import { UnpackingSource } from './unpacking-source.ts';

/** The start of a pipe is kept for a while, so that a sample of it can be read twice. */
const KEPT_BYTES = 16 * 2 ** 20;

/** A pipe. `read` gives pieces that it does not use again, and undefined at the end. */
export function streamSource(
  read: () => Uint8Array | undefined,
  label = 'standard input',
): ByteSource {
  const origin = { code: 'FODC0002', label };
  let kept: Uint8Array[] | undefined = [];
  let [pieceCount, byteCount, hasEnded] = [0, 0, false];

  function pieceAt(index: number): Uint8Array | undefined {
    if (index < pieceCount) {
      if (kept) return Buffer.from(kept[index]);
      const reason = 'A pipe can be read only once. Save it as a file first.';
      throw new InputError(origin, reason);
    }
    const piece = hasEnded ? undefined : read();
    hasEnded = !piece;
    if (!piece) return undefined;
    pieceCount++;
    if (byteCount > KEPT_BYTES) kept = undefined;
    byteCount += piece.length;
    kept?.push(Buffer.from(piece));
    return piece;
  }

  function* raw(from = 0): Pieces<number> {
    for (let index = 0, at = 0; ; index++) {
      const piece = pieceAt(index);
      if (!piece) return;
      if (at + piece.length > from) yield piece.subarray(Math.max(0, from - at));
      at += piece.length;
    }
  }

  let start: Uint8Array | undefined;
  const head = (): Uint8Array => (start ??= new PieceReader(raw()).peek(HEAD_BYTES));
  return new UnpackingSource({ raw, head }, origin);
}
