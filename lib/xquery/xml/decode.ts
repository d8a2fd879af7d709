import {
  asBuffer,
  checkUtf8,
  decodeReplacing,
  decodeStrictly,
  isUnicode,
  simpleName,
} from './encodings.ts';
import { describeBinary } from './foreign-formats.ts';
import { InputError, type Origin, OverLimitError } from './input-error.ts';
import { describeBytes } from './limits.ts';

interface Sniffed {
  /** Undefined for every encoding that begins like ASCII. */
  encoding: string | undefined;
  /** The bytes after any byte-order mark. */
  body: Buffer;
  hasMark: boolean;
}

const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ['UTF-8', [0xef, 0xbb, 0xbf]],
  ['UTF-32LE', [0xff, 0xfe, 0, 0]],
  ['UTF-32BE', [0, 0, 0xfe, 0xff]],
  ['UTF-16LE', [0xff, 0xfe]],
  ['UTF-16BE', [0xfe, 0xff]],
];

/** No text holds U+0000, so zero bytes around the first character tell its width and order. */
function encodingByZeros(bytes: Uint8Array): string | undefined {
  if (bytes.length < 2 || bytes.length % 2 === 1) return undefined;
  if (bytes[0] === 0) return bytes[1] === 0 ? 'UTF-32BE' : 'UTF-16BE';
  if (bytes[1] !== 0) return undefined;
  return bytes[2] === 0 && bytes[3] === 0 ? 'UTF-32LE' : 'UTF-16LE';
}

function sniff(input: Uint8Array): Sniffed {
  const bytes = asBuffer(input);
  for (const [encoding, mark] of MARKS) {
    if (mark.every((byte, index) => bytes[index] === byte)) {
      return { encoding, body: bytes.subarray(mark.length), hasMark: true };
    }
  }
  return { encoding: encodingByZeros(bytes), body: bytes, hasMark: false };
}

function isWide(encoding: string): boolean {
  return isUnicode(encoding) && simpleName(encoding) !== 'utf8';
}

function refuseBinary(bytes: Uint8Array, origin: Origin): void {
  const description = describeBinary(bytes);
  if (description) throw new InputError(origin, description);
}

function contradiction(origin: Origin, declared: string, actual: string): InputError {
  const reason = `It declares the encoding "${declared}" but is saved as ${actual}. Correct the declaration.`;
  return new InputError(origin, reason, { line: 1, column: 1 });
}

const EIGHT_BITS = 'UTF-8 or another 8-bit encoding';

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

export function tooLarge(origin: Origin, maxBytes: number): InputError {
  const limit = describeBytes(maxBytes);
  return new OverLimitError(origin, `It is larger than the limit of ${limit} for one document.`);
}

/** Deflate cannot pack more tightly than this. */
const BEST_RATIO = 1032;

export function gunzip(bytes: Uint8Array, maxBytes: number, origin: Origin): Buffer {
  // The trailer states the size, which refuses most bombs unopened and spares joining chunks.
  const stated = bytes.length > 18 ? asBuffer(bytes).readUInt32LE(bytes.length - 4) : 0;
  const expected = stated <= bytes.length * BEST_RATIO ? stated : 0;
  if (expected > maxBytes) throw tooLarge(origin, maxBytes);
  try {
    const options = { maxOutputLength: maxBytes, chunkSize: Math.max(expected + 1, 16_384) };
    return process.getBuiltinModule('node:zlib').gunzipSync(bytes, options);
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(origin, maxBytes);
    throw new InputError(origin, 'The gzip data is damaged or cut short.');
  }
}

export const LONGEST_HEAD = 1024;
const DECLARED_IN_XML = /^<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']/;
export const XML_ADVICE =
  'declare its encoding, as in <?xml version="1.0" encoding="windows-1252"?>';

function declaredInXml(bytes: Buffer): string | undefined {
  return DECLARED_IN_XML.exec(bytes.toString('latin1', 0, LONGEST_HEAD))?.[1];
}

export interface DecodedXml {
  /** Valid, and without a byte-order mark. */
  utf8: Buffer;
  encoding: string;
  hasMark: boolean;
}

