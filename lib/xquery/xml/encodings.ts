import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError, type Origin, placeInText, placeInUtf8 } from './input-error.ts';

/** iconv-lite also answers to these names, which are not character encodings. */
const NOT_ENCODINGS = new Set(['base64', 'hex', 'binary']);

const SIMPLE_NAMES: Readonly<Record<string, string>> = {
  ucs2: 'utf16',
  iso10646ucs2: 'utf16',
  unicode: 'utf16',
  ucs4: 'utf32',
  iso10646ucs4: 'utf32',
};

/** One spelling for `UTF-8`, `utf8` and the like. */
export function simpleName(encoding: string): string {
  const name = encoding.toLowerCase().replace(/[^a-z0-9]/g, '');
  return Object.hasOwn(SIMPLE_NAMES, name) ? SIMPLE_NAMES[name] : name;
}

/** Whether it is UTF-8, UTF-16 or UTF-32. */
export function isUnicode(encoding: string): boolean {
  return /^utf(8|(16|32)([lb]e)?)$/.test(simpleName(encoding));
}

export function canEncode(encoding: string): boolean {
  if (isUnicode(encoding)) return true;
  const name = simpleName(encoding);
  return !NOT_ENCODINGS.has(name) && !(name in Object.prototype) && iconv.encodingExists(name);
}

/** The one encoding in real use that the platform reads and iconv-lite does not. */
const ISO_2022_JP = 'iso2022jp';

export function canDecode(encoding: string): boolean {
  return canEncode(encoding) || simpleName(encoding) === ISO_2022_JP;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Writes no byte-order mark. Plain UTF-16 and UTF-32 are big-endian. */
export function encode(text: string, encoding: string): Buffer {
  const name = simpleName(encoding);
  if (name === 'utf8') return Buffer.from(text);
  return iconv.encode(text, name === 'utf16' || name === 'utf32' ? `${name}be` : name);
}

/** Tells which characters an encoding can hold. */
export function repertoireOf(encoding: string): (character: string) => boolean {
  const name = simpleName(encoding);
  const known = new Map<string, boolean>([['\ufffd', false]]);
  return (character) => {
    let fits = known.get(character);
    if (fits === undefined) {
      fits = iconv.decode(iconv.encode(character, name), name) === character;
      known.set(character, fits);
    }
    return fits;
  };
}

/** The offset of the first byte that does not begin a correct UTF-8 sequence. */
function firstBadUtf8(bytes: Uint8Array): number {
  let offset = 0;
  while (offset < bytes.length) {
    const lead = bytes[offset];
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (length > 1 && !isUtf8(bytes.subarray(offset, offset + length))) break;
    offset += length;
  }
  return offset;
}

/** `advice` says how this kind of file names its encoding. */
export function checkUtf8(bytes: Uint8Array, origin: Origin, advice: string): void {
  if (isUtf8(bytes)) return;
  const offset = firstBadUtf8(bytes);
  const byte = bytes[offset].toString(16).toUpperCase();
  throw new InputError(
    origin,
    `The byte 0x${byte} is not valid UTF-8 here. Save the file as UTF-8, or ${advice}.`,
    placeInUtf8(bytes, offset),
  );
}

function indexOfMisfit(text: string, bytes: Buffer, name: string): number {
  if (name.startsWith('utf16')) {
    const lone = text.search(/\p{Surrogate}/u);
    return lone < 0 && bytes.length % 2 === 1 ? text.length : lone;
  }
  const replaced = text.indexOf('\ufffd');
  const mayBeMeant = replaced >= 0 && (name === 'gb18030' || name.startsWith('utf32'));
  return mayBeMeant && encode(text, name).equals(bytes) ? -1 : replaced;
}

/** As UTF-8, the text before the first bytes that do not fit. */
export function validStart(bytes: Buffer, encoding: string): Buffer {
  const name = simpleName(encoding);
  if (name === 'utf8') return bytes.subarray(0, firstBadUtf8(bytes));
  const text = decodeReplacing(bytes, name);
  return Buffer.from(text.slice(0, Math.max(0, indexOfMisfit(text, bytes, name))));
}

/** An unknown encoding counts as UTF-8. */
export function decodeReplacing(bytes: Buffer, encoding: string): string {
  const name = simpleName(encoding);
  if (name === ISO_2022_JP) return new TextDecoder('iso-2022-jp').decode(bytes);
  return canEncode(name) ? iconv.decode(bytes, name, { stripBOM: false }) : bytes.toString();
}

/** Refuses bytes that do not fit, where other decoders would put a replacement character. */
export function decodeStrictly(
  bytes: Buffer,
  encoding: string,
  origin: Origin,
  advice: string,
): string {
  const name = simpleName(encoding);
  if (name === 'utf8') {
    checkUtf8(bytes, origin, advice);
    return bytes.toString();
  }
  if (!canDecode(encoding)) {
    throw new InputError(origin, `The encoding "${encoding}" is unknown. Save the file as UTF-8.`);
  }
  const text = decodeReplacing(bytes, name);
  const misfit = indexOfMisfit(text, bytes, name);
  if (misfit < 0) return text;
  const fix = isUtf8(bytes)
    ? 'The file seems to be UTF-8: name that as its encoding.'
    : 'The file is damaged, or was saved in another encoding.';
  const reason = `These bytes are not valid ${encoding}. ${fix}`;
  throw new InputError(origin, reason, placeInText(text, misfit));
}
