/** Stop words and thesauri. */
import type { Run } from '../calls/run.ts';
import type { MatchOptions, StopWordList, ThesaurusUse } from '../context/selection.ts';
import { budget } from '../values/budget.ts';
import { xqError } from '../values/errors.ts';
import { childElements, type XNode } from '../values/node.ts';
import { ELEMENT, type Tree } from '../values/tree.ts';
import { resolveUri } from '../values/uri.ts';
import { languageCode } from '../words/languages.ts';
import { wordsOf } from './terms.ts';
import { fold } from '../words/tokenizer.ts';

/** Where the files that a selection names are found. */
export interface Files {
  run: Run;
  baseUri: string | undefined;
}

const ENGLISH_STOP_WORDS =
  'a an and are as at be but by for from in is it of on or that the this to was were with';

function wordsIn(
  source: StopWordList['source'],
  language: string,
  { run, baseUri }: Files,
): readonly string[] {
  if (source === 'default')
    return languageCode(language) === 'en' ? ENGLISH_STOP_WORDS.split(' ') : [];
  if ('words' in source) return source.words;
  const file = run.host.resource(resolveUri(source.uri, baseUri));
  if (!file) throw xqError('FTST0008', `There is no list of stop words at ${source.uri}.`);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(file.bytes).split(/\s+/);
  } catch {
    throw xqError('FTST0008', `The stop words at ${source.uri} are not in UTF-8.`);
  }
}

export function stopWordsOf(options: MatchOptions, files: Files): Set<string> {
  const words = new Set<string>();
  for (const { removes, source } of options.stopWords ?? []) {
    for (const word of wordsIn(source, options.language ?? 'en', files)) {
      if (removes) words.delete(word);
      else words.add(word);
    }
  }
  return words;
}

/** From the key of a term to those that it leads to. Relationships are in lower case. */
type Thesaurus = Map<string, { term: string; relationship: string }[]>;

/** The relationships of ISO 2788 that also hold backwards, under another name or the same. */
const INVERSES = [
  ['nt', 'bt'],
  ['ntg', 'btg'],
  ['ntp', 'btp'],
  ['use', 'uf'],
  ['rt', 'rt'],
];

let thesauri: WeakMap<Tree, Thesaurus> | undefined;

const keyOf = (term: string): string => wordsOf(term).map(fold).join(' ');
const named = (parent: XNode, local: string): XNode[] =>
  childElements(parent).filter(({ name }) => name.local === local);

function readThesaurus(node: XNode, where: string): Thesaurus {
  const fail = (lack: string): never => {
    throw xqError('FTST0018', `The thesaurus ${where} lacks ${lack}.`);
  };
  const termOf = (parent: XNode): string =>
    named(parent, 'term').at(0)?.stringValue() ?? fail(`a term in one ${parent.name.local}`);
  const thesaurus: Thesaurus = new Map();
  const link = (from: string, term: string, relationship: string): void => {
    const key = keyOf(from);
    if (!thesaurus.has(key)) thesaurus.set(key, []);
    thesaurus.get(key)?.push({ term, relationship });
  };
  const isRoot = node.kind === ELEMENT && node.name.local === 'thesaurus';
  const root = isRoot
    ? node
    : (named(node, 'thesaurus').at(0) ?? fail('the root element "thesaurus"'));
  for (const entry of named(root, 'entry')) {
    const term = termOf(entry);
    for (const synonym of named(entry, 'synonym')) {
      budget.spend(1);
      const written = named(synonym, 'relationship').at(0)?.stringValue() ?? '';
      const relationship = written.trim().toLowerCase();
      link(term, termOf(synonym), relationship);
      const pair = INVERSES.find((each) => each.includes(relationship));
      if (pair) link(termOf(synonym), term, pair[1 - pair.indexOf(relationship)]);
    }
  }
  return thesaurus;
}

function thesaurusAt(uri: string, { run, baseUri }: Files): Thesaurus {
  const document = run.document(resolveUri(uri, baseUri));
  if (!document) throw xqError('FTST0018', `There is no thesaurus at ${uri}.`);
  thesauri ??= new WeakMap();
  const thesaurus = thesauri.get(document.tree) ?? readThesaurus(document, `at ${uri}`);
  thesauri.set(document.tree, thesaurus);
  return thesaurus;
}

/** The other terms that a thesaurus gives for a word or a phrase. */
export function relatedTerms(text: string, use: ThesaurusUse, files: Files): string[] {
  return termsFrom(thesaurusAt(use.uri, files), text, use);
}

/** The same for a thesaurus that is given as a document or an element. */
export function relatedTermsIn(
  node: XNode,
  text: string,
  use: Omit<ThesaurusUse, 'uri'>,
): string[] {
  return termsFrom(readThesaurus(node, 'that was given'), text, use);
}

function termsFrom(thesaurus: Thesaurus, text: string, use: Omit<ThesaurusUse, 'uri'>): string[] {
  const { min = 0, max = Infinity } = use.levels ?? {};
  const wanted = use.relationship?.toLowerCase();
  const related: string[] = [];
  const levels = new Map([[keyOf(text), 0]]);
  for (const [key, level] of levels) {
    if (level >= max) break;
    for (const { term, relationship } of thesaurus.get(key) ?? []) {
      budget.spend(1);
      if ((wanted !== undefined && relationship !== wanted) || levels.has(keyOf(term))) continue;
      levels.set(keyOf(term), level + 1);
      if (level + 1 >= min) related.push(term);
    }
  }
  return related;
}
