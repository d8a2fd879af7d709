/** Words, and searching for them. */
export { languageCode, type Stemmer, stemmerFor } from './words/stemmers.ts';
export { eachWord, fold } from './words/tokenizer.ts';
