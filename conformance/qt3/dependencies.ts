import type { Entry } from '../harness/catalog.ts';

/** What the engine claims, by the catalog's types of dependency. Everything else it lacks. */
const CLAIMS: Record<string, readonly string[]> = {
  spec: ['XQ10+', 'XQ30+', 'XQ31+', 'XQ31'],
  feature: [
    'advanced-uca-fallback',
    'arbitraryPrecisionDecimal',
    'collection-stability',
    'fn-load-xquery-module',
    'higherOrderFunctions',
    'infoset-dtd',
    'moduleImport',
    'non_empty_sequence_collection',
    'non_unicode_codepoint_collation',
    'olson-timezone',
    'serialization',
    'simple-uca-fallback',
  ],
  'xml-version': ['1.0', '1.0:5+'],
  'xsd-version': ['1.1'],
  'unicode-normalization-form': ['NFC', 'NFD', 'NFKC', 'NFKD'],
  language: ['en', 'de'],
  'default-language': ['en'],
  limits: ['year_lt_0'],
  'format-integer-sequence': ['١', '一', '⒈', '⑴', '①', 'α', 'Α'],
};

/** Why a dependency rules its case out, if it does. */
export function unmetReason(dependency: Entry): string | undefined {
  const type = dependency.required('type');
  const value = dependency.required('value');
  const isWanted = dependency.attribute('satisfied') !== 'false';
  const isClaimed = value.split(' ').some((each) => CLAIMS[type]?.includes(each));
  if (isClaimed === isWanted) return undefined;
  if (type !== 'spec') return `needs ${isWanted ? '' : 'the absence of '}${type} ${value}`;
  return value.includes('XQ') ? 'is for XQuery 1.0 or 3.0 only' : 'is for XPath only';
}
