import { rootOf, type XNode } from '../values/node.ts';
import type { TreeInfo } from '../values/tree.ts';
import { decodeXml, gunzip, isGzip, tooLarge } from './decode.ts';
import { readDocument, readFragment } from './document-reader.ts';
import { asBuffer } from './encodings.ts';
import type { ExternalFiles } from './external-files.ts';
import { InputError, type Origin, placeInText } from './input-error.ts';
import { DEFAULT_DOCUMENT_LIMITS, type DocumentLimits } from './limits.ts';
import { PlacesInText } from './places.ts';
import {
  noRepairs,
  type Repairs,
  withoutForbiddenCharacters,
  withoutLeadingGap,
} from './repair.ts';
import { LINE_FEED, RETURN, Scanner } from './scanner.ts';
import { TableWriter } from './table-writer.ts';

export interface ParseOptions {
  /** Becomes the document's URI, and names it in errors. */
  uri?: string;
  /** Defaults to `uri`. */
  baseUri?: string;
  limits?: Partial<DocumentLimits>;
  /** Without them, nothing outside the document is read. */
  files?: ExternalFiles;
  /** Reads a text that has no XML declaration as version 1.1. */
  assumesXml11?: boolean;
  /** Allows text and several elements at the top, and no DOCTYPE. */
  fragment?: boolean;
  /** Drops forbidden characters and leading blank lines. The tree's `repairs` counts them. */
  repair?: boolean;
  /** Gives the tree `places`, which keep the text in memory. */
  keepsPlaces?: boolean;
  /**
   * Lets the parser work within the input's bytes and ruin them, which saves a fifth of its
   * peak memory. It must give them anew, and is called only to find the place of an error.
   */
  reread?: () => Uint8Array;
}

interface Source {
  utf8: Buffer;
  info: TreeInfo;
}

function fromString(text: string, origin: Origin, maxBytes: number): Source {
  const lone = text.search(/\p{Surrogate}/u);
  if (lone >= 0) {
    throw new InputError(origin, 'This is half of a surrogate pair.', placeInText(text, lone));
  }
  const utf8 = Buffer.from(text.startsWith('\ufeff') ? text.slice(1) : text);
  if (utf8.length > maxBytes) throw tooLarge(origin, maxBytes);
  return { utf8, info: {} };
}

function fromBytes(
  stored: Uint8Array,
  origin: Origin,
  maxBytes: number,
  repairs?: Repairs,
): Source {
  const bytes = isGzip(stored) ? gunzip(stored, maxBytes, origin) : stored;
  if (bytes.length > maxBytes) throw tooLarge(origin, maxBytes);
  // The declaration must come first before it can name the encoding.
  const start = repairs ? withoutLeadingGap(asBuffer(bytes), repairs) : bytes;
  const { utf8, encoding, hasMark } = decodeXml(start, origin);
  const usesCrlf = utf8[utf8.indexOf(LINE_FEED) - 1] === RETURN;
  return { utf8, info: { encoding, byteOrderMark: hasMark, crlf: usesCrlf } };
}

function sourceOf(
  input: Uint8Array | string,
  origin: Origin,
  maxBytes: number,
  repairs?: Repairs,
): Source {
  const source =
    typeof input === 'string'
      ? fromString(input, origin, maxBytes)
      : fromBytes(input, origin, maxBytes, repairs);
  if (!repairs) return source;
  const utf8 = withoutForbiddenCharacters(withoutLeadingGap(source.utf8, repairs), repairs);
  const { characters, blankLines } = repairs;
  if (characters + blankLines === 0) return source;
  return { utf8, info: { ...source.info, repairs: { characters, blankLines } } };
}

/**
 * Parses a file's bytes, gzipped or not, or a string, whose declared encoding is then ignored.
 * Bad input raises an `InputError`: `FODC0002` for bytes, `FODC0006` for a string.
 */
export function parseXml(input: Uint8Array | string, options: ParseOptions = {}): XNode {
  const code = typeof input === 'string' ? 'FODC0006' : 'FODC0002';
  const origin = { code, label: options.uri ?? 'the XML' };
  const repairs = options.repair ? noRepairs() : undefined;
  try {
    return parse(input, origin, options, repairs);
  } catch (error) {
    if (!repairs?.lineBreaks || !(error instanceof InputError) || !error.place) throw error;
    const line = error.place.line + repairs.lineBreaks;
    throw new InputError(origin, error.reason, { ...error.place, line });
  }
}

function parse(
  input: Uint8Array | string,
  origin: Origin,
  options: ParseOptions,
  repairs?: Repairs,
): XNode {
  const { uri, baseUri = uri } = options;
  const limits = { ...DEFAULT_DOCUMENT_LIMITS, ...options.limits };
  const { utf8, info } = sourceOf(input, origin, limits.maxBytes, repairs);
  const scanner = new Scanner(utf8, origin, limits);
  const { reread, files } = options;
  scanner.isXml11 = options.assumesXml11 === true;
  scanner.baseUri = baseUri ?? files?.baseUri;
  const places = options.keepsPlaces ? new PlacesInText(utf8) : undefined;
  scanner.elementOffsets = places?.offsets;
  if (places) info.places = places;
  else if (reread && typeof input !== 'string')
    scanner.reread = () => sourceOf(reread(), origin, limits.maxBytes, repairs && noRepairs()).utf8;
  const table = new TableWriter(scanner);
  try {
    const found = options.fragment
      ? readFragment(scanner, table)
      : readDocument(scanner, table, files);
    return rootOf(table.finish({ documentUri: uri, baseUri, ...info, ...found }));
  } finally {
    table.release();
  }
}
