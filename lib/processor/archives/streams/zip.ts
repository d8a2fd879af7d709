import { crc32 } from 'node:zlib';
import { InputError, type Origin } from '../../../xquery/parsing.ts';
import { quote } from '../../../xquery/values.ts';
import { damaged } from '../faults.ts';
import { checkedName } from '../names.ts';
import { checkReadable, localEntry, type Packed, type ZipEntry } from '../read-zip.ts';
import { LENGTHS, METHODS, SIGNATURES } from '../zip-format.ts';
import { bunzipStream, type Bzip2State } from './bzip2.ts';
import { type DeflateState, inflate, type Inflated } from './deflate.ts';
import type { DocumentJoiner } from './documents.ts';
import { PieceReader, type Pieces, type RawLayer, withState } from './pieces.ts';

const HAS_DESCRIPTOR = 8;
const DESCRIPTOR = 0x08074b50;

/** With what the entry has given so far. */
type EntryState = Inflated & (DeflateState | { at: number; bzip2?: Bzip2State });

export interface ZipState {
  index: number;
  within: EntryState;
}

/** The documents of a stored ZIP, in the order of their names, as `collection` has them. */
export function* zipDocuments(
  raw: RawLayer,
  directory: ZipEntry[],
  joiner: DocumentJoiner,
  from?: ZipState,
): Pieces<ZipState> {
  const { origin } = joiner;
  const files = directory
    .filter(({ kind }) => kind === 'file')
    .map((entry) => ({ ...entry, name: checkedName(entry.name, origin) }));
  // Of several with one name, the last counts.
  const entries = joiner.chosen([...new Map(files.map((file) => [file.name, file])).values()]);
  entries.sort((left, right) => (left.name < right.name ? -1 : 1));
  let input: PieceReader | undefined;
  function readerAt(offset: number): PieceReader {
    // Neighbours mostly follow each other, and then share a range.
    const gap = input ? offset - input.position : -1;
    if (input && gap >= 0 && gap <= input.peek(0).length) input.advance(gap);
    else input = new PieceReader(raw(offset), offset);
    return input;
  }
  for (let index = from?.index ?? 0; index < entries.length; index++) {
    const entry = entries[index];
    const within = index === from?.index ? from.within : undefined;
    const reader = readerAt(within?.at ?? entry.offset);
    if (!within && !readHeader(reader, origin))
      throw damaged(origin, 'ZIP', `${quote(entry.name)} is missing`);
    const content = verified(unpack(reader, entry, origin, within), () => entry, origin);
    const marked = withState(content, (state) => ({ index, within: state }));
    yield* within ? marked : joiner.document(entry.name, marked);
  }
  joiner.checkFound();
}

/** The documents of a ZIP whose directory, at its end, is out of reach. They come in its order. */
export function* pipedZipDocuments(raw: RawLayer, joiner: DocumentJoiner): Pieces {
  const { origin } = joiner;
  const input = new PieceReader(raw());
  for (let found = readHeader(input, origin); found; found = readHeader(input, origin)) {
    const entry = found;
    const name = checkedName(entry.name, origin);
    const hasDescriptor = entry.flags & HAS_DESCRIPTOR;
    const isWanted = joiner.wants(name) && !/[\\/]$/.test(entry.name);
    if (!isWanted && !hasDescriptor) {
      input.skip(entry.packedSize);
      continue;
    }
    if (hasDescriptor && entry.method === METHODS.stored && entry.size === 0) {
      const next = input.peek(4);
      const reason = `Only the end of this ZIP says how long ${quote(name)} is. Read it from a file, not from a pipe.`;
      if (next.length >= 4 && next.readUInt32LE() !== DESCRIPTOR)
        throw new InputError(origin, reason);
    }
    const stated = ({ size }: Inflated): Stated =>
      hasDescriptor ? readDescriptor(input, entry, size, origin) : entry;
    const content = verified(unpack(input, entry, origin), stated, origin);
    if (isWanted) yield* joiner.document(name, content);
    else while (!content.next().done);
  }
  const signature = input.take(4)?.readUInt32LE();
  if (signature !== SIGNATURES.central && signature !== SIGNATURES.end)
    throw damaged(origin, 'ZIP', 'its directory is missing');
  joiner.checkFound();
}

type Stated = Pick<Packed, 'name' | 'size' | 'checksum'>;
type LocalEntry = ReturnType<typeof localEntry>;

function readHeader(input: PieceReader, origin: Origin): LocalEntry | undefined {
  const fixed = input.peek(LENGTHS.local);
  if (fixed.length < LENGTHS.local || fixed.readUInt32LE() !== SIGNATURES.local) return undefined;
  const header = input.take(LENGTHS.local + fixed.readUInt16LE(26) + fixed.readUInt16LE(28));
  return header && localEntry(header, origin);
}

function readDescriptor(
  input: PieceReader,
  entry: LocalEntry,
  size: number,
  origin: Origin,
): Stated {
  const start = input.peek(4);
  if (start.length >= 4 && start.readUInt32LE() === DESCRIPTOR) input.advance(4);
  const isWide = entry.isZip64 || size >= 0xffff_ffff;
  const fields = input.take(isWide ? 20 : 12);
  if (!fields) throw damaged(origin, 'ZIP', `${quote(entry.name)} ends early`);
  const stated = isWide ? Number(fields.readBigUInt64LE(12)) : fields.readUInt32LE(8);
  return { name: entry.name, checksum: fields.readUInt32LE(), size: stated };
}

function* verified(
  content: Pieces<EntryState, Inflated>,
  stated: (found: Inflated) => Stated,
  origin: Origin,
): Pieces<EntryState> {
  const found = yield* content;
  const { name, size, checksum } = stated(found);
  if (found.size !== size)
    throw damaged(origin, 'ZIP', `${quote(name)} does not unpack to its stated ${size} bytes`);
  if (found.checksum !== checksum)
    throw damaged(origin, 'ZIP', `the checksum of ${quote(name)} is wrong`);
}

function* unpack(
  input: PieceReader,
  entry: Omit<Packed, 'offset'>,
  origin: Origin,
  from?: EntryState,
): Pieces<EntryState, Inflated> {
  checkReadable(entry, origin);
  const fault = (detail: string): Error =>
    damaged(origin, 'ZIP', `in ${quote(entry.name)}, ${detail}`);
  if (entry.method === METHODS.deflate)
    return yield* inflate(input, fault, from && 'window' in from ? from : undefined);
  let { size, checksum } = from ?? { size: 0, checksum: 0 };
  const pieces: Pieces<{ at: number; bzip2?: Bzip2State }> =
    entry.method === METHODS.bzip2
      ? withState(
          bunzipStream(input, fault, from && 'bzip2' in from ? from.bzip2 : undefined),
          (bzip2) => ({ at: bzip2.at, bzip2 }),
        )
      : withState(input.stretch(entry.size - size), () => ({ at: input.position }));
  for (const piece of pieces) {
    if ('state' in piece) yield { state: { ...piece.state, size, checksum } };
    else if (piece.length > 0) {
      size += piece.length;
      checksum = crc32(piece, checksum);
      yield piece;
    }
  }
  return { size, checksum };
}
