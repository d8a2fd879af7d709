/** XQuery counts characters in codepoints, and JavaScript in UTF-16 units. */
import { unitAt } from '../base/units.ts';

const SURROGATE = /[\ud800-\udfff]/;
const SHORT = 24;
const LONG = 256;
const MOST_REMEMBERED = 4;

/** Loops ask about the same few long texts again and again. The latest is first. */
let remembered: { text: string; offsets: Uint32Array | undefined }[] = [];

function isLowSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xdc00;
}

export function hasSurrogates(text: string): boolean {
  const { length } = text;
  if (length > SHORT) return SURROGATE.test(text);
  for (let index = 0; index < length; index++) {
    if ((unitAt(text, index) & 0xf800) === 0xd800) return true;
  }
  return false;
}

function findOffsets(text: string): Uint32Array | undefined {
  if (!hasSurrogates(text)) return undefined;
  const offsets = new Uint32Array(text.length + 1);
  let count = 0;
  for (let index = 0; index < text.length; index++) {
    if (!isLowSurrogate(unitAt(text, index))) offsets[count++] = index;
  }
  offsets[count] = text.length;
  return offsets.subarray(0, count + 1);
}

/** Where each codepoint starts, and where the last ends. Undefined if each is one unit long. */
function offsetsOf(text: string): Uint32Array | undefined {
  if (text.length <= LONG) return findOffsets(text);
  for (const each of remembered) {
    if (each.text !== text) continue;
    // An equal copy takes a pass to compare; the very same string takes none.
    each.text = text;
    return each.offsets;
  }
  // Evaluation is synchronous, so this runs once the query has ended.
  if (remembered.length === 0) queueMicrotask(() => (remembered = []));
  const offsets = findOffsets(text);
  remembered = [{ text, offsets }, ...remembered.slice(0, MOST_REMEMBERED - 1)];
  return offsets;
}

export function codepointLength(text: string): number {
  const offsets = offsetsOf(text);
  return offsets ? offsets.length - 1 : text.length;
}

/** The offset after that many codepoints. */
function walk(text: string, count: number): number {
  const { length } = text;
  let offset = 0;
  for (let left = count; left > 0 && offset < length; left--) {
    offset += (unitAt(text, offset) & 0xfc00) === 0xd800 ? 2 : 1;
  }
  return offset;
}

/** From `start` up to but not including `end`, counting from 0. `0 <= start < end`. */
export function sliceCodepoints(text: string, start: number, end: number): string {
  // Recursion that eats a text from the front must not look at the rest of it each time.
  if (start <= SHORT && (end <= SHORT || end >= text.length)) {
    return text.slice(walk(text, start), end <= SHORT ? walk(text, end) : text.length);
  }
  const offsets = offsetsOf(text);
  if (!offsets) return text.slice(start, end);
  const last = offsets.length - 1;
  return text.slice(offsets[Math.min(start, last)], offsets[Math.min(end, last)]);
}

/** Moves surrogates above all other units, where the codepoints that they encode belong. */
export function codepointRank(unit: number): number {
  if (unit < 0xd800) return unit;
  return unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}

/** -1, 0 or 1. */
export function compareCodepoints(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const leftUnit = unitAt(left, index);
    const rightUnit = unitAt(right, index);
    if (leftUnit !== rightUnit) return codepointRank(leftUnit) < codepointRank(rightUnit) ? -1 : 1;
  }
  return Math.sign(left.length - right.length);
}
