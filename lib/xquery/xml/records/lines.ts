/** Every byte of a file passes here, so these look at four bytes at a time. */
import { LINE_FEED, RETURN } from '../scanner.ts';
import { wordsOf } from '../text-sink.ts';

const ONES = 0x01010101;
const LINE_FEEDS = LINE_FEED * ONES;
const RETURNS = RETURN * ONES;

/** Has a 1 in each byte in which the two words agree. */
function equalBytes(word: number, pattern: number): number {
  const zeroed = word ^ pattern;
  return (~(((zeroed & 0x7f7f7f7f) + 0x7f7f7f7f) | 0 | zeroed) >> 7) & ONES;
}

function sumOfBytes(word: number): number {
  return Math.imul(word, ONES) >> 24;
}

function countLineFeeds(bytes: Buffer): number {
  const words = wordsOf(bytes);
  const { length } = bytes;
  let count = 0;
  let at = 0;
  for (; at < length - 15; at += 16) {
    count += sumOfBytes(
      equalBytes(words.getInt32(at, true), LINE_FEEDS) +
        equalBytes(words.getInt32(at + 4, true), LINE_FEEDS) +
        equalBytes(words.getInt32(at + 8, true), LINE_FEEDS) +
        equalBytes(words.getInt32(at + 12, true), LINE_FEEDS),
    );
  }
  for (; at < length; at++) if (bytes[at] === LINE_FEED) count++;
  return count;
}

function countLoneReturns(bytes: Buffer): number {
  const words = wordsOf(bytes);
  const { length } = bytes;
  let count = 0;
  let at = 0;
  for (; at < length - 4; at += 4) {
    const returns = equalBytes(words.getInt32(at, true), RETURNS);
    count += sumOfBytes(returns & ~equalBytes(words.getInt32(at + 1, true), LINE_FEEDS));
  }
  for (; at < length; at++) if (bytes[at] === RETURN && bytes.at(at + 1) !== LINE_FEED) count++;
  return count;
}

/** `bytes` must not end between a carriage return and its line feed. */
export function countLineEnds(bytes: Buffer): number {
  return countLineFeeds(bytes) + (bytes.includes(RETURN) ? countLoneReturns(bytes) : 0);
}
