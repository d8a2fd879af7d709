export type CodepointRange = readonly [first: number, last: number];

/** What may stand between the brackets of a character class. */
export interface ClassPart {
  ranges: readonly CodepointRange[];
  /** General categories as JavaScript writes them, such as `\p{Lu}`. */
  categories: string;
}

const ASCII = 128;
const LAST_CODEPOINT = 0x10ffff;
const ALL_ASCII = (1n << BigInt(ASCII)) - 1n;
const BEYOND_ASCII = 1n << BigInt(ASCII);

/** The ranges are in order and apart. */
export function complement(ranges: readonly CodepointRange[]): CodepointRange[] {
  const gaps: CodepointRange[] = [];
  let next = 0;
  for (const [first, last] of ranges) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= LAST_CODEPOINT) gaps.push([next, LAST_CODEPOINT]);
  return gaps;
}

function rangeSource([first, last]: CodepointRange): string {
  const start = `\\u{${first.toString(16)}}`;
  return first === last ? start : `${start}-\\u{${last.toString(16)}}`;
}

function categoryMask(categories: string): bigint {
  if (categories === '') return 0n;
  const ascii = String.fromCharCode(...Array.from({ length: ASCII }, (_, codepoint) => codepoint));
  let mask = BEYOND_ASCII;
  for (const { index } of ascii.matchAll(new RegExp(`[${categories}]`, 'gu')))
    mask |= 1n << BigInt(index);
  return mask;
}

function rangeMask([first, last]: CodepointRange): bigint {
  const end = BigInt(Math.min(last, ASCII) + 1);
  return (1n << end) - (1n << BigInt(Math.min(first, ASCII)));
}

/** Whatever matches exactly one character. */
export class CharacterSet {
  /** A JavaScript pattern, for the flag `u`. */
  readonly source: string;
  /** A bit for each ASCII character in the set, and one more if it may hold any other. */
  readonly mask: bigint;
  /** Its only member, if it plainly has just one. */
  readonly only: number | undefined;
  #ascii: Uint8Array | undefined;
  #native: RegExp | undefined;

  constructor({ ranges, categories }: ClassPart, isNegated = false, subtracted?: CharacterSet) {
    const listed = `[${isNegated ? '^' : ''}${ranges.map(rangeSource).join('')}${categories}]`;
    this.source = subtracted ? `(?:(?!${subtracted.source})${listed})` : listed;
    const members = ranges.reduce(
      (mask, range) => mask | rangeMask(range),
      categoryMask(categories),
    );
    const mask = isNegated ? (members ^ ALL_ASCII) | BEYOND_ASCII : members;
    this.mask = subtracted ? mask & ~(subtracted.mask & ALL_ASCII) : mask;
    const isPlain = !isNegated && !subtracted && categories === '' && ranges.length === 1;
    this.only = isPlain && ranges[0][0] === ranges[0][1] ? ranges[0][0] : undefined;
  }

  /** The offset after the character at `offset` if it is in the set, else -1. */
  step(text: string, offset: number): number {
    if (offset >= text.length) return -1;
    const unit = text.charCodeAt(offset);
    if (unit < ASCII) return (this.#ascii ?? this.#tabulate())[unit] === 1 ? offset + 1 : -1;
    const native = (this.#native ??= new RegExp(this.source, 'uy'));
    native.lastIndex = offset;
    return native.test(text) ? native.lastIndex : -1;
  }

  #tabulate(): Uint8Array {
    this.#ascii = Uint8Array.from({ length: ASCII }, (_, unit) =>
      Number((this.mask >> BigInt(unit)) & 1n),
    );
    return this.#ascii;
  }
}
