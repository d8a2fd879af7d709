import { DOMParser, ParseError, type Element, type Node } from '@xmldom/xmldom';
import * as z from 'zod';
import type { QuerySource } from '../contract/evaluation.ts';
import { INPUT_KINDS } from '../contract/input-file.ts';
import type { FileSelection } from '../contract/jobs.ts';
import { resolvePath } from '../contract/paths.ts';
import { badRequest, Problem } from '../contract/problem.ts';
import { located, quoted } from './errors.ts';
import { shownFields, storedFields } from './exports/export-fields.ts';
import { parseJobOptions } from './job-options.ts';
import type { JobRequest } from './new-job.ts';
import type { ServiceEntry } from './services.ts';

// BaseX's file of services: a `job` element for each, with its options as attributes and its query
// as text. Ours adds `uri` for a stored module, `each-…` and `combine` for a batch, and `target`
// and `output-…` for a result that is stored. An export has `rows`, and as JSON `columns`,
// `namespaces` and `partition`.

const OUTPUT = 'output-';
const STRINGS_BY_NAME = z.record(z.string(), z.string());
const COLUMNS = z.union([STRINGS_BY_NAME, z.array(z.tuple([z.string(), z.string()]))]);

export function writeJobsXml(services: JobRequest[]): string {
  const lines = services.map((service) => `  ${writeJobElement(service)}\n`);
  return lines.length === 0 ? '<jobs/>\n' : `<jobs>\n${lines.join('')}</jobs>\n`;
}

