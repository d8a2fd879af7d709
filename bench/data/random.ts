/** The same series on every machine, so that every run measures the same documents. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** From 0 up to but not including `limit`. */
  below(limit: number): number {
    this.#state = (this.#state * 48_271) % 2_147_483_647;
    return this.#state % limit;
  }

  pick<Choice>(choices: readonly Choice[]): Choice {
    return choices[this.below(choices.length)];
  }

  /** Joins between `least` and `most` pieces. */
  repeat(least: number, most: number, piece: (index: number) => string, separator = ''): string {
    const length = least + this.below(most - least + 1);
    return Array.from({ length }, (_, index) => piece(index)).join(separator);
  }

  word(): string {
    return this.repeat(1, 3, () => this.pick(SYLLABLES));
  }

  words(least: number, most: number): string {
    return this.repeat(least, most, () => this.word(), ' ');
  }

  name(): string {
    return this.words(2, 2).replace(/(?<=^| )./g, (letter) => letter.toUpperCase());
  }

  money(limit: number): string {
    return ((1 + this.below(limit * 100)) / 100).toFixed(2);
  }

  /** Within 2022 to 2024, to the second, without a timezone. */
  timestamp(): string {
    const moment = Date.UTC(2022, 0) + this.below(3 * 365 * 86_400) * 1000;
    return new Date(moment).toISOString().slice(0, 19);
  }
}

const SYLLABLES = 'an bel cor da es fin go hal is jo ka lun mé nor ob pra qui ros sta tur'.split(
  ' ',
);
