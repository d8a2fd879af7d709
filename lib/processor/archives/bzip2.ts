import type { Origin } from '../../xquery/parsing.ts';
import { damaged, overLimit } from './faults.ts';
import { bunzipped } from './streams/bzip2.ts';
import { readerOf } from './streams/pieces.ts';

/** "BZh", a block size, and the first byte of a block or of the stream's end. */
export function isBzip2(bytes: Uint8Array): boolean {
  const [b, z, h, level, first] = bytes;
  const isNamed = b === 0x42 && z === 0x5a && h === 0x68 && level > 0x30 && level <= 0x39;
  return isNamed && (first === 0x31 || first === 0x17);
}

export function bunzip2(bytes: Uint8Array, maxBytes: number, origin: Origin): Buffer {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for (const piece of bunzipped(readerOf(bytes), (detail) => damaged(origin, 'bzip2', detail))) {
    if ('state' in piece) continue;
    size += piece.length;
    if (size > maxBytes) throw overLimit(origin, maxBytes);
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}
