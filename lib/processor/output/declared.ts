/** What BaseX adds to serialization: the method `csv`, and the options of `json:` and `csv:`. */
import { checkOutputDeclaration, type Parameters } from '../../xquery/serializing.ts';
import { ATTRIBUTE, DOCUMENT, ELEMENT, XNode } from '../../xquery/trees.ts';
import {
  isAtomic,
  isMany,
  type Item,
  joinAtomized,
  MapBuilder,
  stringOf,
  toItems,
  type Value,
  XMap,
} from '../../xquery/values.ts';
import { serializeCsv } from '../formats/csv/serialize.ts';
import { serializeJsonAs } from '../formats/json/convert.ts';
import { isCsvParameter } from './csv.ts';

/** BaseX's names for its default method. */
const DEFAULT_METHODS = ['basex', 'raw'];

/** The separators that a list of options would lose. */
const SEPARATOR_NAMES = new Map([
  [',', 'comma'],
  [' ', 'space'],
  ['\t', 'tab'],
]);

export function isOwnMethod(method: string): boolean {
  return [...DEFAULT_METHODS, 'csv', 'jsonl', 'parquet', 'binary'].includes(method);
}

export function checkOutputParameter(name: string, value: string): void {
  const isOwn = name === 'method' ? isOwnMethod(value) : name === 'json' || name === 'csv';
  if (!isOwn) checkOutputDeclaration(name, value);
}

/** Reads `header=yes,separator=semicolon`. */
function optionMap(list: string): XMap {
  const options = new MapBuilder();
  for (const pair of list.split(',').filter((each) => each.trim() !== '')) {
    const [name, value = ''] = pair.split('=');
    options.set(name.trim(), value.trim());
  }
  return options.build();
}

/** Options that are given as a map, or as such a list already. */
export function optionList(options: Value): string {
  if (!(options instanceof XMap)) return joinAtomized(options);
  const pairs = options.entries().map(([name, value]) => {
    const text = joinAtomized(value);
    return `${stringOf(name)}=${SEPARATOR_NAMES.get(text) ?? text}`;
  });
  return [...pairs].join();
}

/** Those of BaseX's options that also apply to a sequence of records. */
export function recordParameters(list: string, standard: Parameters): Parameters {
  const options = optionMap(list).entries();
  const given = options.map(([name, value]) => [stringOf(name), joinAtomized(value)]);
  return Object.fromEntries([
    ...given.filter(([name]) => isCsvParameter(name)),
    ...Object.entries(standard).filter(([name]) => ['encoding', 'byte-order-mark'].includes(name)),
    ['method', 'csv'],
  ]);
}

export function isJsonElement(value: Value): boolean {
  if (!(value instanceof XNode)) return false;
  const top = value.kind === DOCUMENT ? value.children().at(0) : value;
  return top?.kind === ELEMENT && top.name.local === 'json';
}

function fitsInXml(item: Item): boolean {
  return isAtomic(item) || (item instanceof XNode && item.kind < ATTRIBUTE);
}

/** Does BaseX's part of serializing. The method stays `csv` only for records. */
export function convertOutput(value: Value, output: Parameters): [Value, Parameters] {
  const { method, json, csv = '', ...rest } = output;
  const asText = (text: string, mediaType: string): [Value, Parameters] => [
    text,
    { 'media-type': mediaType, ...rest, method: 'text' },
  ];
  // Text and markup are left to the default, which also finds their media type.
  if (method === 'basex' && !toItems(value).every(fitsInXml)) return [value, { ...rest, method }];
  if (method === undefined || DEFAULT_METHODS.includes(method)) return [value, rest];
  if (method === 'csv') {
    const isBaseXTable = value instanceof XNode || /\bformat\s*=/.test(csv);
    if (isMany(value) || (value !== null && !isBaseXTable))
      return [value, recordParameters(csv, rest)];
    return asText(serializeCsv(value, optionMap(`escape-formulas=yes,${csv}`)), 'text/csv');
  }
  if (method === 'json' && !isMany(value) && (json !== undefined || isJsonElement(value))) {
    const options = optionMap(`indent=${rest.indent ?? 'no'},${json ?? ''}`);
    return asText(serializeJsonAs(value, options), 'application/json');
  }
  return [value, { ...rest, method }];
}
