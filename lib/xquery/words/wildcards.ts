import { budget } from '../values/budget.ts';
import { xqError } from '../values/errors.ts';
import { eachWord } from './tokenizer.ts';

/** Literal text, or a number of any characters. */
export type PatternPart = string | { min: number; max: number };

const PIECE = /\\[^]?|\.(?:[?*+]|\{(?:(\d+),(\d+)\})?)?|[^]/gu;
const REPEATS: Readonly<Record<string, PatternPart>> = {
  '.': { min: 1, max: 1 },
  '.?': { min: 0, max: 1 },
  '.*': { min: 0, max: Infinity },
  '.+': { min: 1, max: Infinity },
};

/** Cuts text into words, in which wildcards count as letters. */
export function wildcardWords(text: string): PatternPart[][] {
  const wildcards = new Map<number, PatternPart>();
  let masked = '';
  for (const [piece, min, max] of text.matchAll(PIECE)) {
    if (piece === '\\' || piece === '.{') {
      const advice = 'Write ".{2,5}" for a range, and a character after "\\".';
      throw xqError('FTDY0020', `${JSON.stringify(text)} has a malformed wildcard. ${advice}`);
    }
    if (piece.startsWith('.')) {
      wildcards.set(masked.length, REPEATS[piece] ?? { min: Number(min), max: Number(max) });
      masked += 'x';
    } else masked += piece.startsWith('\\') ? piece.slice(1) : piece;
  }
  const words: PatternPart[][] = [];
  eachWord(masked, 0, masked.length, (start, end) => {
    const parts: PatternPart[] = [];
    words.push(parts);
    for (let index = start; index < end; index++) {
      const [part, last] = [wildcards.get(index) ?? masked[index], parts.at(-1)];
      if (typeof part === 'string' && typeof last === 'string')
        parts[parts.length - 1] = last + part;
      else parts.push(part);
    }
  });
  return words;
}

/** Keeps every offset that the parts so far can reach, so it never backtracks. */
export function fitsPattern(parts: readonly PatternPart[], word: string): boolean {
  let reached = [0];
  for (const part of parts) {
    const next = new Set<number>();
    for (const from of reached) {
      if (typeof part === 'string') {
        if (word.startsWith(part, from)) next.add(from + part.length);
        continue;
      }
      budget.spend(word.length - from);
      for (let taken = 0, end = from; taken <= part.max && end <= word.length; taken++) {
        if (taken >= part.min) next.add(end);
        end += (word.codePointAt(end) ?? 0) > 0xffff ? 2 : 1;
      }
    }
    if (next.size === 0) return false;
    reached = [...next];
  }
  return reached.includes(word.length);
}
