import type { CodepointRange } from './character-set.ts';

/** No later character has a case. */
const LAST_CASED = 0x1e943;

let variants: Map<number, readonly number[]> | undefined;

/** Two characters are variants if they have the same lower case or the same upper case. */
function findVariants(): Map<number, readonly number[]> {
  const byLower = new Map<string, number[]>();
  const byUpper = new Map<string, number[]>();
  const join = (groups: Map<string, number[]>, key: string, codepoint: number): number[] => {
    const group = groups.get(key) ?? [];
    group.push(codepoint);
    groups.set(key, group);
    return group;
  };
  const changes = /\p{Changes_When_Casemapped}/u;
  const cased: [codepoint: number, sameLower: number[], sameUpper: number[]][] = [];
  for (let codepoint = 0; codepoint <= LAST_CASED; codepoint++) {
    const character = String.fromCodePoint(codepoint);
    if (!changes.test(character)) continue;
    cased.push([
      codepoint,
      join(byLower, character.toLowerCase(), codepoint),
      join(byUpper, character.toUpperCase(), codepoint),
    ]);
  }
  return new Map(
    cased.map(([codepoint, lower, upper]) => [codepoint, [...new Set([...lower, ...upper])]]),
  );
}

/** The range, and every case variant of a character in it. */
export function withCaseVariants(range: CodepointRange): CodepointRange[] {
  variants ??= findVariants();
  const [first, last] = range;
  const ranges = [range];
  for (let codepoint = first; codepoint <= Math.min(last, LAST_CASED); codepoint++) {
    for (const variant of variants.get(codepoint) ?? []) {
      if (variant < first || variant > last) ranges.push([variant, variant]);
    }
  }
  return ranges;
}

export function areCaseVariants(left: string, right: string): boolean {
  return left.toLowerCase() === right.toLowerCase() || left.toUpperCase() === right.toUpperCase();
}
