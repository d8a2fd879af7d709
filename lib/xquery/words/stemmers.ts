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
import { languageCode } from './languages.ts';
import { fold } from './tokenizer.ts';

/** Gives the stem of a folded word. */
export type Stemmer = (folded: string) => string;

/** Naming an import would load its package, so each is named only inside a function. */
const STEMMERS = new Map<string, () => Stemmer>([
  ['ar', () => arabic],
  ['bg', () => bulgarian],
  ['da', () => danish],
  ['de', () => german],
  ['el', () => greek],
  ['en', () => english],
  ['es', () => spanish],
  ['fi', () => finnish],
  ['fr', () => french],
  ['ga', () => irish],
  ['hi', () => hindi],
  ['hu', () => hungarian],
  ['hy', () => armenian],
  ['id', () => indonesian],
  ['it', () => italian],
  ['lt', () => lithuanian],
  ['ne', () => nepali],
  ['nl', () => dutch],
  ['no', () => norwegian],
  ['pt', () => portuguese],
  ['ro', () => romanian],
  ['ru', () => russian],
  ['sr', () => serbian],
  ['sv', () => swedish],
  ['ta', () => tamil],
  ['tr', () => turkish],
  ['uk', () => ukrainian],
]);

/** Longer words are not natural language, and some stemmers take quadratic time. */
const LONGEST_STEMMED = 64;

/** In a language whose words have no endings to remove, each word is its own stem. */
export function stemmerFor(code: string): Stemmer | undefined {
  if (languageCode(code) !== code) return undefined;
  const load = STEMMERS.get(code);
  if (!load) return (folded) => folded;
  const accented = ACCENTING[code];
  return (folded) => {
    if (folded.length > LONGEST_STEMMED) return folded;
    return fold(load()(accented ? accented(folded) : folded)) || folded;
  };
}
