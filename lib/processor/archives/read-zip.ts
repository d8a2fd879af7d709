/** Reads the central directory, which has the sizes even where a data descriptor was written. */
import { crc32, inflateRawSync } from 'node:zlib';
import { asBuffer, InputError, type Origin } from '../../xquery/parsing.ts';
import { budget } from '../../xquery/running.ts';
import { quote } from '../../xquery/values.ts';
import { bunzip2 } from './bzip2.ts';
import type { Entry } from './entry.ts';
import { damaged } from './faults.ts';
import { decodeName } from './names.ts';
import { EXTRA_FIELDS, fromDosTime, LENGTHS, METHODS, SIGNATURES } from './zip-format.ts';

const IS_ENCRYPTED = 1;
const IN_ZIP64 = 0xffff_ffff;
const LONGEST_COMMENT = 0xffff;
const UNIX = { system: 3, typeMask: 0o170000, link: 0o120000 };
/** Deflate cannot pack more tightly than this. */
const BEST_RATIO = 1032;

const OTHER_METHODS: Readonly<Record<number, string>> = {
  6: 'Implode',
  9: 'Deflate64',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'XZ',
  98: 'PPMd',
};

interface Directory {
  start: number;
  length: number;
  count: number;
}

/** What the directory says of an entry's bytes. */
export interface Packed {
  name: string;
  flags: number;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  offset: number;
}

export type ZipEntry = Packed & Omit<Entry, 'unpack'>;

/** An archive that need not be in memory. `read` gives less where it ends. */
interface ZipFile {
  size: number;
  read(start: number, length: number): Buffer;
}

export function isZip(bytes: Uint8Array): boolean {
  // An entry, the end of an empty archive, or the mark of one that might have been split.
  const start = asBuffer(bytes).toString('hex', 0, 6);
  return /^504b(0304|0506|0708|3030504b)/.test(start);
}

function has(bytes: Buffer, at: number, record: keyof typeof SIGNATURES): boolean {
  const isInside = at >= 0 && at + LENGTHS[record] <= bytes.length;
  return isInside && bytes.readUInt32LE(at) === SIGNATURES[record];
}