export function writeJobElement(request: JobRequest): string {
  const { source, options, each, combine, target, output = {} } = request;
  const { rows, columns, namespaces, partition } = shownFields(request);
  const attributes = Object.entries({
    id: options.id,
    ...options,
    service: undefined,
    uri: 'uri' in source ? source.uri : undefined,
    'each-prefix': each && (each.prefix ?? ''),
    'each-suffix': each?.suffix,
    'each-concurrency': each?.concurrency,
    'each-target': each?.target,
    'each-input': each?.input,
    'each-changed': each?.changed,
    'each-split': each?.split,
    rows,
    columns: JSON.stringify(columns),
    namespaces: JSON.stringify(namespaces),
    partition: JSON.stringify(partition),
    combine,
    target,
    ...Object.fromEntries(Object.entries(output).map(([name, value]) => [OUTPUT + name, value])),
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${escaped(String(value), /[&<>"\t\n\r]/g)}"`)
    .join('');
  if ('uri' in source || rows !== undefined) return `<job${attributes}/>`;
  return `<job${attributes}>${escaped(source.query, /[&<>\r]/g)}</job>`;
}

export function readJobsXml(text: string): ServiceEntry[] {
  const root = parse(text);
  if (root.tagName !== 'jobs') throw misplaced(root, 'the root must be <jobs>');
  const entries: ServiceEntry[] = [];
  for (const node of root.childNodes) {
    if (isElement(node) && node.tagName === 'job') entries.push(readEntry(node));
    else if (isElement(node) || (isText(node) && node.textContent?.trim())) {
      throw misplaced(node, '<jobs> holds only <job> elements');
    }
  }
  return entries;
}

function readEntry(element: Element): ServiceEntry {
  const nested = [...element.childNodes].find(isElement);
  if (nested) throw misplaced(nested, 'a query is text: write < as &lt;, or use a CDATA section');
  const id = element.getAttribute('id');
  const place = `The job ${id === null ? '' : `${quoted(id)} `}on line ${element.lineNumber}`;
  const attributes = [...element.attributes]
    .filter(({ name }) => !/^xml(ns)?(:|$)/.test(name))
    .map(({ name, value }): [string, string] => [name, value]);
  try {
    return { place, request: toRequest(Object.fromEntries(attributes), element.textContent ?? '') };
  } catch (error) {
    throw located(place, error);
  }
}

function toRequest(attributes: Partial<Record<string, string>>, query: string): JobRequest {
  const {
    uri,
    combine,
    'each-prefix': prefix,
    'each-suffix': suffix,
    'each-concurrency': concurrency,
    'each-input': input,
    'each-changed': changed,
    'each-target': eachTarget,
    'each-split': split,
    rows,
    columns,
    namespaces,
    partition,
    target,
    ...options
  } = attributes;
  const output: Record<string, string> = {};
  for (const [name, value = ''] of Object.entries(options)) {
    if (!name.startsWith(OUTPUT)) continue;
    output[name.slice(OUTPUT.length)] = value;
    delete options[name];
  }
  // BaseX notes the folder that it ran in, which means nothing in this file tree.
  if (options['base-uri']?.startsWith('file:')) delete options['base-uri'];
  return {
    source: toSource(uri, query, rows),
    ...storedFields({
      rows,
      columns: fromJson('columns', columns, COLUMNS),
      namespaces: fromJson('namespaces', namespaces, STRINGS_BY_NAME),
      partition: fromJson('partition', partition, z.array(z.string()).min(1)),
    }),
    bindings: {},
    combine,
    target,
    output: Object.keys(output).length > 0 ? output : undefined,
    options: parseJobOptions({ ...options, service: true }),
    each: toSelection({ prefix, suffix, concurrency, input, changed, target: eachTarget, split }),
  };
}

function fromJson<Value>(
  name: string,
  text: string | undefined,
  schema: z.ZodType<Value>,
): Value | undefined {
  if (text === undefined) return undefined;
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw badRequest(`"${name}" is ${quoted(text)}, not the JSON of a job's field "${name}".`);
  }
}

function toSource(uri: string | undefined, query: string, rows: string | undefined): QuerySource {
  const hasQuery = query.trim() !== '';
  if (rows !== undefined) {
    if (hasQuery || uri !== undefined)
      throw badRequest('"rows" takes the place of a query and of "uri".');
    return { query: rows };
  }
  if (hasQuery === (uri !== undefined)) throw badRequest('Give either a query or "uri".');
  return uri === undefined ? { query } : { uri: resolvePath(uri) };
}

function toSelection(
  given: Partial<Record<keyof FileSelection, string>>,
): FileSelection | undefined {
  if (Object.values(given).every((value) => value === undefined)) return undefined;
  const { prefix, suffix, concurrency, input, changed, target, split } = given;
  if (concurrency !== undefined && !/^[1-9]\d*$/.test(concurrency)) {
    throw badRequest(`"each-concurrency" is ${quoted(concurrency)}, not a positive whole number.`);
  }
  return {
    prefix: prefix || undefined,
    suffix,
    concurrency: concurrency === undefined ? undefined : Number(concurrency),
    input: input === undefined ? undefined : oneOf(INPUT_KINDS, 'each-input', input),
    changed:
      changed === undefined
        ? undefined
        : oneOf(['true', 'false'], 'each-changed', changed) === 'true',
    target,
    split,
  };
}

function oneOf<Choice extends string>(
  choices: readonly Choice[],
  name: string,
  value: string,
): Choice {
  const choice = choices.find((each) => each === value);
  if (choice !== undefined) return choice;
  throw badRequest(`"${name}" is ${quoted(value)}, not one of ${choices.join(', ')}.`);
}

function parse(text: string): Element {
  let cause = 'there is no root element';
  const parser = new DOMParser({
    // XML 1.0's rule. The default also rewrites the line separators of XML 1.1 inside queries.
    normalizeLineEndings: (source) => source.replace(/\r\n?/g, '\n'),
    onError(_level, message) {
      // The text has been decoded strictly, so a replacement character is one that was meant.
      if (message.includes('replacement character')) return;
      cause = message;
      throw new Error(message);
    },
  });
  let place = { lineNumber: 1, columnNumber: 1 };
  try {
    const root = parser.parseFromString(text, 'text/xml').documentElement;
    if (root) return root;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    place = { ...place, ...(error.locator as Partial<typeof place> | undefined) };
  }
  throw malformed(place, cause);
}

function misplaced(node: Node, rule: string): Problem {
  return malformed(node, `found ${isElement(node) ? `<${node.tagName}>` : 'text'}, but ${rule}`);
}

function malformed(place: { lineNumber?: number; columnNumber?: number }, cause: string): Problem {
  const [line, column] = [place.lineNumber || 1, place.columnNumber || 1];
  const detail = `The list of services is wrong at line ${line}, column ${column}: ${cause.slice(0, 300)}.`;
  return new Problem({ status: 400, code: 'xqless:request', detail, line, column });
}

function isElement(node: Node): node is Element {
  return node.nodeType === node.ELEMENT_NODE;
}

function isText(node: Node): boolean {
  return node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE;
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escaped(text: string, special: RegExp): string {
  return text.replace(special, (found) => ENTITIES[found] ?? `&#${found.charCodeAt(0)};`);
}
