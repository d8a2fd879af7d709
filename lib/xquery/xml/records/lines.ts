import { LINE_FEED, RETURN } from '../scanner.ts';
import { wordsOf } from '../text-sink.ts';

/** Has the top bit set in each byte of `word` that is zero. */
function zeroBytes(word: number): number {
  return ~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | 0 | word) & 0x80808080;
}

/** Every byte of a file passes here, so it takes four at a time. */
function countLineFeeds(bytes: Buffer): number {
  const words = wordsOf(bytes);
  const { length } = bytes;
  let count = 0;
  let at = 0;
  for (; at < length - 3; at += 4) {
    const found = zeroBytes(words.getInt32(at, true) ^ 0x0a0a0a0a) >>> 7;
    count += Math.imul(found, 0x01010101) >>> 24;
  }
  for (; at < length; at++) if (bytes[at] === LINE_FEED) count++;
  return count;
}

/** `bytes` must not end between a carriage return and its line feed. */
export function countLineEnds(bytes: Buffer): number {
  let count = countLineFeeds(bytes);
  for (let at = bytes.indexOf(RETURN); at >= 0; at = bytes.indexOf(RETURN, at + 1)) {
    if (bytes[at + 1] !== LINE_FEED) count++;
  }
  return count;
}
