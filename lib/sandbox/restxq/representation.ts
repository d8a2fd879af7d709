import { serializeCsv } from '../../modules/csv/serialize.ts';
import { serializeJsonAs } from '../../modules/json/functions.ts';
import { checkOutputDeclaration, type Parameters } from '../../xquery/serialize/parameters.ts';
import { XNode } from '../../xquery/tree/node.ts';
import { DOCUMENT, ELEMENT } from '../../xquery/tree/tree.ts';
import { XArray } from '../../xquery/values/array.ts';
import { Binary } from '../../xquery/values/binary.ts';
import { MapBuilder, XMap } from '../../xquery/values/map.ts';
import { isMany, type Value } from '../../xquery/values/sequence.ts';
import { serializeResult } from '../native/output.ts';
import type { TaskResult } from '../tasks.ts';

/** BaseX's names for its default method. */
const DEFAULT_METHODS = ['basex', 'raw'];

/** Beyond the standard, BaseX has the method `csv`, and the options of `json:` and `csv:`. */
export function checkOutputParameter(name: string, value: string): void {
  const isOwnMethod = name === 'method' && [...DEFAULT_METHODS, 'csv'].includes(value);
  if (!isOwnMethod && name !== 'json' && name !== 'csv') checkOutputDeclaration(name, value);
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

function isJsonElement(value: Value): boolean {
  if (!(value instanceof XNode)) return false;
  const top = value.kind === DOCUMENT ? value.children().at(0) : value;
  return top?.kind === ELEMENT && top.name.local === 'json';
}

/** The body of a function's answer. */
export function represent(value: Value, output: Parameters): TaskResult {
  const { method: named, json, csv = '', ...rest } = output;
  const method = DEFAULT_METHODS.includes(named) ? undefined : (named as string | undefined);
  const asText = (text: string, mediaType: string): TaskResult =>
    serializeResult(text, { 'media-type': mediaType, ...rest, method: 'text' });

  if (method === undefined && value instanceof Binary) {
    return { body: value.bytes, mediaType: rest['media-type'] ?? 'application/octet-stream' };
  }
  if (method === 'csv' && !isMany(value)) {
    return asText(serializeCsv(value, optionMap(`escape-formulas=yes,${csv}`)), 'text/csv');
  }
  if (method === 'json' && !isMany(value) && (json !== undefined || isJsonElement(value))) {
    return asText(
      serializeJsonAs(value, optionMap(`indent=${rest.indent ?? 'no'},${json ?? ''}`)),
      'application/json',
    );
  }
  const implied =
    value instanceof XMap || value instanceof XArray ? 'json' : methodOf(rest['media-type']);
  const chosen = method ?? implied;
  if (chosen === 'csv') return serializeResult(value, { method: chosen });
  return serializeResult(value, chosen ? { ...rest, method: chosen } : rest);
}

/** A string that goes out as markup is escaped, unless the function asks for the method `text`. */
function methodOf(mediaType = ''): string | undefined {
  if (/^text\/html\b/i.test(mediaType)) return 'html';
  return /^[^;]*[/+]xml\b/i.test(mediaType) ? 'xml' : undefined;
}
