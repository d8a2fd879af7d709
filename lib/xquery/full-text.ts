/** Words, and searching for them. */
export { languageCode, languageNames } from './words/languages.ts';
export { type Stemmer, stemmerFor } from './words/stemmers.ts';
export { canonical, eachWord, fold, withoutCase, withoutDiacritics } from './words/tokenizer.ts';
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
export { rankedRuns } from './search/ranked-runs.ts';
export { relatedTermsIn } from './search/word-lists.ts';
export { Search, searchFor } from './search/search.ts';
