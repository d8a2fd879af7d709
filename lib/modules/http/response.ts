import type { Header, IncomingResponse } from '../../contract/http.ts';
import type { Host } from '../../xquery/context/host.ts';
import { XQueryError } from '../../xquery/errors.ts';
import { TreeBuilder } from '../../xquery/tree/builder.ts';
import { nameId } from '../../xquery/tree/names.ts';
import { Binary } from '../../xquery/values/binary.ts';
import type { Item } from '../../xquery/values/sequence.ts';
import { decodePlainText } from '../../xquery/xml/decode.ts';
import { parseXml } from '../../xquery/xml/parse.ts';
import { writeAttributes, xmlText } from '../elements.ts';
import { MODULE_NS, moduleError } from '../namespaces.ts';
import { type MediaType, parseMediaType } from './media-type.ts';

interface Part {
  headers: Header[];
  body: Uint8Array;
}

function unreadable(cause: string): XQueryError {
  return moduleError('experr', 'HC0002', `The response cannot be read: ${cause}`);
}

function typeOf({ headers }: Part, fallback: string): MediaType {
  const given = headers.find(([name]) => name.toLowerCase() === 'content-type');
  return parseMediaType(given?.[1] ?? fallback);
}

function itemOf(
  { body }: Part,
  { kind }: MediaType,
  charset: string | undefined,
  limits: Host['documentLimits'],
): Item {
  try {
    if (kind === 'text') return xmlText(decodePlainText(body, charset));
    if (kind === 'xml')
      return parseXml(charset ? decodePlainText(body, charset) : body, { limits });
    return new Binary(body);
  } catch (error) {
    throw error instanceof XQueryError ? unreadable(error.message) : error;
  }
}

function splitParts(body: Uint8Array, boundary: string): Part[] {
  // One character for each byte, so that binary parts come through unchanged.
  const sections = `\r\n${Buffer.from(body).toString('latin1')}`.split(`\r\n--${boundary}`);
  if (!sections.at(-1)?.startsWith('--')) throw unreadable('its last boundary is missing.');
  return sections.slice(1, -1).map((section) => {
    const gap = `${section}\r\n\r\n`.indexOf('\r\n\r\n');
    const lines = Buffer.from(section.slice(0, gap), 'latin1')
      .toString()
      .matchAll(/^([^\s:]+):(.*)$/gm);
    return {
      headers: Array.from(lines, ([, name, value]): Header => [name, value.trim()]),
      body: Buffer.from(section.slice(gap + 4), 'latin1'),
    };
  });
}

/** The `http:response` element, and after it an item for each body. */
export function responseItems(
  response: IncomingResponse,
  override: string | undefined,
  limits: Host['documentLimits'],
): Item[] {
  const builder = new TreeBuilder();
  const bodies: Item[] = [];
  const start = (local: string): void =>
    builder.startElement(nameId(MODULE_NS.http, local, 'http'));
  function writeHeaders({ headers }: Part): void {
    for (const [name, value] of headers) {
      start('header');
      writeAttributes(builder, { name, value });
      builder.end();
    }
  }
  function writeBody(part: Part, type: MediaType, readAs = type): void {
    start('body');
    writeAttributes(builder, { 'media-type': type.essence });
    builder.end();
    bodies.push(
      itemOf(part, readAs, readAs.parameter('charset') ?? type.parameter('charset'), limits),
    );
  }

  start('response');
  builder.namespace('http', MODULE_NS.http);
  writeAttributes(builder, { status: response.status, message: response.message });
  writeHeaders(response);
  const type = typeOf(response, 'application/octet-stream');
  const readAs = override === undefined ? type : parseMediaType(override);
  const boundary = readAs.kind === 'multipart' ? type.parameter('boundary') : undefined;
  if (response.body.length > 0 && boundary !== undefined) {
    start('multipart');
    writeAttributes(builder, { 'media-type': type.essence, boundary });
    for (const part of splitParts(response.body, boundary)) {
      writeHeaders(part);
      writeBody(part, typeOf(part, 'text/plain'));
    }
    builder.end();
  } else if (response.body.length > 0) writeBody(response, type, readAs);
  builder.end();
  return [builder.finish(), ...bodies];
}
