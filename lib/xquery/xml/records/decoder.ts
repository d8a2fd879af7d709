import iconv from 'iconv-lite';
import { LONGEST_HEAD, sniffXml, XML_ADVICE } from '../decode.ts';
import {
  asBuffer,
  canEncode,
  checkUtf8,
  decodeReplacing,
  decodeStrictly,
  simpleName,
  validStart,
} from '../encodings.ts';
import { InputError, type Origin } from '../input-error.ts';
import {
  declaresXml11,
  noRepairs,
  type Repairs,
  type RepairState,
  withoutForbiddenCharacters,
  withoutLeadingGap,
} from '../repair.ts';
import type { Coding } from './context.ts';
import { cutInText } from './cuts.ts';
import { type Pieces, readAtLeast } from './source.ts';
import { hasShifts, Units } from './units.ts';

/** Small enough to stay in the processor's cache while it is checked, copied and parsed. */
export const CHUNK_BYTES = 1 << 16;
const NOTHING: Buffer = Buffer.alloc(0);

/** Finds a file's encoding, and gives its pieces from the start again. */
export function sniffCoding(pieces: Pieces, origin: Origin, repair: boolean): [Coding, Pieces] {
  let head: Buffer | undefined = readAtLeast(pieces, LONGEST_HEAD * 4);
  const withoutGap = (bytes: Buffer): Buffer =>
    repair ? withoutLeadingGap(bytes, noRepairs()) : bytes;
  const { encoding, body } = sniffXml(withoutGap(head.subarray(0, LONGEST_HEAD * 4)), origin);
  // Refuses an encoding that is unknown.
  decodeStrictly(NOTHING, encoding, origin, XML_ADVICE);
  const isXml11 = declaresXml11(withoutGap(Buffer.from(decodeReplacing(body, encoding))));
  const read = (): Uint8Array | undefined => {
    const piece = head ?? pieces.read();
    head = undefined;
    return piece;
  };
  return [{ encoding, isXml11 }, { read }];
}

/** Takes undefined at the end. */
function shiftingDecoder(encoding: string): (bytes: Buffer | undefined) => string {
  if (canEncode(encoding)) {
    const decoder = iconv.getDecoder(simpleName(encoding));
    return (bytes) => (bytes ? decoder.write(bytes) : (decoder.end() ?? ''));
  }
  const decoder = new TextDecoder('iso-2022-jp');
  return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
}

/** Turns a file's pieces into chunks of valid UTF-8. */
export class Decoder {
  readonly encoding: string;
  /** Why the text ended early. It is no error until a reader gets there. */
  fault: string | undefined = undefined;
  /** The offset in the file of each `<` that was given, unless the chunks' own bytes are counted. */
  readonly marks: number[] | undefined;
  readonly #pieces: Pieces;
  readonly #origin: Origin;
  readonly #units: Units;
  readonly #isUtf8: boolean;
  readonly #shifting: ((bytes: Buffer | undefined) => string) | undefined;
  readonly #repairs: Repairs | undefined;
  readonly #repairState: RepairState;
  #offset: number;
  #piece = NOTHING;
  /** The start of a character. */
  #undecoded = NOTHING;
  /** The start of a reference or a delimiter. */
  #unrepaired = NOTHING;
  #hasEnded = false;

  constructor(pieces: Pieces, offset: number, coding: Coding, origin: Origin, repairs?: Repairs) {
    const { encoding, isXml11 } = coding;
    this.encoding = encoding;
    this.#pieces = pieces;
    this.#offset = offset;
    this.#origin = origin;
    this.#units = new Units(encoding);
    this.#isUtf8 = simpleName(encoding) === 'utf8';
    this.#shifting = hasShifts(encoding) ? shiftingDecoder(encoding) : undefined;
    this.#repairs = repairs;
    this.#repairState = { isXml11 };
    this.marks = this.#shifting || (this.#isUtf8 && !repairs) ? undefined : [];
  }

  /** May be empty. Undefined at the end. */
  read(): Buffer | undefined {
    if (this.#hasEnded) return undefined;
    const bytes = this.#nextBytes();
    const utf8 = this.#shifting ? this.#checked(this.#shifting(bytes)) : this.#decode(bytes);
    this.#hasEnded = bytes === undefined || this.fault !== undefined;
    if (!this.#repairs) return utf8;
    const text = Buffer.concat([this.#unrepaired, utf8]);
    const cut = this.#hasEnded ? text.length : cutInText(text);
    this.#unrepaired = text.subarray(cut);
    return withoutForbiddenCharacters(text.subarray(0, cut), this.#repairs, this.#repairState);
  }

  #nextBytes(): Buffer | undefined {
    if (this.#piece.length === 0) {
      const piece = this.#pieces.read();
      if (!piece) return undefined;
      this.#piece = asBuffer(piece);
    }
    // Taking as much as is held back keeps the copying linear.
    const bytes = this.#piece.subarray(0, Math.max(CHUNK_BYTES, this.#undecoded.length));
    this.#piece = this.#piece.subarray(bytes.length);
    return bytes;
  }

  #decode(next: Buffer | undefined): Buffer {
    const held = this.#undecoded;
    const bytes = next && held.length > 0 ? Buffer.concat([held, next]) : (next ?? held);
    const whole = next ? bytes.subarray(0, this.#units.wholeLength(bytes)) : bytes;
    this.#undecoded = bytes.subarray(whole.length);
    if (this.marks) this.#units.mark(whole, this.#offset, this.marks);
    this.#offset += whole.length;
    try {
      if (!this.#isUtf8) {
        return Buffer.from(decodeStrictly(whole, this.encoding, this.#origin, XML_ADVICE));
      }
      checkUtf8(whole, this.#origin, XML_ADVICE);
      return whole;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fault = error.reason;
      return validStart(whole, this.encoding);
    }
  }

  #checked(text: string): Buffer {
    const misfit = text.indexOf('\ufffd');
    if (misfit >= 0) this.fault = `These bytes are not valid ${this.encoding}.`;
    return Buffer.from(misfit < 0 ? text : text.slice(0, misfit));
  }
}
