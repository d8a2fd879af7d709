/** Where XML can be cut without parsing it. */
import { AMPERSAND, APOSTROPHE, GREATER, isNameByte, LESS, QUOTE } from '../scanner.ts';

const LONGEST_HELD = 1024;
/** What may begin a delimiter or a line end, or belong to a reference. */
const UNFINISHED = new Set(Buffer.from('<![]-?\r#'));
const DELIMITER = new Set(Buffer.from(']-?\r'));

/** The last place in some text that splits no reference, line end or delimiter of a section. */
export function cutInText(utf8: Buffer): number {
  const floor = Math.max(0, utf8.length - LONGEST_HELD);
  let cut = utf8.length;
  for (let at = cut - 1; at >= floor; at--) {
    const byte = utf8[at];
    if (byte === AMPERSAND || byte === LESS) return at;
    if (!isNameByte(byte) && !UNFINISHED.has(byte)) break;
  }
  while (cut > floor && DELIMITER.has(utf8[cut - 1])) cut--;
  return cut;
}

/** The offset after the tag that `bytes` begin with, or -1 if it does not end in them. */
export function endOfTag(bytes: Buffer): number {
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === GREATER) return at + 1;
    if ((byte === QUOTE || byte === APOSTROPHE) && (at = bytes.indexOf(byte, at + 1)) < 0) break;
  }
  return -1;
}

/** The same for a DOCTYPE. */
export function endOfDoctype(bytes: Buffer): number {
  let depth = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    let terminator: string | undefined;
    if (byte === QUOTE || byte === APOSTROPHE) terminator = String.fromCharCode(byte);
    else if (byte === GREATER && --depth === 0) return at + 1;
    else if (byte === LESS) {
      const opening = bytes.toString('latin1', at, at + 4);
      if (opening === '<!--') [terminator, at] = ['-->', at + 3];
      else if (opening.startsWith('<?')) terminator = '?>';
      else depth++;
    }
    if (terminator === undefined) continue;
    at = bytes.indexOf(terminator, at + 1);
    if (at < 0) break;
    at += terminator.length - 1;
  }
  return -1;
}
