/**
 * Inflates at zlib's speed, with marks. A block depends only on the 32 kB before it, but it may
 * start within a byte, and Node does not say where. So we stop at the ends of blocks until we find
 * one, about one in eight, from whose next whole byte a second inflater gives the same output.
 */
import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { budget } from '../../../xquery/running.ts';
import { Inflater } from './inflater.ts';
import type { PieceReader, Pieces } from './pieces.ts';

const WINDOW_BYTES = 1 << 15;
const OUTPUT_BYTES = 1 << 20;
const MARK_EVERY_BYTES = 8 << 20;
/** What two inflaters must agree on. */
const PROOF_BYTES = 1024;
const DYNAMIC_BLOCK = 2;

export interface Inflated {
  size: number;
  checksum: number;
}

export interface DeflateState extends Inflated {
  at: number;
  /** Deflated, in base64. */
  window: string;
}

/** Something must follow the data, as it does in gzip and ZIP, since only that shows its end. */
export function* inflate(
  input: PieceReader,
  fault: (detail: string) => Error,
  from?: DeflateState,
): Pieces<DeflateState, Inflated> {
  let window: Buffer = from ? inflateRawSync(Buffer.from(from.window, 'base64')) : Buffer.alloc(0);
  let { size, checksum } = from ?? { size: 0, checksum: 0 };
  let [markedSize, isStuck] = [size, false];
  let room = Buffer.alloc(0);
  const inflater = new Inflater(from && window);
  try {
    for (;;) {
      const bytes = input.peek();
      if (bytes.length === 0) throw fault('it ends early');
      // A file may have very many small members.
      if (room.length < WINDOW_BYTES)
        room = Buffer.allocUnsafe(Math.min(OUTPUT_BYTES, 2 * WINDOW_BYTES + size));
      const wantsMark: boolean = size - markedSize >= MARK_EVERY_BYTES && !isStuck;
      const expected = wantsMark ? outputOfBlockAt(bytes, window) : undefined;
      const step = inflater.write(
        wantsMark ? constants.Z_BLOCK : constants.Z_NO_FLUSH,
        bytes,
        room,
      );
      if (!step)
        throw fault(
          `there is a fault between bytes ${input.position} and ${input.position + bytes.length}`,
        );
      const output = room.subarray(0, step.written);
      room = room.subarray(step.written);
      if (expected?.equals(output.subarray(0, PROOF_BYTES))) {
        const packed = deflateRawSync(window).toString('base64');
        yield { state: { at: input.position, size, checksum, window: packed } };
        markedSize = size;
      }
      input.advance(step.read);
      isStuck = step.read === 0 && step.written === 0;
      if (isStuck && !wantsMark) return { size, checksum };
      budget.spend(100 + (step.written >>> 4));
      if (output.length === 0) continue;
      size += output.length;
      checksum = crc32(output, checksum);
      window = Buffer.concat([window, output.subarray(-WINDOW_BYTES)]).subarray(-WINDOW_BYTES);
      yield output;
    }
  } finally {
    inflater.close();
  }
}

/** The start of it, if a block with its own codes seems to start here. Other kinds prove too little. */
function outputOfBlockAt(bytes: Buffer, window: Buffer): Buffer | undefined {
  if (((bytes[0] >> 1) & 3) !== DYNAMIC_BLOCK) return undefined;
  const [trial, output] = [new Inflater(window), Buffer.allocUnsafe(PROOF_BYTES)];
  const step = trial.write(constants.Z_BLOCK, bytes, output);
  trial.close();
  return step?.written === PROOF_BYTES ? output : undefined;
}
