import { gzipSync } from 'node:zlib';
import { asBuffer, type Origin } from '../../xquery/parsing.ts';
import { decodeName, plainName } from './names.ts';

export const GZIP_FLAGS = { checksum: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };
export const GZIP_HEADER_BYTES = 10;

/** What the header of sound gzip data says of the file that was packed. */
export function gzipHeader(input: Uint8Array, origin: Origin): { name: string; modified?: number } {
  const bytes = asBuffer(input);
  const modified = bytes.readUInt32LE(4) * 1000 || undefined;
  if (!(bytes[3] & GZIP_FLAGS.name)) return { name: '', modified };
  const start =
    GZIP_HEADER_BYTES +
    (bytes[3] & GZIP_FLAGS.extra ? 2 + bytes.readUInt16LE(GZIP_HEADER_BYTES) : 0);
  const name = decodeName(bytes.subarray(start, bytes.indexOf(0, start)), 'ISO-8859-1', origin);
  // Only the last step counts, as it does for gunzip.
  const last = plainName(name).split('/').at(-1) ?? '';
  return { name: last === '..' ? '' : last, modified };
}

export function gzip(bytes: Uint8Array, level: number, name = ''): Buffer {
  const packed = gzipSync(bytes, { level });
  if (name === '') return packed;
  packed[3] |= GZIP_FLAGS.name;
  const header = packed.subarray(0, GZIP_HEADER_BYTES);
  return Buffer.concat([header, Buffer.from(`${name}\0`), packed.subarray(GZIP_HEADER_BYTES)]);
}
