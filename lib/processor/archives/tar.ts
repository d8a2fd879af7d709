/** POSIX and GNU tar: a header block for each entry, and then its bytes, in blocks of 512. */
import { asBuffer, InputError, type Origin } from '../../xquery/parsing.ts';
import { budget } from '../../xquery/running.ts';
import { quote } from '../../xquery/values.ts';
import type { Entry, NewEntry } from './entry.ts';
import { damaged } from './faults.ts';
import { decodeName } from './names.ts';
import { type PieceReader, readerOf } from './streams/pieces.ts';

export const BLOCK = 512;
const LONGEST_EXTENSION = 16 * 2 ** 20;

/** Where each field of a header starts and ends. */
const FIELDS = {
  name: [0, 100],
  mode: [100, 108],
  user: [108, 116],
  group: [116, 124],
  size: [124, 136],
  modified: [136, 148],
  checksum: [148, 156],
  type: [156, 157],
  magic: [257, 265],
  prefix: [345, 500],
} as const;

type Field = keyof typeof FIELDS;

const POSIX_MAGIC = 'ustar\u000000';
const LATEST_SECOND = 8 ** 11 - 1;

function untilZero(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

function textIn(header: Buffer, field: Field): Buffer {
  return untilZero(header.subarray(...FIELDS[field]));
}

/** Octal, or binary behind a set top bit. NaN if it is neither. */
function numberIn(header: Buffer, field: Field): number {
  const bytes = header.subarray(...FIELDS[field]);
  if (bytes[0] === 0x80) return bytes.subarray(1).reduce((sum, byte) => sum * 256 + byte, 0);
  return Number(`0o0${untilZero(bytes).toString('latin1').trim()}`);
}

function checksumOf(header: Buffer): number {
  const [start, end] = FIELDS.checksum;
  return header.reduce((sum, byte, at) => sum + (at >= start && at < end ? 0x20 : byte), 0);
}

function isHeader(block: Buffer): boolean {
  return block.length === BLOCK && numberIn(block, 'checksum') === checksumOf(block);
}

export function isTar(bytes: Uint8Array): boolean {
  return isHeader(asBuffer(bytes).subarray(0, BLOCK));
}

/** An archive without entries has only its end mark. Alone, it could be any run of zeros. */
export function isEmptyTar(bytes: Uint8Array): boolean {
  return bytes.length > 0 && bytes.length % BLOCK === 0 && bytes.every((byte) => byte === 0);
}

/** Records of the form "LENGTH key=value\n", which override the next header's fields. */
function readRecords(bytes: Buffer, into: Map<string, string>, origin: Origin): void {
  for (let at = 0; at < bytes.length && bytes[at] !== 0;) {
    budget.spend(10);
    const space = bytes.indexOf(' ', at);
    const end = at + Number(bytes.toString('latin1', at, space));
    const equals = bytes.indexOf('=', space);
    if (!(space > at && equals > space && end > equals && end <= bytes.length))
      throw damaged(origin, 'TAR', 'an extended header is malformed');
    into.set(
      bytes.toString('utf8', space + 1, equals),
      bytes.toString('utf8', equals + 1, end - 1),
    );
    at = end;
  }
}

function nameIn(header: Buffer, origin: Origin): string {
  const isPosix = header.toString('latin1', ...FIELDS.magic) === POSIX_MAGIC;
  const parts = [...(isPosix ? [textIn(header, 'prefix')] : []), textIn(header, 'name')];
  return parts
    .filter((part) => part.length > 0)
    .map((part) => decodeName(part, 'ISO-8859-1', origin))
    .join('/');
}

function kindOf(type: string, name: string): Entry['kind'] {
  if (type === '5' || type === 'D' || name.endsWith('/')) return 'folder';
  return ['', '0', '7', 'S'].includes(type) ? 'file' : 'other';
}

export function tarPadding(size: number): number {
  return (BLOCK - (size % BLOCK)) % BLOCK;
}

/** Reads the headers of an entry, and stops before its bytes. Undefined at the end mark. */
export function nextTarEntry(
  input: PieceReader,
  origin: Origin,
): Omit<Entry, 'unpack'> | undefined {
  const overrides = new Map<string, string>();
  for (;;) {
    budget.spend(100);
    const at = input.position;
    const header = input.peek(BLOCK).subarray(0, BLOCK);
    if (header.length === 0) throw damaged(origin, 'TAR', 'its end mark is missing');
    if (header.every((byte) => byte === 0)) return undefined;
    if (!isHeader(header)) throw damaged(origin, 'TAR', `the header at byte ${at} is malformed`);
    input.advance(BLOCK);
    const type = textIn(header, 'type').toString('latin1');
    const name = overrides.get('path') ?? nameIn(header, origin);
    const size = Number(overrides.get('size') ?? numberIn(header, 'size'));
    if (!Number.isSafeInteger(size) || size < 0)
      throw damaged(origin, 'TAR', `the size of ${quote(name)} is malformed`);
    // Extended and global headers, long names and link targets, and a volume's label are no entries.
    if (['x', 'L', 'g', 'K', 'V'].includes(type)) {
      const content = size <= LONGEST_EXTENSION ? input.take(size) : undefined;
      if (!content) throw damaged(origin, 'TAR', `${quote(name)} ends early`);
      input.skip(tarPadding(size));
      if (type === 'x') readRecords(content, overrides, origin);
      if (type === 'L') overrides.set('path', decodeName(untilZero(content), 'ISO-8859-1', origin));
      continue;
    }
    if (type === 'S' || [...overrides.keys()].some((key) => key.includes('.sparse.'))) {
      const reason = `${quote(name)} is a sparse file. Pack it without the option --sparse.`;
      throw new InputError(origin, reason);
    }
    const seconds = Number(overrides.get('mtime') ?? numberIn(header, 'modified'));
    const modified = Math.abs(seconds) <= LATEST_SECOND ? Math.floor(seconds * 1000) : undefined;
    return { name, kind: kindOf(type, name), size, modified, isCompressed: false };
  }
}

export function readTar(bytes: Uint8Array, origin: Origin): Entry[] {
  const input = readerOf(bytes);
  const entries: Entry[] = [];
  for (let entry = nextTarEntry(input, origin); entry; entry = nextTarEntry(input, origin)) {
    const content = input.take(entry.size);
    if (!content) throw damaged(origin, 'TAR', `${quote(entry.name)} ends early`);
    input.skip(tarPadding(entry.size));
    entries.push({ ...entry, unpack: () => content });
  }
  return entries;
}

function blocksOf(name: string, type: string, bytes: Uint8Array, modified: number): Uint8Array[] {
  const header = Buffer.alloc(BLOCK);
  const put = (field: Field, value: string | number): void => {
    const [start, end] = FIELDS[field];
    const text =
      typeof value === 'string' ? value : value.toString(8).padStart(end - start - 1, '0');
    header.write(text, start, end - start);
  };
  put('name', name);
  put('mode', type === '5' ? 0o755 : 0o644);
  put('user', 0);
  put('group', 0);
  put('size', bytes.length);
  put('modified', Math.min(Math.max(0, Math.floor(modified / 1000)), LATEST_SECOND));
  put('type', type);
  put('magic', POSIX_MAGIC);
  put('checksum', checksumOf(header));
  return [header, bytes, new Uint8Array(tarPadding(bytes.length))];
}

function pathRecord(name: string): Buffer {
  const rest = ` path=${name}\n`;
  const length = Buffer.byteLength(rest);
  // The length counts its own digits.
  return Buffer.from(`${length + String(length + String(length).length).length}${rest}`);
}

export function writeTar(entries: readonly NewEntry[]): Buffer {
  const blocks = entries.flatMap(({ name, bytes, modified }) => {
    budget.spend(100);
    const fits = /^[ -~]{1,100}$/.test(name);
    return [
      ...(fits ? [] : blocksOf('PaxHeader', 'x', pathRecord(name), modified)),
      ...blocksOf(name, name.endsWith('/') ? '5' : '0', bytes, modified),
    ];
  });
  return Buffer.concat([...blocks, new Uint8Array(2 * BLOCK)]);
}