function uint64(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function findEnd(bytes: Buffer, origin: Origin): number {
  const last = bytes.length - LENGTHS.end;
  for (let at = last; at >= Math.max(0, last - LONGEST_COMMENT); at--) {
    if (has(bytes, at, 'end') && at + bytes.readUInt16LE(at + 20) <= last) return at;
  }
  throw damaged(origin, 'ZIP', 'its directory is missing');
}

function findDirectory(file: ZipFile, origin: Origin): Directory {
  const tail = Math.min(file.size, LENGTHS.locator64 + LENGTHS.end + LONGEST_COMMENT);
  const bytes = file.read(file.size - tail, tail);
  const end = findEnd(bytes, origin);
  const locator = end - LENGTHS.locator64;
  const wide = has(bytes, locator, 'locator64')
    ? file.read(uint64(bytes, locator + 8), LENGTHS.end64)
    : Buffer.alloc(0);
  const is64 = has(wide, 0, 'end64');
  if ((is64 ? wide.readUInt32LE(16) : bytes.readUInt16LE(end + 4)) !== 0)
    throw new InputError(origin, 'It is one part of a split ZIP archive. Join the parts first.');
  return is64
    ? {
        start: uint64(wide, 48),
        length: uint64(wide, 40),
        count: uint64(wide, 32),
      }
    : {
        start: bytes.readUInt32LE(end + 16),
        length: bytes.readUInt32LE(end + 12),
        count: bytes.readUInt16LE(end + 10),
      };
}

function extraField(fields: Buffer, id: number): Buffer | undefined {
  for (let at = 0; at + 4 <= fields.length;) {
    const end = at + 4 + fields.readUInt16LE(at + 2);
    if (fields.readUInt16LE(at) === id) return fields.subarray(at + 4, end);
    at = end;
  }
  return undefined;
}

function nameOf(written: Buffer, extra: Buffer, origin: Origin): string {
  const unicode = extraField(extra, EXTRA_FIELDS.unicodeName);
  // The checksum shows that no tool has renamed the entry since.
  const isCurrent = unicode && unicode.length > 5 && unicode.readUInt32LE(1) === crc32(written);
  return decodeName(isCurrent ? unicode.subarray(5) : written, 'cp437', origin);
}

function modifiedOf(header: Buffer, extra: Buffer): number {
  const stamp = extraField(extra, EXTRA_FIELDS.timestamp);
  const isExact = stamp && stamp.length >= 5 && stamp[0] & 1;
  return isExact ? stamp.readInt32LE(1) * 1000 : fromDosTime(header.readUInt32LE(12));
}

/** The numbers at these places of a header, of which ZIP64 has the large ones in an extra field. */
function numbersIn(header: Buffer, extra: Buffer, places: number[]): number[] {
  let wide = extraField(extra, EXTRA_FIELDS.zip64);
  return places.map((at) => {
    const narrow = header.readUInt32LE(at);
    if (narrow !== IN_ZIP64 || !wide || wide.length < 8) return narrow;
    const value = uint64(wide, 0);
    wide = wide.subarray(8);
    return value;
  });
}

/** What the header before an entry's bytes says. With a data descriptor, its numbers may be zero. */
export function localEntry(
  header: Buffer,
  origin: Origin,
): Omit<Packed, 'offset'> & { isZip64: boolean } {
  const nameEnd = LENGTHS.local + header.readUInt16LE(26);
  const extra = header.subarray(nameEnd);
  const [size, packedSize] = numbersIn(header, extra, [22, 18]);
  return {
    name: nameOf(header.subarray(LENGTHS.local, nameEnd), extra, origin),
    flags: header.readUInt16LE(6),
    method: header.readUInt16LE(8),
    checksum: header.readUInt32LE(14),
    size,
    packedSize,
    isZip64: extraField(extra, EXTRA_FIELDS.zip64) !== undefined,
  };
}

function readEntry(header: Buffer, origin: Origin): ZipEntry {
  const nameEnd = LENGTHS.central + header.readUInt16LE(28);
  const extra = header.subarray(nameEnd, nameEnd + header.readUInt16LE(30));
  const name = nameOf(header.subarray(LENGTHS.central, nameEnd), extra, origin);
  const [size, packedSize, offset] = numbersIn(header, extra, [24, 20, 42]);
  const [flags, method] = [header.readUInt16LE(8), header.readUInt16LE(10)];
  const checksum = header.readUInt32LE(16);
  const isLink =
    header[5] === UNIX.system && (header.readUInt16LE(40) & UNIX.typeMask) === UNIX.link;
  return {
    name,
    kind: /[\\/]$/.test(name) ? 'folder' : isLink ? 'other' : 'file',
    size,
    packedSize,
    modified: modifiedOf(header, extra),
    isCompressed: method !== METHODS.stored,
    flags,
    method,
    checksum,
    offset,
  };
}

export function readDirectory(file: ZipFile, origin: Origin): ZipEntry[] {
  const { start, length, count } = findDirectory(file, origin);
  const bytes = file.read(start, length);
  const entries: ZipEntry[] = [];
  // By its length, since some tools let the count of entries wrap round at 65,536.
  for (let at = 0; at < length;) {
    budget.spend(50);
    if (!has(bytes, at, 'central'))
      throw damaged(origin, 'ZIP', `its directory is malformed at byte ${start + at}`);
    entries.push(readEntry(bytes.subarray(at), origin));
    at += [28, 30, 32].reduce((sum, each) => sum + bytes.readUInt16LE(at + each), LENGTHS.central);
  }
  if (entries.length < count) throw damaged(origin, 'ZIP', 'its directory lacks some entries');
  return entries;
}

export function readZip(input: Uint8Array, origin: Origin): Entry[] {
  const bytes = asBuffer(input);
  const read = (start: number, length: number): Buffer => bytes.subarray(start, start + length);
  return readDirectory({ size: bytes.length, read }, origin).map((entry) => {
    const { name, kind, size, packedSize, modified, isCompressed } = entry;
    return {
      name,
      kind,
      size,
      packedSize,
      modified,
      isCompressed,
      unpack: () => unpack(bytes, entry, origin),
    };
  });
}

export function checkReadable(
  { name, flags, method, packedSize }: Omit<Packed, 'offset'>,
  origin: Origin,
): void {
  if (flags & IS_ENCRYPTED)
    throw new InputError(origin, `${quote(name)} is encrypted. Pack it without a password.`);
  if (packedSize === 0 || Object.values(METHODS).includes(method)) return;
  const named = OTHER_METHODS[method] ?? `the method ${method}`;
  const reason = `${quote(name)} is packed with ${named}, which is not supported. Pack it with Deflate.`;
  throw new InputError(origin, reason);
}

function unpack(bytes: Buffer, entry: Packed, origin: Origin): Uint8Array {
  const { name, offset, size, packedSize } = entry;
  checkReadable(entry, origin);
  if (!has(bytes, offset, 'local')) throw damaged(origin, 'ZIP', `${quote(name)} is missing`);
  const start =
    offset + LENGTHS.local + bytes.readUInt16LE(offset + 26) + bytes.readUInt16LE(offset + 28);
  const content = expand(bytes.subarray(start, start + packedSize), entry, origin);
  budget.spend(100 + (size >>> 4));
  if (content?.length !== size)
    throw damaged(origin, 'ZIP', `${quote(name)} does not unpack to its stated ${size} bytes`);
  if (crc32(content) !== entry.checksum)
    throw damaged(origin, 'ZIP', `the checksum of ${quote(name)} is wrong`);
  return content;
}

/** Undefined if the data is faulty, or holds more than the directory states. */
function expand(data: Buffer, entry: Packed, origin: Origin): Uint8Array | undefined {
  const { method, size } = entry;
  if (method === METHODS.stored || data.length === 0) return data;
  if (method === METHODS.deflate) return inflate(data, size);
  try {
    return bunzip2(data, size, origin);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function inflate(data: Buffer, size: number): Buffer | undefined {
  if (size > data.length * BEST_RATIO) return undefined;
  try {
    // One chunk of the right size spares joining many.
    return inflateRawSync(data, { maxOutputLength: size + 1, chunkSize: Math.max(size + 1, 64) });
  } catch {
    return undefined;
  }
}
