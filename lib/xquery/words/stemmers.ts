import { stemmer as english } from '@orama/stemmers/english';

/** Gives the stem of a folded word. */
export type Stemmer = (folded: string) => string;

/** The code of a language that is given by its tag, as in `en-GB`, or by its name in English. */
export function languageCode(language: string): string | undefined {
  return /^(en(-|$)|english$)/i.test(language) ? 'en' : undefined;
}

export function stemmerFor(code: string): Stemmer | undefined {
  return code === 'en' ? english : undefined;
}
