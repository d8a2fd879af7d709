import type { MatchOptions, Range, StopWordList, ThesaurusUse } from '../context/selection.ts';
import { parseInteger, parseString, parseUri } from './literals.ts';
import { parseName } from './names.ts';
import type { Reader } from './reader.ts';
import { isDigit } from './scanner.ts';

const LANGUAGE = /^\s*[a-z]{1,8}(-[a-z\d]{1,8})*\s*$/i;

export function parseRange<Bound>(reader: Reader, parseBound: () => Bound): Range<Bound> {
  const word = reader.expectOneOf('exactly', 'at', 'from');
  if (word === 'at') {
    const isLeast = reader.expectOneOf('least', 'most') === 'least';
    return isLeast ? { min: parseBound() } : { max: parseBound() };
  }
  const min = parseBound();
  if (word === 'exactly') return { min, max: min };
  reader.expectWord('to');
  return { min, max: parseBound() };
}

/** The default thesaurus is empty, so it gives nothing. */
function parseThesaurus(reader: Reader, mayBeDefault: boolean): ThesaurusUse[] {
  if (mayBeDefault && reader.acceptWord('default')) return [];
  reader.expectWord('at');
  const use: ThesaurusUse = { uri: parseUri(reader) };
  if (reader.acceptWord('relationship')) use.relationship = parseString(reader);
  const word = reader.peekWord();
  const isBound = word === 'at' && ['least', 'most'].includes(reader.peekAfterWord());
  if (isBound || word === 'exactly' || word === 'from') {
    use.levels = parseRange(reader, () => Number(parseInteger(reader)));
    reader.expectWord('levels');
  }
  return [use];
}

function parseThesauri(reader: Reader): ThesaurusUse[] {
  if (!reader.accept('(')) return parseThesaurus(reader, true);
  const uses = parseThesaurus(reader, true);
  while (reader.accept(',')) uses.push(...parseThesaurus(reader, false));
  reader.expect(')');
  return uses;
}

function parseStopWordSource(reader: Reader): StopWordList['source'] {
  if (reader.acceptWord('at')) return { uri: parseUri(reader) };
  reader.expect('(');
  const words = reader.list(() => parseString(reader));
  reader.expect(')');
  return { words };
}

function parseStopWords(reader: Reader): StopWordList[] {
  reader.expectWord('words');
  const source = reader.acceptWord('default') ? 'default' : parseStopWordSource(reader);
  const lists: StopWordList[] = [{ removes: false, source }];
  for (;;) {
    const removes = reader.acceptWord('except');
    if (!removes && !reader.acceptWord('union')) return lists;
    lists.push({ removes, source: parseStopWordSource(reader) });
  }
}

function parseNegated(reader: Reader): MatchOptions {
  const word = reader.expectOneOf('stemming', 'wildcards', 'thesaurus', 'stop');
  if (word === 'thesaurus') return { thesauri: [] };
  if (word !== 'stop') return { [word]: false };
  reader.expectWord('words');
  return { stopWords: [] };
}

function parseFuzzy(reader: Reader): MatchOptions {
  if (!isDigit(reader.peek())) return { fuzzy: true };
  const fuzzy = Number(parseInteger(reader));
  reader.expectWord('errors');
  return { fuzzy };
}

function parseLanguage(reader: Reader): MatchOptions {
  const at = reader.site();
  const language = parseString(reader);
  if (!LANGUAGE.test(language))
    reader.report('XPTY0004', `${JSON.stringify(language)} is not the tag of a language.`, at);
  return { language: language.trim() };
}

const sensitivity = (reader: Reader): 'sensitive' | 'insensitive' =>
  reader.expectOneOf('sensitive', 'insensitive');

function parseOption(reader: Reader): MatchOptions {
  if (reader.acceptWord('case')) return { case: sensitivity(reader) };
  if (reader.acceptWord('lowercase')) return { case: 'lower' };
  if (reader.acceptWord('uppercase')) return { case: 'upper' };
  if (reader.acceptWord('diacritics')) return { diacritics: sensitivity(reader) };
  if (reader.acceptWord('stemming')) return { stemming: true };
  if (reader.acceptWord('wildcards')) return { wildcards: true };
  if (reader.acceptWord('no')) return parseNegated(reader);
  if (reader.acceptWord('language')) return parseLanguage(reader);
  if (reader.acceptWord('thesaurus')) return { thesauri: parseThesauri(reader) };
  if (reader.acceptWord('stop')) return { stopWords: parseStopWords(reader) };
  if (reader.peekWord() === 'fuzzy') {
    reader.extension('"using fuzzy"');
    reader.skipWord();
    return parseFuzzy(reader);
  }
  if (!reader.acceptWord('option')) reader.failExpecting('a match option, such as "stemming"');
  // No extension option is recognised, and the specification says to pass over those.
  parseName(reader, '');
  parseString(reader);
  return {};
}

/** One or more options, each after `using`. */
export function parseMatchOptions(reader: Reader): MatchOptions {
  const options: MatchOptions = {};
  reader.expectWord('using');
  do {
    const at = reader.site();
    const option = parseOption(reader);
    if (Object.keys(option).some((group) => group in options))
      reader.report('FTST0019', 'An option of this kind has been given already.', at);
    Object.assign(options, option);
  } while (reader.acceptWord('using'));
  return options;
}
