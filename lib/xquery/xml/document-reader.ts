import { isWhitespace } from '../base/characters.ts';
import type { TreeInfo } from '../values/tree.ts';
import { ContentReader } from './content-reader.ts';
import { type AttributeList, DoctypeReader } from './doctype.ts';
import { Entities } from './entities.ts';
import type { ExternalFiles } from './external-files.ts';
import { DEFAULT_DOCUMENT_LIMITS } from './limits.ts';
import { END, isNameByte, LESS, Scanner } from './scanner.ts';
import { readStoredDtd, type StoredDtd } from './stored-dtd.ts';
import { TableWriter } from './table-writer.ts';

const SEVERAL_DOCUMENTS =
  'A second document or root element begins here, and XML allows one root element. Store several documents as a file each, or within one element.';
export const SEEMS_JSON =
  'Expected the root element, but this seems to be JSON. Read that with json-doc().';
/** As `Scanner.startsWith` sees it. */
export const BYTE_ORDER_MARK = '\xef\xbb\xbf';

export function seesDeclaration(scanner: Scanner): boolean {
  return scanner.startsWith('<?xml') && isWhitespace(scanner.peek('<?xml'.length));
}

function seesAnotherDocument(scanner: Scanner): boolean {
  return (
    seesDeclaration(scanner) ||
    scanner.startsWith('<!DOCTYPE') ||
    scanner.startsWith(`${BYTE_ORDER_MARK}<`) ||
    (scanner.peek() === LESS && isNameByte(scanner.peek(1)))
  );
}

/** The value of `name="value"` in a declaration, if that name comes next. */
function pseudoAttribute(scanner: Scanner, name: string, allowed: RegExp): string | undefined {
  const start = scanner.at;
  if (!scanner.skipSpace() || !scanner.accept(name)) {
    scanner.at = start;
    return undefined;
  }
  scanner.skipSpace();
  scanner.expect('=');
  scanner.skipSpace();
  const valueStart = scanner.at;
  const value = scanner.literal();
  if (!allowed.test(value)) scanner.fail(`This is not a valid value for "${name}".`, valueStart);
  return value;
}

/** Reads the XML declaration, or a fragment's text declaration. Tells if it says "standalone". */
export function readDeclaration(scanner: Scanner, isFragment: boolean): boolean {
  if (!seesDeclaration(scanner)) return false;
  scanner.expect('<?xml');
  const version = pseudoAttribute(scanner, 'version', /^1\.\d+$/);
  scanner.isXml11 = version === '1.1';
  if (!version && !isFragment) scanner.fail('The XML declaration must begin with version="1.0".');
  const encoding = pseudoAttribute(scanner, 'encoding', /^[A-Za-z][\w.-]*$/);
  if (!encoding && isFragment) scanner.fail('The declaration of a fragment must name an encoding.');
  const standalone = isFragment ? 'no' : pseudoAttribute(scanner, 'standalone', /^(yes|no)$/);
  scanner.skipSpace();
  scanner.expect('?>');
  return standalone === 'yes';
}

function attributesOfType(lists: ReadonlyMap<string, AttributeList>, types: RegExp): Set<string> {
  const found = new Set<string>();
  for (const [element, { byName }] of lists) {
    for (const [name, { type }] of byName) if (types.test(type)) found.add(`${element} ${name}`);
  }
  return found;
}

/** A document whose root element is yet to come. */
export interface Prolog {
  scanner: Scanner;
  table: TableWriter;
  entities: Entities;
  content: ContentReader;
  info: TreeInfo;
  isStandalone: boolean;
}

/** At `<!DOCTYPE`. `again` gives a scanner that stands after that word, if the stored DTD is needed. */
export function readDoctype(
  { scanner, table, entities, content, info, isStandalone }: Prolog,
  files: ExternalFiles | undefined,
  again = (at: number): Scanner => scanner.from(at),
): void {
  const start = scanner.at;
  scanner.expect('<!DOCTYPE');
  let storedDtd: (() => StoredDtd) | undefined;
  if (files) {
    const second = again(scanner.at);
    let stored: StoredDtd | undefined;
    entities.files = files;
    entities.storedDtd = storedDtd = () => (stored ??= readStoredDtd(second, files, info.doctype));
  }
  const own = new DoctypeReader(scanner, entities, table.scratch, isStandalone);
  own.read();
  info.doctype = scanner.bytes.toString('utf8', start, scanner.at);
  const whole = files?.readsAll ? storedDtd?.() : undefined;
  if (whole?.unread.length) info.unreadDtd = whole.unread;
  const { unparsed } = whole ?? entities;
  if (unparsed.length > 0) info.unparsedEntities = unparsed;
  const { attributeLists } = whole ?? own;
  if (attributeLists.size === 0) return;
  content.attributeLists = attributeLists;
  info.idAttributes = attributesOfType(attributeLists, /^ID$/);
  info.idrefAttributes = attributesOfType(attributeLists, /^IDREFS?$/);
}

/**
 * V8 drops the code that it has compiled for a class once no instance is left, and compiling the
 * parser again takes 20 ms. So one reader of nothing outlives all documents.
 */
let specimen: ContentReader | undefined;

function emptyReader(): ContentReader {
  const scanner = new Scanner(Buffer.alloc(0), { code: '', label: '' }, DEFAULT_DOCUMENT_LIMITS);
  return new ContentReader(scanner, new Entities(scanner), new TableWriter(scanner));
}

/** Reads a whole document into `table`, and returns what it learns beyond the nodes. */
export function readDocument(
  scanner: Scanner,
  table: TableWriter,
  files?: ExternalFiles,
): TreeInfo {
  specimen ??= emptyReader();
  const entities = new Entities(scanner);
  const content = new ContentReader(scanner, entities, table);
  const since = (start: number): string => scanner.bytes.toString('utf8', start, scanner.at);
  const info: TreeInfo = {};
  const isStandalone = readDeclaration(scanner, false);
  if (scanner.at > 0) info.xmlDeclaration = since(0);

  const gaps: string[] = [];
  let rootIndex = -1;
  for (let gapStart = 0; ; gapStart = scanner.at) {
    scanner.skipSpace();
    if (rootIndex < 0 && info.doctype === undefined && scanner.startsWith('<!DOCTYPE')) {
      readDoctype({ scanner, table, entities, content, info, isStandalone }, files);
      scanner.skipSpace();
    }
    gaps.push(since(gapStart));
    if (rootIndex >= 0 && seesAnotherDocument(scanner)) scanner.fail(SEVERAL_DOCUMENTS);
    if (content.readMisc()) continue;
    if (rootIndex >= 0) break;
    if (scanner.startsWith('{') || scanner.startsWith('[')) scanner.fail(SEEMS_JSON);
    if (scanner.peek() !== LESS) scanner.failExpecting('the root element');
    rootIndex = gaps.length - 1;
    // Without a DTD to declare entities, text never outgrows its source.
    if (scanner.reread && info.doctype === undefined) table.text.overwrite(scanner.bytes);
    content.readElement();
  }
  if (scanner.peek() !== END) scanner.failExpecting('nothing more after the one root element');
  if (entities.guess) info.guessedEntity = entities.guess;
  if (entities.hasReadExternalText) info.hasExternalText = true;
  info.layout = { gaps, rootIndex };
  return info;
}

/** Reads what may stand inside an element: any number of elements, with text between them. */
export function readFragment(scanner: Scanner, table: TableWriter): TreeInfo {
  readDeclaration(scanner, true);
  new ContentReader(scanner, new Entities(scanner), table).readToEnd();
  return {};
}
