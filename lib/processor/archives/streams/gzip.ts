import { isGzip, type Origin } from '../../../xquery/parsing.ts';
import { damaged } from '../faults.ts';
import { GZIP_FLAGS, GZIP_HEADER_BYTES } from '../gzip.ts';
import { type DeflateState, inflate } from './deflate.ts';
import { PieceReader, type Pieces, type RawLayer } from './pieces.ts';

const DEFLATE = 8;

/** Within a member, or at the start of one. */
export type GzipState = DeflateState | { at: number };

/** Joins all the members. */
export function* gunzipped(raw: RawLayer, origin: Origin, from?: GzipState): Pieces<GzipState> {
  const fault = (detail: string): Error => damaged(origin, 'gzip', detail);
  const input = new PieceReader(raw(from?.at), from?.at);
  let within = from && 'window' in from ? from : undefined;
  do {
    if (!within) {
      yield { state: { at: input.position } };
      skipHeader(input, fault);
    }
    const { size, checksum } = yield* inflate(input, fault, within);
    within = undefined;
    const trailer = input.take(8);
    if (!trailer) throw fault('it ends early');
    if (trailer.readUInt32LE(0) !== checksum || trailer.readUInt32LE(4) !== size % 2 ** 32)
      throw fault(`the checksum before byte ${input.position} is wrong`);
  } while (input.skipPadding());
}

function skipHeader(input: PieceReader, fault: (detail: string) => Error): void {
  const take = (length: number): Buffer => {
    const bytes = input.take(length);
    if (!bytes) throw fault('it ends early');
    return bytes;
  };
  const start = input.peek(GZIP_HEADER_BYTES);
  if (!isGzip(start) || start[2] !== DEFLATE || start[3] & GZIP_FLAGS.reserved)
    throw fault(`no member starts at byte ${input.position}`);
  const flags = take(GZIP_HEADER_BYTES)[3];
  if (flags & GZIP_FLAGS.extra) take(take(2).readUInt16LE());
  for (const text of [GZIP_FLAGS.name, GZIP_FLAGS.comment])
    if (flags & text) while (take(1)[0] !== 0);
  if (flags & GZIP_FLAGS.checksum) take(2);
}
