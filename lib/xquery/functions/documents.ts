import { describeCodepoint, indexOfNonXmlChar } from '../base/characters.ts';
import { type Builtin, define, defineWithContext, PURE, type Traits } from '../calls/builtin.ts';
import type { CallContext } from '../calls/run.ts';
import { warnOfReading } from '../context/reading-warnings.ts';
import {
  isParameterElement,
  parametersFromElement,
  parametersFromMap,
} from '../serialize/parameter-sources.ts';
import { type Parameters, refuseExtension } from '../serialize/parameters.ts';
import { serialize } from '../serialize/serialize.ts';
import { anyUri } from '../values/atomic.ts';
import { describeValue, quote } from '../values/describe.ts';
import { xqError, XQueryError } from '../values/errors.ts';
import { XMap } from '../values/map.ts';
import { NS } from '../values/namespaces.ts';
import { XNode } from '../values/node.ts';
import type { Item, Value } from '../values/sequence.ts';
import { isValidUri, resolveUri } from '../values/uri.ts';
import { decodePlainText, encodingDeclaredInXml } from '../xml/decode.ts';
import { canDecode } from '../xml/encodings.ts';
import { InputError, placeInText } from '../xml/input-error.ts';
import { parseXml } from '../xml/parse.ts';

export const READS: Traits = {
  effects: ['reads-storage'],
  permission: 'read',
  checksPermission: true,
};

/** `code` is the error for text that is no URI. */
function resolved({ scope }: CallContext, reference: string, code: string): string {
  if (!isValidUri(reference)) {
    const advice = /[%#]/.test(reference) ? ' Write the % and # of a name as %25 and %23.' : '';
    throw xqError(code, `${quote(reference)} is not a valid URI.${advice}`);
  }
  return resolveUri(reference, scope.baseUri);
}

export function documentUri(context: CallContext, reference: string): string {
  return resolved(context, reference, 'FODC0005');
}

/** `fn:doc`. */
export function readDocument(context: CallContext, reference: string): XNode {
  const { run } = context;
  const uri = documentUri(context, reference);
  const document = run.document(uri);
  if (!document) throw xqError('FODC0002', `There is no document at ${uri}.`);
  return document;
}

export function missingCollection(uri: string | undefined): XQueryError {
  return xqError(
    'FODC0002',
    uri ? `There is no collection at ${uri}.` : 'There is no default collection.',
  );
}

export function collectionUri(context: CallContext, reference?: string | null): string | undefined {
  return typeof reference === 'string' ? resolved(context, reference, 'FODC0004') : undefined;
}

/** `fn:collection`. */
function readCollection(context: CallContext, reference?: string | null): Value {
  const { run } = context;
  const uri = collectionUri(context, reference);
  const items = run.collection(uri);
  if (items === undefined) throw missingCollection(uri);
  return items;
}

function uriCollection(context: CallContext, reference?: string | null): Item[] {
  const uri = collectionUri(context, reference);
  const uris = context.run.host.uriCollection(uri);
  if (!uris) throw missingCollection(uri);
  return uris.map(anyUri);
}

/** `fn:unparsed-text`, except that it lets characters pass that XML does not allow. */
export function readText(context: CallContext, reference: string, encoding?: string): string {
  if (reference.includes('#'))
    throw xqError('FOUT1170', `${quote(reference)} has a fragment. Write the # of a name as %23.`);
  if (encoding !== undefined && !canDecode(encoding)) {
    throw xqError('FOUT1190', `The encoding ${quote(encoding)} is unknown.`);
  }
  const uri = resolved(context, reference, 'FOUT1170');
  const resource = context.run.host.resource(uri);
  if (!resource) throw xqError('FOUT1170', `There is no file at ${uri}.`);
  const { bytes, mediaType } = resource;
  const isXml = /[/+]xml\b/.test(mediaType ?? '') || encoding === undefined;
  const chosen =
    resource.encoding ?? (isXml ? encodingDeclaredInXml(bytes) : undefined) ?? encoding;
  return decodePlainText(bytes, chosen, {
    code: chosen === undefined ? 'FOUT1200' : 'FOUT1190',
    label: uri,
  });
}

function unparsedText(context: CallContext, reference: string, encoding?: string): string {
  const text = readText(context, reference, encoding);
  const index = indexOfNonXmlChar(text);
  if (index < 0) return text;
  const reason = `XML does not allow the character ${describeCodepoint(text.charCodeAt(index))}.`;
  throw new InputError({ code: 'FOUT1190', label: reference }, reason, placeInText(text, index));
}

function linesOf(text: string): string[] {
  const lines = text.split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** A missing or unreadable file gives false; a refusal or an exceeded limit stays an error. */
function succeeds(read: () => unknown): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (error instanceof XQueryError && error.code.uri === NS.err) return false;
    throw error;
  }
}

