/** BaseX's maps of options, as the selections that `contains text` would have. */
import type { FullTextOptions } from '../../contract/indexes.ts';
import {
  COUNT,
  FLAG,
  oneOf,
  type Options,
  type OptionType,
  readOptions,
} from '../../processor/options.ts';
import {
  languageCode,
  type MatchOptions,
  type PositionFilter,
  type Selection,
} from '../../xquery/full-text.ts';
import { fromItems, type Item, type Value } from '../../xquery/values.ts';
import { moduleError } from './names.ts';

function nested<Types extends Record<string, OptionType<unknown>>>(
  types: Types,
): OptionType<Options<Types>> {
  return {
    expected: `a map with ${Object.keys(types).join(', ')}`,
    read: () => undefined,
    readMap: (map) => readOptions(map, types),
  };
}

const UNIT = oneOf(['words', 'sentences', 'paragraphs']);

export const WORD_OPTIONS = {
  case: oneOf(['insensitive', 'sensitive', 'lower', 'upper']),
  diacritics: oneOf(['insensitive', 'sensitive']),
  stemming: FLAG,
  language: {
    expected: 'one of ft:languages(), or its code',
    code: 'FTST0009',
    read: languageCode,
  },
};

const SEARCH_OPTIONS = {
  mode: oneOf(['any', 'any word', 'all', 'all words', 'phrase']),
  wildcards: FLAG,
  fuzzy: FLAG,
  errors: COUNT,
  ordered: FLAG,
  distance: nested({ min: COUNT, max: COUNT, unit: UNIT }),
  window: nested({ size: COUNT, unit: UNIT }),
  scope: nested({ same: FLAG, unit: oneOf(['sentence', 'paragraph']) }),
  content: oneOf(['start', 'end', 'entire']),
  ...WORD_OPTIONS,
};

function filtersOf(options: Options<typeof SEARCH_OPTIONS>): PositionFilter<Value>[] {
  const { ordered, distance, window, scope, content } = options;
  const filters: PositionFilter<Value>[] = ordered ? [{ kind: 'ordered' }] : [];
  if (distance) {
    const { min = 0, max, unit = 'words' } = distance;
    filters.push({ kind: 'distance', range: { min, max }, unit });
  }
  if (window?.size !== undefined)
    filters.push({ kind: 'window', size: window.size, unit: window.unit ?? 'words' });
  if (scope) {
    const kind = scope.same === false ? 'different' : 'same';
    filters.push({ kind, unit: scope.unit === 'paragraph' ? 'paragraphs' : 'sentences' });
  }
  if (content) filters.push({ kind: content });
  return filters;
}

export function defaultsOf(index: FullTextOptions | undefined): MatchOptions {
  if (!index) return {};
  return {
    language: index.language,
    stemming: index.stemming,
    case: index.case ? 'sensitive' : 'insensitive',
    diacritics: index.diacritics ? 'sensitive' : 'insensitive',
  };
}

export function selectionOf(
  terms: readonly string[],
  given: Item | null | undefined,
  defaults: MatchOptions = {},
): Selection<Value> {
  const read = readOptions(given, SEARCH_OPTIONS);
  const { mode = 'any', wildcards, fuzzy, errors } = read;
  if (wildcards && fuzzy)
    throw moduleError('ft', 'options', 'The options "wildcards" and "fuzzy" exclude each other.');
  const options: MatchOptions = {
    case: read.case ?? defaults.case,
    diacritics: read.diacritics ?? defaults.diacritics,
    stemming: read.stemming ?? defaults.stemming,
    language: read.language ?? defaults.language,
    wildcards,
    // As in BaseX, no number of errors, or 0, lets the word's length decide.
    fuzzy: fuzzy && (errors || true),
  };
  return filtersOf(read).reduce<Selection<Value>>(
    (operand, filter) => ({ kind: 'filter', operand, filter }),
    { kind: 'words', texts: fromItems(terms), mode, options },
  );
}
