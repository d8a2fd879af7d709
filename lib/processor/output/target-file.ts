/** A result as the content of a file, in the format that the file's name says. */
import type { Evaluation } from '../../contract/evaluation.ts';
import {
  formatOf,
  takesOnlyBytes,
  type Target,
  type TargetFormat,
} from '../../contract/targets.ts';
import type { TaskResult } from '../../contract/tasks.ts';
import { mergeWarnings, type Warning } from '../../contract/warnings.ts';
import { xqError, XQueryError } from '../../xquery/errors.ts';
import { InputError, isGzip, parseXml } from '../../xquery/parsing.ts';
import type { Parameters } from '../../xquery/serializing.ts';
import { ATTRIBUTE, DOCUMENT, ELEMENT, NAMESPACE, TEXT, XNode } from '../../xquery/trees.ts';
import {
  atomizeAll,
  Binary,
  describeValue,
  fromItems,
  isAtomic,
  isText,
  type Item,
  stringValue,
  toItems,
  type Value,
  XS,
} from '../../xquery/values.ts';
import { writeBytes } from './binary.ts';
import { isCsvParameter } from './csv.ts';
import { isJsonElement } from './declared.ts';
import { checkOutput, serializeResult } from './result.ts';
import { cellText } from './table.ts';

/** What to serialize, and what the format adds to the parameters. */
type Fitted = [Value, Parameters, Warning?];

interface Terms extends Target {
  /** What would stand between items that are written as text. */
  separator: string;
}

/** Throws if the items do not fit. */
type Fit = (items: readonly Item[], terms: Terms) => Fitted;

const AS_LINES = { method: 'text', 'item-separator': '\n' };

const FITS: Record<TargetFormat, Fit> = {
  xml: asXml,
  html: asHtml,
  txt: asText,
  json: asJson,
  jsonl: asJsonLines,
  csv: asTable,
  tsv: asTable,
  parquet: (items) => [fromItems(items), { method: 'parquet' }],
};

/** For a CSV or TSV file, a parameter that only CSV has implies that method. */
function withImpliedCsv(
  path: string,
  requested: Parameters,
  method: string | undefined,
): Parameters {
  const format = formatOf(path);
  const isTable = format === 'csv' || format === 'tsv';
  if (!isTable || (method ?? 'csv') !== 'csv' || !Object.keys(requested).some(isCsvParameter))
    return requested;
  return { ...requested, method: 'csv' };
}

/** Refuses bad parameters before the query runs. */
export function checkOutputOf({ output = {}, target }: Evaluation): void {
  checkOutput(target ? withImpliedCsv(target.path, output, output.method) : output);
}

/** A method that is `requested` or `declared` overrides the name. */
export function serializeTarget(
  result: Value,
  target: Target,
  requested: Parameters,
  declared: Parameters = {},
): TaskResult {
  const { path } = target;
  try {
    const file = contentOf(result, target, requested, declared);
    if (!/\.gz$/i.test(path) || isGzip(file.body)) return file;
    const body = process.getBuiltinModule('node:zlib').gzipSync(file.body);
    return { ...file, body, mediaType: 'application/gzip' };
  } catch (error) {
    if (!(error instanceof XQueryError)) throw error;
    throw new XQueryError(error.code, `The result does not fit ${path}: ${error.message}`);
  }
}

function contentOf(
  result: Value,
  target: Target,
  given: Parameters,
  declared: Parameters,
): TaskResult {
  const { path } = target;
  const format = formatOf(path);
  const requested = withImpliedCsv(path, given, given.method ?? declared.method);
  const write = (value: Value, parameters: Parameters): TaskResult => {
    if (format !== 'tsv') return serializeResult(value, parameters, declared);
    const tabs = parameters.method === 'csv' && { separator: 'tab' };
    const csv = `separator=tab,${declared.csv ?? ''}`;
    return serializeResult(value, { ...tabs, ...parameters }, { ...declared, csv });
  };
  if (requested.method ?? declared.method) return write(result, requested);
  if (result instanceof Binary && meansBytes(result, path)) return writeBytes(result, {});
  const { 'item-separator': separator = '\n' } = { ...declared, ...requested };
  const fit = takesOnlyBytes(path) ? inPlaceOfBytes : FITS[format ?? 'txt'];
  const [value, implied, warning] = fit(toItems(result), {
    ...target,
    separator,
  });
  const own = implied === AS_LINES && { 'item-separator': separator };
  if (implied.method === 'json' && isJsonElement(value)) {
    return serializeResult(value, requested, { ...declared, ...implied });
  }
  const file = write(value, { ...implied, ...own, ...requested });
  return { ...file, warnings: mergeWarnings(warning && [warning], file.warnings) };
}

/** Elsewhere a binary value may be meant as text, as a checksum is. */
function meansBytes({ type }: Binary, path: string): boolean {
  if (takesOnlyBytes(path) || formatOf(path) === 'parquet') return true;
  return type === XS.base64Binary && [undefined, 'csv', 'tsv'].includes(formatOf(path));
}

function misfit(reason: string): XQueryError {
  return xqError('SENR0001', reason);
}

function isPlain(item: Item): boolean {
  return isAtomic(item) || (item instanceof XNode && [TEXT, ATTRIBUTE].includes(item.kind));
}

function asLines(items: readonly Item[]): Fitted {
  return [fromItems(textsOf(items)), AS_LINES];
}