function parseString({ run, scope }: CallContext, text: string | null, fragment: boolean): Value {
  if (text === null) return null;
  const { host } = run;
  const readsAll = run.readOptions?.dtd === true;
  const files = { readsAll, read: (uri: string) => host.externalFile?.(uri, readsAll) };
  const node = parseXml(text, {
    baseUri: scope.baseUri,
    limits: host.documentLimits,
    fragment,
    files,
    repair: run.readOptions?.repair,
  });
  warnOfReading(host, node);
  return node;
}

export function parametersOf(
  given: Item | null | undefined,
  strict = false,
): Parameters | undefined {
  if (given === null || given === undefined) return undefined;
  if (given instanceof XMap) return parametersFromMap(given, strict);
  if (given instanceof XNode && isParameterElement(given)) return parametersFromElement(given);
  const expected = 'a map or an output:serialization-parameters element';
  throw xqError('XPTY0004', `Expected ${expected}, found ${describeValue(given)}.`);
}

function serializeBy({ scope }: CallContext, input: Value, given?: Item | null): string {
  const parameters = parametersOf(given, scope.strict);
  for (const [name, value] of Object.entries((scope.strict && parameters) || {})) {
    refuseExtension(name, value, 'SEPM0017');
  }
  return serialize(input, parameters);
}

const NO_ENVIRONMENT: Traits = {
  ...PURE,
  summary: 'Always returns the empty sequence, because a query cannot see the environment.',
};

export const documentFunctions: Builtin[] = [
  defineWithContext(
    'fn:doc($uri as xs:string?) as document-node()?',
    (context, uri: string | null) => (uri === null ? null : readDocument(context, uri)),
    READS,
  ),
  defineWithContext(
    'fn:doc-available($uri as xs:string?) as xs:boolean',
    (context, uri: string | null) => uri !== null && succeeds(() => readDocument(context, uri)),
    READS,
  ),
  defineWithContext(
    'fn:collection($uri? as xs:string?) as item()*',
    (context, uri?: string | null) => readCollection(context, uri),
    { ...READS, opensCollection: true },
  ),
  defineWithContext('fn:uri-collection($uri? as xs:string?) as xs:anyURI*', uriCollection, READS),
  defineWithContext(
    'fn:unparsed-text($href as xs:string?, $encoding? as xs:string) as xs:string?',
    (context, href: string | null, encoding?: string) =>
      href === null ? null : unparsedText(context, href, encoding),
    READS,
  ),
  defineWithContext(
    'fn:unparsed-text-lines($href as xs:string?, $encoding? as xs:string) as xs:string*',
    (context, href: string | null, encoding?: string) =>
      href === null ? null : linesOf(unparsedText(context, href, encoding)),
    READS,
  ),
  defineWithContext(
    'fn:unparsed-text-available($href as xs:string?, $encoding? as xs:string) as xs:boolean',
    (context, href: string | null, encoding?: string) =>
      href !== null && succeeds(() => unparsedText(context, href, encoding)),
    READS,
  ),
  defineWithContext(
    'fn:parse-xml($text as xs:string?) as document-node(element(*))?',
    (context, text: string | null) => parseString(context, text, false),
    { effects: ['creates-nodes', 'reads-storage'] },
  ),
  defineWithContext(
    'fn:parse-xml-fragment($text as xs:string?) as document-node()?',
    (context, text: string | null) => parseString(context, text, true),
    { effects: ['creates-nodes', 'reads-storage'] },
  ),
  defineWithContext(
    'fn:serialize($input as item()*, $parameters? as item()?) as xs:string',
    serializeBy,
    PURE,
  ),
  define('fn:environment-variable($name as xs:string) as xs:string?', () => null, NO_ENVIRONMENT),
  define('fn:available-environment-variables() as xs:string*', () => null, NO_ENVIRONMENT),
];
