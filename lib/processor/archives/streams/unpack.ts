/** Unpacks a file of any size, by its content, in memory that does not grow with it. */
import { InputError, isGzip } from '../../../xquery/parsing.ts';
import { isBzip2 } from '../bzip2.ts';
import { damaged } from '../faults.ts';
import { isZip, type ZipEntry } from '../read-zip.ts';
import { BLOCK as TAR_BLOCK, isTar } from '../tar.ts';
import { bunzipped, type Bzip2State } from './bzip2.ts';
import type { DocumentJoiner } from './documents.ts';
import { gunzipped, type GzipState } from './gzip.ts';
import { PieceReader, type Pieces, type RawLayer, withState } from './pieces.ts';
import { tarDocuments, type TarState } from './tar.ts';
import { pipedZipDocuments, zipDocuments, type ZipState } from './zip.ts';

/** So many first bytes tell the format. */
export const HEAD_BYTES = TAR_BLOCK;

export interface PackedFile {
  head(): Uint8Array;
  raw: RawLayer;
  /** Absent for a pipe. */
  zipDirectory?(): ZipEntry[];
}

export type UnpackState = { zip: ZipState } | { tar: TarState } | { below: unknown };

export function isPacked(head: Uint8Array): boolean {
  return isTar(head) || isZip(head) || isGzip(head) || isBzip2(head);
}

export function* unpacked(
  file: PackedFile,
  joiner: DocumentJoiner,
  from?: UnpackState,
): Pieces<UnpackState> {
  const head = file.head();
  if (isZip(head) && !isTar(head)) {
    if (file.zipDirectory) {
      const state = from && 'zip' in from ? from.zip : undefined;
      const documents = zipDocuments(file.raw, file.zipDirectory(), joiner, state);
      yield* withState(documents, (zip) => ({ zip }));
    } else {
      for (const piece of pipedZipDocuments(file.raw, joiner)) if (!('state' in piece)) yield piece;
    }
    return;
  }
  const inTar = from && 'tar' in from ? from.tar : undefined;
  const below = from && 'below' in from ? from.below : inTar?.below;
  const input = new PieceReader(decompressed(file, joiner, below));
  if (inTar || (!from && isTar(input.peek(TAR_BLOCK)))) {
    yield* withState(tarDocuments(input, joiner, inTar), (tar) => ({ tar }));
  } else if (joiner.entry === undefined) {
    yield* withState(input.stretch(Infinity), (state) => ({ below: state.below }));
  } else {
    throw new InputError(joiner.origin, 'It is no ZIP or TAR archive, so it has no entries.');
  }
}

/** `from` is a mark that the same file has given. */
function decompressed(file: PackedFile, { origin }: DocumentJoiner, from: unknown): Pieces {
  const head = file.head();
  if (isTar(head) || !isPacked(head)) return file.raw(from as number | undefined);
  if (isGzip(head)) return gunzipped(file.raw, origin, from as GzipState | undefined);
  const state = from as Bzip2State | undefined;
  const input = new PieceReader(file.raw(state?.at), state?.at);
  return bunzipped(input, (detail) => damaged(origin, 'bzip2', detail), state);
}
