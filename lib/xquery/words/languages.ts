/** The languages whose words can be searched. */
const LANGUAGES = new Map([
  ['ar', 'Arabic'],
  ['bg', 'Bulgarian'],
  ['da', 'Danish'],
  ['de', 'German'],
  ['el', 'Greek'],
  ['en', 'English'],
  ['es', 'Spanish'],
  ['fi', 'Finnish'],
  ['fr', 'French'],
  ['ga', 'Irish'],
  ['hi', 'Hindi'],
  ['hu', 'Hungarian'],
  ['hy', 'Armenian'],
  ['id', 'Indonesian'],
  ['it', 'Italian'],
  ['ja', 'Japanese'],
  ['ko', 'Korean'],
  ['lt', 'Lithuanian'],
  ['ne', 'Nepali'],
  ['nl', 'Dutch'],
  ['no', 'Norwegian'],
  ['pt', 'Portuguese'],
  ['ro', 'Romanian'],
  ['ru', 'Russian'],
  ['sr', 'Serbian'],
  ['sv', 'Swedish'],
  ['ta', 'Tamil'],
  ['th', 'Thai'],
  ['tr', 'Turkish'],
  ['uk', 'Ukrainian'],
  ['zh', 'Chinese'],
]);

/** The codes of Bokmål and Nynorsk. */
const NORWEGIAN = ['nb', 'nn'];

/** The English names of the languages that `languageCode` knows, in alphabetical order. */
export function languageNames(): string[] {
  return [...LANGUAGES.values()].toSorted();
}

/** The code of a language that is given by its tag, as in `en-GB`, or by its name in English. */
export function languageCode(language: string): string | undefined {
  const given = language.toLowerCase();
  const [code] = given.split('-');
  if (LANGUAGES.has(code)) return code;
  if (NORWEGIAN.includes(code)) return 'no';
  return [...LANGUAGES].find(([, name]) => name.toLowerCase() === given)?.[0];
}
