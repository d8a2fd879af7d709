import type { RecordPosition } from '../../contract/exports.ts';
import type { XNode } from '../../xquery/trees.ts';

/** A file's bytes, unpacked, in pieces of any size. */
export interface ByteStream {
  /** Undefined at the end. The piece is the caller's to keep. */
  read(): Uint8Array | undefined;
}

/** A stored file, or standard input. */
export interface ByteSource {
  /** Whether a stream can start anywhere at no cost, as in a stored file that is not compressed. */
  readonly isSeekable: boolean;
  /** `unpacking` is what `checkpoint` gave for this offset. */
  open(offset: number, unpacking?: string): ByteStream;
  /** For an offset that the latest stream has passed within the last few megabytes. */
  checkpoint(offset: number): string | undefined;
}

/** The records of a stretch, each in a small tree of its own, under its ancestors and their attributes. */
export interface Records {
  next(): XNode | undefined;
  /** Of the start tag of the record that `next` gave last. */
  readonly offset: number;
  /** Of the first record from the stretch's start on. */
  start(): RecordPosition | undefined;
  /** Where to go on, with the line ends passed so far. Undefined at the file's end. */
  position(): RecordPosition | undefined;
  lines(): number;
}
