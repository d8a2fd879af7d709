// oxlint-disable-next-line typescript/triple-slash-reference -- the package ships no types
/// <reference path="../seek-bzip.d.ts" />
import Bunzip from 'seek-bzip';
import { budget } from '../../../xquery/running.ts';
import type { PieceReader, Pieces } from './pieces.ts';

const CHUNK_BYTES = 1 << 18;

/** The start of a block, which depends on no other. */
export interface Bzip2State {
  at: number;
  bit: number;
  /** The stream's first four bytes, and its checksum so far. */
  header: string;
  checksum: number;
}

/** One stream, a block at a time. No byte is given before its block's checksum has been verified. */
export function* bunzipStream(
  input: PieceReader,
  fault: (detail: string) => Error,
  from?: Bzip2State,
): Pieces<Bzip2State> {
  const header = from?.header ?? input.take(4)?.toString('latin1');
  if (header === undefined) throw fault('it ends early');
  const source = {
    read: (into: Buffer): number => into.write(header, 'latin1'),
    readByte(): number {
      const byte = input.byte();
      if (byte === undefined) throw fault('it ends early');
      return byte;
    },
  };
  const sink = new BlockSink();
  try {
    // In a bundle, the import is a stand-in that only forwards properties.
    const decoder = new (Bunzip.prototype.constructor as typeof Bunzip)(source, sink);
    const { reader } = decoder;
    reader.read(from?.bit ?? 0);
    decoder.streamCRC = from?.checksum ?? 0;
    for (;;) {
      budget.check();
      const [at, bit] = reader.hasByte
        ? [input.position - 1, reader.bitOffset]
        : [input.position, 0];
      yield { state: { at, bit, header, checksum: decoder.streamCRC } };
      if (!decoder._init_block()) break;
      decoder._read_bunzip();
      yield* sink.take();
    }
    if (reader.read(32) >>> 0 !== decoder.streamCRC)
      throw fault(`the checksum before byte ${input.position} is wrong`);
  } catch (error) {
    if (!(error instanceof Error && 'errorCode' in error)) throw error;
    throw fault(`there is a fault before byte ${input.position}`);
  }
}

/** Joins all the streams, of which parallel compressors write many. */
export function* bunzipped(
  input: PieceReader,
  fault: (detail: string) => Error,
  from?: Bzip2State,
): Pieces<Bzip2State> {
  yield* bunzipStream(input, fault, from);
  while (input.skipPadding()) yield* bunzipStream(input, fault);
}

class BlockSink {
  readonly #full: Uint8Array[] = [];
  #chunk = new Uint8Array(0);
  #used = 0;

  writeByte(byte: number): void {
    if (this.#used === this.#chunk.length) {
      if (this.#used > 0) this.#full.push(this.#chunk);
      this.#chunk = new Uint8Array(CHUNK_BYTES);
      this.#used = 0;
      budget.check();
    }
    this.#chunk[this.#used++] = byte;
  }

  take(): Uint8Array[] {
    const last = this.#chunk.subarray(0, this.#used);
    this.#chunk = this.#chunk.subarray(this.#used);
    this.#used = 0;
    return [...this.#full.splice(0), last];
  }
}
