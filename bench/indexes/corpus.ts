/** Articles of about 10 kB. Each depends on its number alone, so a small corpus is the start of a large one. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../data/random.ts';

export const DATABASE = 'articles';

const VOCABULARY = 200_000;
const PER_FOLDER = 1000;
const SYLLABLES = Array.from('bdfghklmnprstv').flatMap((consonant) =>
  Array.from('aeiou', (vowel) => consonant + vowel),
);

/** As in a natural language, the frequent words are the short ones. Ranks count from 1. */
export function wordOfRank(rank: number): string {
  let word = '';
  for (let rest = rank; rest > 0; rest = Math.floor((rest - 1) / SYLLABLES.length))
    word += SYLLABLES[(rest - 1) % SYLLABLES.length];
  return rank > 500 ? word + ['', 'n', 'rt', 'lle', 'ssen'][rank % 5] : word;
}

const WORDS = Array.from({ length: VOCABULARY + 1 }, (_, rank) => wordOfRank(rank));

/** The logarithm of the rank is spread evenly, which is Zipf's law. */
function drawWord(random: Random): string {
  return WORDS[Math.floor(Math.exp((random.below(2 ** 30) / 2 ** 30) * Math.log(VOCABULARY)))];
}

export function doiOf(number: number): string {
  return `10.${5000 + (number % 97)}/j.${(Math.imul(number + 1, 0x9e3779b1) >>> 0).toString(36)}`;
}

export function pathOf(number: number): string {
  const folder = String(Math.floor(number / PER_FOLDER)).padStart(4, '0');
  return `${DATABASE}/${folder}/${String(number).padStart(7, '0')}.xml`;
}

/** A later `edition` has the same DOI, and another text. */
export function article(number: number, edition = 0): string {
  const random = new Random(1 + ((Math.imul(number + 1, 0x85ebca6b) >>> 2) ^ edition));
  const words = (least: number, most: number): string => {
    let text = drawWord(random);
    for (let left = least + random.below(most - least + 1); left > 1; left--)
      text += ` ${drawWord(random)}`;
    return text;
  };
  const capitalized = (text: string): string => text[0].toUpperCase() + text.slice(1);
  const sentence = (): string => `${capitalized(words(8, 24))}.`;
  const paragraph = (): string => `<p>${random.repeat(3, 8, sentence, ' ')}</p>`;
  const section = (index: number): string =>
    `<section id="s${index + 1}"><heading>${capitalized(words(2, 5))}</heading>${random.repeat(2, 5, paragraph)}</section>`;
  const name = (): string => capitalized(wordOfRank(1000 + random.below(20_000)));
  const author = (): string =>
    `<author><given>${name()}</given><family>${name()}</family></author>`;
  const day = Date.UTC(2000, 0, 1 + random.below(9000));
  const date = (time: number): string => new Date(time).toISOString().slice(0, 10);
  return [
    `<article id="a${number}" type="${random.pick(['research', 'review', 'letter'])}">`,
    `<meta><doi>${doiOf(number)}</doi><received>${date(day)}</received>`,
    `<published>${date(day + random.below(400) * 86_400_000)}</published>`,
    `<price currency="EUR">${random.money(60)}</price><citations>${random.below(500)}</citations>`,
    `${random.repeat(1, 6, author)}</meta><title>${capitalized(words(5, 12))}</title>`,
    `<body>${random.repeat(4, 6, section)}</body></article>`,
  ].join('');
}

/** Fills `files` unless `receipt` shows that this was done, and gives the bytes of the XML. */
export function writeCorpus(files: string, receipt: string, documents: number): number {
  if (existsSync(receipt)) return Number(readFileSync(receipt, 'utf8'));
  let bytes = 0;
  for (let number = 0; number < documents; number++) {
    const file = join(files, pathOf(number));
    if (number % PER_FOLDER === 0) mkdirSync(join(file, '..'), { recursive: true });
    const text = article(number);
    writeFileSync(file, text);
    bytes += text.length;
  }
  writeFileSync(receipt, String(bytes));
  return bytes;
}