function isNotMarkup(item: Item): boolean {
  return item instanceof XNode ? [ATTRIBUTE, NAMESPACE].includes(item.kind) : !isAtomic(item);
}

function adviceOn(odd: Item): string {
  const advice =
    odd instanceof XNode
      ? 'Put it into an element, or take its string().'
      : 'Maps and arrays go to .json, .jsonl or .csv.';
  return `It has ${describeValue(odd)}. ${advice}`;
}

/** Only atomic values are HTML already. A text node is escaped, as it would be in an element. */
function asHtml(items: readonly Item[]): Fitted {
  if (items.every(isAtomic)) return asLines(items);
  const odd = items.find(isNotMarkup);
  if (odd !== undefined) throw misfit(adviceOn(odd));
  return [fromItems(items), { method: 'html' }];
}

function asText(items: readonly Item[], { path, isOfTrigger }: Terms): Fitted {
  if (items.every(isPlain)) return asLines(items);
  const odd = items.find(isNotMarkup);
  if (odd === undefined) return [fromItems(items), {}];
  if (!isOfTrigger) throw misfit(adviceOn(odd));
  const detail = `The result is stored at ${path} with the method adaptive. ${adviceOn(odd)}`;
  return [fromItems(items), {}, { code: 'xqless:target', detail }];
}

function inPlaceOfBytes(items: readonly Item[], terms: Terms): Fitted {
  const reason = `Such a file is one binary value, as archive:create gives, and the result is ${describeValue(fromItems(items))}.`;
  if (!terms.isOfTrigger) throw misfit(reason);
  const [value, implied] = asText(items, terms);
  const detail = `The result is stored at ${terms.path} as text. ${reason}`;
  return [value, implied, { code: 'xqless:target', detail }];
}

function isTextNode(item: Item): boolean {
  return item instanceof XNode && item.kind === TEXT;
}

/** Strings, perhaps with other atomic values between them, may be the file's text already. */
function mayBeFileText(items: readonly Item[]): boolean {
  const isString = (item: Item): boolean => isText(item) || isTextNode(item);
  return items.some(isString) && items.every((item) => isAtomic(item) || isTextNode(item));
}

function textsOf(items: readonly Item[]): string[] {
  return atomizeAll(fromItems(items)).map(cellText);
}

function asXml(items: readonly Item[], { separator }: Terms): Fitted {
  if (mayBeFileText(items) && items.every(isAtomic)) {
    try {
      parseXml(textsOf(items).join(separator));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw misfit(`It is text that is not well-formed XML. ${error.message}`);
    }
    return asLines(items);
  }
  const top = items.flatMap((item) =>
    item instanceof XNode && item.kind === DOCUMENT ? item.children() : [item],
  );
  const isElement = (item: Item): boolean => item instanceof XNode && item.kind === ELEMENT;
  const isStray = (item: Item): boolean =>
    isNotMarkup(item) || (isPlain(item) && /[^ \t\r\n]/.test(stringValue(item)));
  const stray = top.find(isStray);
  const roots = top.filter(isElement).length;
  if (roots === 1 && stray === undefined) return [fromItems(items), {}];
  const found = stray === undefined ? `${roots} elements` : describeValue(stray);
  throw misfit(`An XML file is one element, and the result has ${found}.`);
}

function jsonFault(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

/** Any other string is a JSON string's content. */
function isMeantAsJson(text: string): boolean {
  return /^\s*[[{]/.test(text);
}

function checkJsonText(text: string, subject: string): void {
  const fault = jsonFault(text);
  if (fault) throw misfit(`${subject} is text that is not well-formed JSON: ${fault}.`);
}

/** Markup would silently become one long string. */
function asJsonValue(item: Item): Item {
  if (!(item instanceof XNode)) return item;
  if (isPlain(item)) return item.stringValue();
  throw misfit(`It has ${describeValue(item)}. Return maps and arrays for JSON.`);
}

function asJson(items: readonly Item[], { separator }: Terms): Fitted {
  if (mayBeFileText(items)) {
    const text = textsOf(items).join(separator);
    if (!jsonFault(text)) return asLines(items);
    if (items.length === 1 && isMeantAsJson(text)) checkJsonText(text, 'It');
  }
  if (items.length > 1) {
    throw misfit(
      `A JSON file is one value, and the result has ${items.length} items. Wrap them in array { }, or use .jsonl.`,
    );
  }
  const value = fromItems(items);
  return [isJsonElement(value) ? value : fromItems(items.map(asJsonValue)), { method: 'json' }];
}

function asJsonLines(items: readonly Item[], { isOfTrigger }: Terms): Fitted {
  const isFilled = (text: string): boolean => text.trim() !== '';
  const texts = mayBeFileText(items) ? textsOf(items).filter(isFilled) : [];
  const lines = texts.flatMap((text) => text.trimEnd().split('\n')).filter(isFilled);
  const areLines =
    texts.every(isMeantAsJson) || (isOfTrigger && !lines.some((line) => jsonFault(line)));
  if (texts.length === 0 || !areLines) {
    return [fromItems(items.map(asJsonValue)), { method: 'jsonl' }];
  }
  for (const [index, line] of lines.entries()) checkJsonText(line, `Line ${index + 1}`);
  return [`${lines.join('\n')}\n`, AS_LINES];
}

function asTable(items: readonly Item[]): Fitted {
  return items.every(isAtomic) ? asLines(items) : [fromItems(items), { method: 'csv' }];
}
