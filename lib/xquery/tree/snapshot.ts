import { nameId, names } from './names.ts';
import { type Columns, Tree, type TreeInfo } from './tree.ts';

/**
 * A tree as bytes, to be stored or passed to another thread. All numbers are little-endian 32-bit:
 *
 *     magic, format version, CRC-32 of all that follows, length of the description
 *     the description, as JSON in UTF-8, padded to a multiple of four bytes
 *     the five columns, with names numbered as the description lists them
 *     the text and the values, each in Latin-1 or UTF-16
 */
export const SNAPSHOT_VERSION = 1;

const MAGIC = 0x54_4c_51_58;
const HEADER_BYTES = 16;
const CHECKED_FROM = 12;
const COLUMNS = ['tags', 'parents', 'sizes', 'textAt', 'valueAt'] as const;

interface StringLayout {
  encoding: 'latin1' | 'utf16le';
  bytes: number;
}

interface Description {
  /** The closing row included. */
  rows: number;
  names: [uri: string, local: string, prefix: string][];
  text: StringLayout;
  values: StringLayout;
  info: Omit<TreeInfo, 'idAttributes' | 'idrefAttributes'>;
  idAttributes?: string[];
  idrefAttributes?: string[];
}

function checksum(snapshot: Uint8Array): number {
  return process.getBuiltinModule('node:zlib').crc32(snapshot.subarray(CHECKED_FROM));
}

function layoutOf(text: string): StringLayout {
  return /[^\0-\xff]/.test(text)
    ? { encoding: 'utf16le', bytes: text.length * 2 }
    : { encoding: 'latin1', bytes: text.length };
}

function columnsAt(snapshot: Uint8Array, offset: number, rows: number): Columns {
  const column = (index: number): Int32Array =>
    new Int32Array(snapshot.buffer, snapshot.byteOffset + offset + index * rows * 4, rows);
  return {
    tags: column(0),
    parents: column(1),
    sizes: column(2),
    textAt: column(3),
    valueAt: column(4),
  };
}

/** Name numbers belong to a thread, so a snapshot has its own. */
function renumber(tags: Int32Array, numbers: { readonly [id: number]: number }): void {
  for (let row = 0; row < tags.length; row++) {
    tags[row] = (numbers[tags[row] >> 3] << 3) | (tags[row] & 7);
  }
}

/** The result owns its buffer, so it can be transferred. Row `tree.root + n` becomes row `n`. */
export function encodeSnapshot(tree: Tree): Uint8Array {
  const { root, text, values } = tree;
  const rows = tree.sizes[root] + 1;
  const used: Description['names'] = [];
  const numbers: Record<number, number> = {};
  for (let row = root; row < root + rows - 1; row++) {
    const id = tree.tags[row] >> 3;
    numbers[id] ??= used.push([names[id].uri, names[id].local, names[id].prefix]) - 1;
  }
  const { idAttributes, idrefAttributes, ...info } = tree.info;
  const description: Description = {
    rows,
    names: used,
    text: layoutOf(text),
    values: layoutOf(values),
    info,
    idAttributes: idAttributes && Array.from(idAttributes),
    idrefAttributes: idrefAttributes && Array.from(idrefAttributes),
  };
  const json = JSON.stringify(description);
  const jsonBytes = Math.ceil(Buffer.byteLength(json) / 4) * 4;
  const columnsOffset = HEADER_BYTES + jsonBytes;
  const textOffset = columnsOffset + rows * COLUMNS.length * 4;
  const valuesOffset = textOffset + description.text.bytes;
  const snapshot = Buffer.allocUnsafeSlow(valuesOffset + description.values.bytes);

  snapshot.fill(' ', HEADER_BYTES, columnsOffset).write(json, HEADER_BYTES);
  const columns = columnsAt(snapshot, columnsOffset, rows);
  for (const name of COLUMNS) columns[name].set(tree[name].subarray(root, root + rows));
  renumber(columns.tags.subarray(0, -1), numbers);
  columns.tags[rows - 1] = columns.parents[rows - 1] = columns.sizes[rows - 1] = 0;
  snapshot.write(text, textOffset, description.text.encoding);
  snapshot.write(values, valuesOffset, description.values.encoding);
  snapshot.writeUInt32LE(MAGIC, 0);
  snapshot.writeUInt32LE(SNAPSHOT_VERSION, 4);
  snapshot.writeUInt32LE(jsonBytes, 12);
  snapshot.writeUInt32LE(checksum(snapshot), 8);
  return snapshot;
}

/**
 * Undefined if the bytes are damaged, or of another format version. With `takeOver`, the tree may
 * change them and keep them as its columns, which spares copying the greater part.
 */
export function decodeSnapshot(bytes: Uint8Array, takeOver = false): Tree | undefined {
  const snapshot = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const isIntact =
    snapshot.length > HEADER_BYTES &&
    snapshot.readUInt32LE(0) === MAGIC &&
    snapshot.readUInt32LE(4) === SNAPSHOT_VERSION &&
    snapshot.readUInt32LE(8) === checksum(snapshot);
  if (!isIntact) return undefined;
  const columnsOffset = HEADER_BYTES + snapshot.readUInt32LE(12);
  const description = JSON.parse(
    snapshot.toString('utf8', HEADER_BYTES, columnsOffset),
  ) as Description;
  const { rows, text, values, idAttributes, idrefAttributes } = description;
  const textOffset = columnsOffset + rows * COLUMNS.length * 4;
  const valuesOffset = textOffset + text.bytes;

  const cells = snapshot.subarray(columnsOffset, textOffset);
  const isKept = takeOver && cells.byteOffset % 4 === 0;
  const columns = columnsAt(isKept ? cells : new Uint8Array(cells), 0, rows);
  const numbers = Int32Array.from(description.names, ([uri, local, prefix]) =>
    nameId(uri, local, prefix),
  );
  renumber(columns.tags.subarray(0, -1), numbers);
  const info: TreeInfo = { ...description.info };
  if (idAttributes) info.idAttributes = new Set(idAttributes);
  if (idrefAttributes) info.idrefAttributes = new Set(idrefAttributes);
  return new Tree(
    columns,
    0,
    snapshot.toString(text.encoding, textOffset, valuesOffset),
    snapshot.toString(values.encoding, valuesOffset),
    info,
  );
}