/** Finds the encoding as XML prescribes: by the first bytes, then by the declaration. */
export function sniffXml(bytes: Uint8Array, origin: Origin): Sniffed & { encoding: string } {
  if (bytes[0] !== 0x3c) refuseBinary(bytes, origin);
  const { encoding: sniffed, body, hasMark } = sniff(bytes);
  if (sniffed === undefined) {
    const encoding = declaredInXml(body) ?? 'UTF-8';
    if (isWide(encoding)) throw contradiction(origin, encoding, EIGHT_BITS);
    return { encoding, body, hasMark };
  }
  const head = body.subarray(0, LONGEST_HEAD * 4);
  const declared =
    declaredInXml(isWide(sniffed) ? Buffer.from(decodeReplacing(head, sniffed)) : head) ?? sniffed;
  if (!isUnicode(declared) || !simpleName(sniffed).startsWith(simpleName(declared))) {
    throw contradiction(origin, declared, sniffed);
  }
  return { encoding: sniffed, body, hasMark };
}

export function decodeXml(bytes: Uint8Array, origin: Origin): DecodedXml {
  const { encoding, body, hasMark } = sniffXml(bytes, origin);
  if (simpleName(encoding) !== 'utf8') {
    const utf8 = Buffer.from(decodeStrictly(body, encoding, origin, XML_ADVICE));
    return { utf8, encoding, hasMark };
  }
  checkUtf8(body, origin, XML_ADVICE);
  return { utf8: body, encoding, hasMark };
}

/** A byte-order mark overrides `encoding`. Without either, the text is UTF-8 or UTF-16. */
export function decodePlainText(
  bytes: Uint8Array,
  encoding?: string,
  origin: Origin = { code: 'FOUT1190', label: 'the text' },
): string {
  const { encoding: sniffed, body, hasMark } = sniff(bytes);
  const isSettled = hasMark || encoding === undefined || /^utf(16|32)$/.test(simpleName(encoding));
  const chosen = (isSettled ? sniffed : undefined) ?? encoding ?? 'UTF-8';
  // A declaration that can be read byte by byte shows that the text is not UTF-16 or UTF-32.
  if (!sniffed && isWide(chosen) && declaredInXml(body))
    throw contradiction(origin, chosen, EIGHT_BITS);
  try {
    return decodeStrictly(body, chosen, origin, 'name its encoding, such as "windows-1252"');
  } catch (error) {
    refuseBinary(bytes, origin);
    throw error;
  }
}

/** As `decodePlainText`, but with U+FFFD for bytes that do not fit. */
export function decodeLeniently(bytes: Uint8Array, encoding = 'UTF-8'): string {
  const { encoding: sniffed, body, hasMark } = sniff(bytes);
  return decodeReplacing(body, (hasMark ? sniffed : undefined) ?? encoding);
}

/** The encoding that an XML declaration at the start of an 8-bit file names. */
export function encodingDeclaredInXml(bytes: Uint8Array): string | undefined {
  return declaredInXml(asBuffer(bytes));
}

const DECLARED_IN_QUERY =
  /xquery\s+(?:version\s*(?:"[^"]*"|'[^']*')\s*)?encoding\s*["']([A-Za-z][\w.-]*)["']/y;

/** The version declaration comes first, after any comments. */
function declaredInQuery(source: string): string | undefined {
  let depth = 0;
  let index = 0;
  for (; index < source.length; index++) {
    const step = source.startsWith('(:', index) ? 1 : source.startsWith(':)', index) ? -1 : 0;
    if (step === 0 && depth <= 0 && source[index] > ' ') break;
    depth += step;
    index += Math.abs(step);
  }
  DECLARED_IN_QUERY.lastIndex = index;
  return DECLARED_IN_QUERY.exec(source)?.[1];
}

/** Reads a module by its byte-order mark, else by its `encoding` declaration, else as UTF-8. */
export function decodeQuery(bytes: Uint8Array, uri?: string): string {
  const { encoding: sniffed, body } = sniff(bytes);
  const declared = sniffed ? undefined : declaredInQuery(body.toString('latin1'));
  const encoding = sniffed ?? (declared === undefined || isWide(declared) ? 'UTF-8' : declared);
  const origin = { code: 'XPST0003', label: uri ?? 'the query' };
  const advice = 'declare its encoding, as in xquery version "3.1" encoding "windows-1252";';
  try {
    return decodeStrictly(body, encoding, origin, advice);
  } catch (error) {
    if (error instanceof InputError) {
      error.isStatic = true;
      error.position = { module: uri, line: 1, column: 1, ...error.place };
    }
    throw error;
  }
}
