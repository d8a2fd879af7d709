/** Drops what broken exports hold and XML forbids: control characters, and a gap before the declaration. */
import { isWhitespace, isXmlChar } from '../base/characters.ts';
import { placeInUtf8 } from './input-error.ts';

/** What has been dropped. A gap without a line break counts as one blank line. */
export interface Repairs {
  characters: number;
  blankLines: number;
  /** How many lines the rest has moved up. */
  lineBreaks: number;
}

export function noRepairs(): Repairs {
  return { characters: 0, blankLines: 0, lineBreaks: 0 };
}

const LONGEST_REFERENCE = 32;
const REFERENCE = /^&#(?:x([\dA-Fa-f]+)|(\d+));/;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** Within these, what looks like a reference is text. */
const LITERAL_SECTIONS = [
  ['<![CDATA[', ']]>'],
  ['<!--', '-->'],
  ['<?', '?>'],
] as const;

function sees(bytes: Buffer, at: number, text: string): boolean {
  return bytes.toString('latin1', at, at + text.length) === text;
}

/** Works on UTF-8, and on any encoding that begins like ASCII, which the declaration may name. */
export function withoutLeadingGap(bytes: Buffer, repairs: Repairs): Buffer {
  const start = sees(bytes, 0, BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
  let end = start;
  while (bytes[end] <= 0x20) end++;
  if (end === start || !(sees(bytes, end, '<?xml') || sees(bytes, end, BYTE_ORDER_MARK)))
    return bytes;
  const gap = bytes.subarray(start, end);
  const controls = gap.filter((byte) => !isWhitespace(byte)).length;
  const lineBreaks = placeInUtf8(gap, gap.length).line - 1;
  repairs.characters += controls;
  repairs.lineBreaks += lineBreaks;
  if (controls < gap.length) repairs.blankLines += Math.max(lineBreaks, 1);
  return bytes.subarray(end);
}

/** The length of the reference at `at`, if it stands for a forbidden character, or else 0. */
function forbiddenReference(utf8: Buffer, at: number, isXml11: boolean): number {
  const [whole, hex, decimal] =
    REFERENCE.exec(utf8.toString('latin1', at, at + LONGEST_REFERENCE)) ?? [];
  if (!whole) return 0;
  const codepoint = hex ? Number.parseInt(hex, 16) : Number(decimal);
  const isControl = codepoint < 0x20 && !isXmlChar(codepoint) && !(isXml11 && codepoint > 0);
  return isControl || codepoint === 0xfffe || codepoint === 0xffff ? whole.length : 0;
}

/** What one piece of a text passes on to the next. */
export interface RepairState {
  isXml11: boolean;
  /** What ends the literal section that is open. */
  terminator?: string;
}

export function declaresXml11(utf8: Buffer): boolean {
  return /^<\?xml\s+version\s*=\s*["']1\.1/.test(utf8.toString('latin1', 0, 64));
}

function findTerminator(utf8: Buffer, at: number, terminator: string, state: RepairState): number {
  const end = utf8.indexOf(terminator, at);
  state.terminator = end < 0 ? terminator : undefined;
  return end < 0 ? utf8.length : end;
}

function endOfLiteralSection(utf8: Buffer, at: number, state: RepairState): number {
  const section = LITERAL_SECTIONS.find(([open]) => sees(utf8, at, open));
  return section ? findTerminator(utf8, at + section[0].length, section[1], state) : at;
}

/** Gives the same bytes if there is nothing to drop, and leaves them as they are otherwise. */
export function withoutForbiddenCharacters(
  utf8: Buffer,
  repairs: Repairs,
  state: RepairState = { isXml11: declaresXml11(utf8) },
): Buffer {
  const { isXml11, terminator } = state;
  let kept: Buffer | undefined;
  let [keptLength, copiedTo] = [0, 0];
  let literalEnd = terminator ? findTerminator(utf8, 0, terminator, state) : 0;
  for (let at = 0; at < utf8.length; at++) {
    const byte = utf8[at];
    const next = utf8[at + 1];
    let length = 0;
    if (byte < 0x20) length = isWhitespace(byte) ? 0 : 1;
    else if (byte === 0xef) length = next === 0xbf && utf8[at + 2] >= 0xbe ? 3 : 0;
    else if (at < literalEnd) continue;
    else if (byte === 0x26 && next === 0x23) length = forbiddenReference(utf8, at, isXml11);
    else if (byte === 0x3c && (next === 0x21 || next === 0x3f))
      literalEnd = endOfLiteralSection(utf8, at, state);
    if (length === 0) continue;
    kept ??= Buffer.allocUnsafe(utf8.length);
    keptLength += utf8.copy(kept, keptLength, copiedTo, at);
    copiedTo = at + length;
    at = copiedTo - 1;
    repairs.characters++;
  }
  return kept ? kept.subarray(0, keptLength + utf8.copy(kept, keptLength, copiedTo)) : utf8;
}
