/**
 * The keys of a segment's dictionary. Each is a string with one byte in each character, so that
 * JavaScript orders keys as UTF-8 orders text, which is by codepoints. The first byte is its kind.
 */

export const SHORT_VALUE = 'S';
export const LONG_VALUE = 'L';
export const WORD = 'W';
/** Which kinds of value the nodes of a name have. */
export const VALUE_KIND = 'K';
/** The only key of its kind. It lists the documents that depend on other files. */
export const DEPENDENT = 'X';

export const ORDERED_KINDS = { double: 'N', date: 'D', dateTime: 'T' } as const;
export type OrderedKind = (typeof ORDERED_KINDS)[keyof typeof ORDERED_KINDS];
export const OTHER_KIND = 'O';

/** Ends a value within a key. No XML holds it, and it sorts before every character. */
export const END = '\0';
/** Sorts after every byte of UTF-8. */
export const LAST = '\xff';

/** A longer value is known by its first bytes and a hash. */
export const LONGEST_WHOLE_VALUE = 64;
const PREFIX_BYTES = 16;
const HASHED_AT_EACH_END = 96;

const FNV_START = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

export function hashOf(text: string, start: number, end: number, seed = FNV_START): number {
  let hash = seed;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), FNV_PRIME);
  return hash;
}

function threeBytesOf(hash: number): string {
  const mixed = hash ^ (hash >>> 24);
  return String.fromCharCode(mixed & 0xff, (mixed >>> 8) & 0xff, (mixed >>> 16) & 0xff);
}

export function bytesOfText(text: string): string {
  return /[^\0-\x7f]/.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export function textOfBytes(bytes: string): string {
  return /[^\0-\x7f]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

/** Stands for a local name in every segment alike. Two names with one tag only cost some candidates. */
export function nameTag(local: string, isAttribute: boolean): string {
  return threeBytesOf(hashOf(local, 0, local.length, FNV_START + Number(isAttribute)));
}

export function leadingBytes(value: string): string {
  return bytesOfText(value.slice(0, PREFIX_BYTES + 1)).slice(0, PREFIX_BYTES);
}

/** A name's tag completes it. The value comes first, so that it can be found under any name. */
export function valueKey(value: string): string {
  const { length } = value;
  if (length <= LONGEST_WHOLE_VALUE) return SHORT_VALUE + bytesOfText(value) + END;
  // Not all of it, or each ancestor of a text would hash that text again.
  const sampled = Math.min(length, HASHED_AT_EACH_END);
  const hash = hashOf(value, length - sampled, length, hashOf(value, 0, sampled, length));
  return LONG_VALUE + leadingBytes(value) + END + threeBytesOf(hash);
}

/** The kind and the name of a value's key. Undefined for other keys. */
export function reachOf(key: string): string | undefined {
  return key[0] === SHORT_VALUE || key[0] === LONG_VALUE ? key[0] + key.slice(-3) : undefined;
}

const DOUBLE = Buffer.alloc(8);

/** Keys of one kind and name sort as their numbers do. */
export function orderedKey(kind: OrderedKind, tag: string, value: number): string {
  // Adding 0 turns -0 into 0.
  DOUBLE.writeDoubleBE(value + 0);
  if (value < 0) for (let at = 0; at < DOUBLE.length; at++) DOUBLE[at] ^= 0xff;
  else DOUBLE[0] ^= 0x80;
  return kind + tag + DOUBLE.toString('latin1');
}

/** With a stem, the words that share it lie together. */
export function wordKey(folded: string, stem?: string): string {
  return WORD + bytesOfText(stem === undefined ? END + folded : stem + END + folded);
}

export function wordOfKey(key: string): string {
  return textOfBytes(key.slice(key.indexOf(END) + 1));
}
