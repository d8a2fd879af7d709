/** Words, and searching for them. */
export { languageCode } from './words/languages.ts';
export { type Stemmer, stemmerFor } from './words/stemmers.ts';
export { eachWord, fold } from './words/tokenizer.ts';
export type { MatchObserver, WordPlace } from './calls/match-observer.ts';
export type {
  MatchOptions,
  PositionFilter,
  Range,
  Selection,
  Unit,
  WordsMode,
} from './context/selection.ts';
export { observeMatches } from './search/observe.ts';
export { Search, searchFor } from './search/search.ts';
