/** Stemmers by language. A bundle loads each one's package when it is first called. */
import { stemmer as arabic } from '@orama/stemmers/arabic';
import { stemmer as armenian } from '@orama/stemmers/armenian';
import { stemmer as bulgarian } from '@orama/stemmers/bulgarian';
import { stemmer as danish } from '@orama/stemmers/danish';
import { stemmer as dutch } from '@orama/stemmers/dutch';
import { stemmer as english } from '@orama/stemmers/english';
import { stemmer as finnish } from '@orama/stemmers/finnish';
import { stemmer as french } from '@orama/stemmers/french';
import { stemmer as german } from '@orama/stemmers/german';
import { stemmer as greek } from '@orama/stemmers/greek';
import { stemmer as hungarian } from '@orama/stemmers/hungarian';
import { stemmer as hindi } from '@orama/stemmers/indian';
import { stemmer as indonesian } from '@orama/stemmers/indonesian';
import { stemmer as irish } from '@orama/stemmers/irish';
import { stemmer as italian } from '@orama/stemmers/italian';
import { stemmer as lithuanian } from '@orama/stemmers/lithuanian';
import { stemmer as nepali } from '@orama/stemmers/nepali';
import { stemmer as norwegian } from '@orama/stemmers/norwegian';
import { stemmer as portuguese } from '@orama/stemmers/portuguese';
import { stemmer as romanian } from '@orama/stemmers/romanian';
import { stemmer as russian } from '@orama/stemmers/russian';
import { stemmer as serbian } from '@orama/stemmers/serbian';
import { stemmer as spanish } from '@orama/stemmers/spanish';
import { stemmer as swedish } from '@orama/stemmers/swedish';
import { stemmer as tamil } from '@orama/stemmers/tamil';
import { stemmer as turkish } from '@orama/stemmers/turkish';
import { stemmer as ukrainian } from '@orama/stemmers/ukrainian';
import { ACCENTING } from './accented-endings.ts';
import { fold } from './tokenizer.ts';

/** Gives the stem of a folded word. */
export type Stemmer = (folded: string) => string;

/** Naming an import would load its package, so each is named only inside a function. */
const LANGUAGES = new Map<string, [name: string, stemmer?: () => Stemmer]>([
  ['ar', ['Arabic', () => arabic]],
  ['bg', ['Bulgarian', () => bulgarian]],
  ['da', ['Danish', () => danish]],
  ['de', ['German', () => german]],
  ['el', ['Greek', () => greek]],
  ['en', ['English', () => english]],
  ['es', ['Spanish', () => spanish]],
  ['fi', ['Finnish', () => finnish]],
  ['fr', ['French', () => french]],
  ['ga', ['Irish', () => irish]],
  ['hi', ['Hindi', () => hindi]],
  ['hu', ['Hungarian', () => hungarian]],
  ['hy', ['Armenian', () => armenian]],
  ['id', ['Indonesian', () => indonesian]],
  ['it', ['Italian', () => italian]],
  ['ja', ['Japanese']],
  ['ko', ['Korean']],
  ['lt', ['Lithuanian', () => lithuanian]],
  ['ne', ['Nepali', () => nepali]],
  ['nl', ['Dutch', () => dutch]],
  ['no', ['Norwegian', () => norwegian]],
  ['pt', ['Portuguese', () => portuguese]],
  ['ro', ['Romanian', () => romanian]],
  ['ru', ['Russian', () => russian]],
  ['sr', ['Serbian', () => serbian]],
  ['sv', ['Swedish', () => swedish]],
  ['ta', ['Tamil', () => tamil]],
  ['th', ['Thai']],
  ['tr', ['Turkish', () => turkish]],
  ['uk', ['Ukrainian', () => ukrainian]],
  ['zh', ['Chinese']],
]);

/** The codes of Bokmål and Nynorsk. */
const NORWEGIAN = ['nb', 'nn'];

/** The English names of the languages that `languageCode` knows, in alphabetical order. */
export function languageNames(): string[] {
  return [...LANGUAGES.values()].map(([name]) => name).toSorted();
}

/** The code of a language that is given by its tag, as in `en-GB`, or by its name in English. */
export function languageCode(language: string): string | undefined {
  const given = language.toLowerCase();
  const [code] = given.split('-');
  if (LANGUAGES.has(code)) return code;
  if (NORWEGIAN.includes(code)) return 'no';
  return [...LANGUAGES].find(([, [name]]) => name.toLowerCase() === given)?.[0];
}

/** Longer words are not natural language, and some stemmers take quadratic time. */
const LONGEST_STEMMED = 64;

/** In a language whose words have no endings to remove, each word is its own stem. */
export function stemmerFor(code: string): Stemmer | undefined {
  const language = LANGUAGES.get(code);
  if (!language) return undefined;
  const [, load] = language;
  if (!load) return (folded) => folded;
  const accented = ACCENTING[code];
  return (folded) => {
    if (folded.length > LONGEST_STEMMED) return folded;
    return fold(load()(accented ? accented(folded) : folded)) || folded;
  };
}
