import type { ModuleDescriptor } from '../../processor/library.ts';
import { COUNT, readOptions, TEXT } from '../../processor/options.ts';
import { languageNames, relatedTermsIn, searchFor } from '../../xquery/full-text.ts';
import {
  type Builtin,
  type Deferred,
  define,
  defineWithContext,
  type Traits,
} from '../../xquery/functions.ts';
import type { XNode } from '../../xquery/trees.ts';
import type { Integer, Item, Value } from '../../xquery/values.ts';
import { describing, reading } from '../db/traits.ts';
import { count, mark, score } from './matches.ts';
import { NAMESPACES } from './names.ts';
import { selectionOf } from './options.ts';
import { searchDatabase, searchInRuns } from './search.ts';
import { normalize, tokenize, tokens } from './words.ts';

const EXTRACT_LENGTH = 150;

const pure = (summary: string): Traits => ({ effects: [], summary });

function observing(effects: Traits['effects'], summary: string): Traits {
  return { effects, onDemand: [0], observesMatches: true, summary };
}

function thesaurus(node: XNode, term: string, options?: Item | null): string[] {
  const { relationship, levels } = readOptions(options, { relationship: TEXT, levels: COUNT });
  return relatedTermsIn(node, term, { relationship, levels: { max: levels } });
}

const functions: Builtin[] = [
  defineWithContext(
    'ft:search($db as xs:string, $terms as xs:string*, $options? as map(*)?) as text()*',
    searchDatabase,
    {
      ...reading('Returns the text nodes of a database that contain the terms.'),
      reportsMatches: true,
      inRankedRuns: searchInRuns,
    },
  ),
  defineWithContext(
    'ft:contains($input as item()*, $terms as xs:string*, $options? as map(*)?) as xs:boolean',
    (context, input: Value, terms: readonly string[], options?: Item | null) =>
      searchFor(context, selectionOf(terms, options)).matches(input, true),
    { ...pure('Tells whether one of the items contains the terms.'), reportsMatches: true },
  ),
  defineWithContext(
    'ft:mark($nodes as item()*, $name? as xs:string?) as node()*',
    (context, nodes: Deferred, name?: string | null) => mark(context, nodes, name, Infinity),
    observing(
      ['creates-nodes'],
      'Copies nodes, with an element around each word that a search in the argument has found.',
    ),
  ),
  defineWithContext(
    'ft:extract($nodes as item()*, $name? as xs:string?, $length? as xs:integer?) as node()*',
    (context, nodes: Deferred, name?: string | null, length?: Integer | null) =>
      mark(context, nodes, name, Math.max(Number(length ?? EXTRACT_LENGTH), 0)),
    observing(
      ['creates-nodes'],
      'Does what `ft:mark` does, and shortens the text around the marks.',
    ),
  ),
  defineWithContext(
    'ft:count($nodes as item()*) as xs:integer',
    count,
    observing([], 'Counts the words that the searches in the argument have found in its nodes.'),
  ),
  defineWithContext(
    'ft:score($items as item()*) as xs:double*',
    score,
    observing([], 'Returns the score that the searches in the argument have given each item.'),
  ),
  define(
    'ft:tokenize($value as xs:string?, $options? as map(*)?) as xs:string*',
    tokenize,
    pure('Returns the words of a text, in the form in which a search compares them.'),
  ),
  define(
    'ft:normalize($value as xs:string?, $options? as map(*)?) as xs:string',
    normalize,
    pure('Puts each word of a text into that form, and keeps what stands between the words.'),
  ),
  defineWithContext(
    'ft:tokens($db as xs:string, $prefix? as xs:string?) as element(entry)*',
    tokens,
    describing('Lists the words of a database, each with the number of its occurrences.'),
  ),
  define(
    'ft:thesaurus($node as node(), $term as xs:string, $options? as map(*)?) as xs:string*',
    thesaurus,
    pure('Returns the other terms that a thesaurus gives for a term.'),
  ),
  define(
    'ft:languages() as xs:string*',
    languageNames,
    pure('Returns the names of the languages that a search can be given.'),
  ),
];

export const descriptor: ModuleDescriptor = { namespaces: NAMESPACES, functions };
