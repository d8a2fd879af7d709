import type { Permission } from './permission.ts';
import { badRequest } from './problem.ts';

/** S3's limit for a key. */
const MAX_PATH_BYTES = 1024;

/** Whether a segment names one of the scratch files that a local folder holds during a write. */
export function hasScratchName(path: string): boolean {
  return /(^|\/)\.%[0-9a-f]{8}-/.test(path);
}

/** Why `path` cannot name a stored file, or undefined if it can. */
export function pathFault(path: string): string | undefined {
  if (/\p{Cc}|\p{Cs}/u.test(path)) return 'it has a control character or half a surrogate pair';
  if (hasScratchName(path)) return 'such names are kept for files that are being written';
  if (path.includes('\\')) return 'it has the character \\';
  if (/(^|\/)\.{0,2}(\/|$)/.test(path)) return 'it has an empty, "." or ".." segment';
  if (path.length * 3 > MAX_PATH_BYTES && new TextEncoder().encode(path).length > MAX_PATH_BYTES) {
    return `it is longer than ${MAX_PATH_BYTES} bytes`;
  }
  return undefined;
}

/** A database is a top-level folder. */
export function databaseNameFault(name: string): string | undefined {
  return name.includes('/') ? 'it has the character /' : pathFault(name);
}

export function checkPath(path: string): string {
  const fault = pathFault(path);
  if (fault) throw badRequest(`${JSON.stringify(path.slice(0, 200))} is not a path: ${fault}.`);
  return path;
}

/** Resolves a reference as on disk: against the folder of the file `base`, or the root. */
export function resolvePath(reference: string, base = ''): string {
  const segments = reference.startsWith('/') ? [] : base.split('/').slice(0, -1).filter(Boolean);
  for (const segment of reference.replace(/^\//, '').split('/')) {
    if (segment === '.') continue;
    if (segment !== '..') segments.push(segment);
    else if (segments.pop() === undefined) {
      throw badRequest(`${JSON.stringify(reference)} leads out of the file tree.`);
    }
  }
  return checkPath(segments.join('/'));
}

/** The folder of a file or folder, without a final "/". The root is "". */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf('/'), 0));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

// Case and trailing dots or spaces are ignored, because some local file systems ignore them too.
export function isModulePath(path: string): boolean {
  return /\.(xq|xqm|xqy|xql|xquery)[. ]*$/i.test(path);
}

/** A stylesheet runs where a module does, but it is data: storing one takes only `write`. */
export function isStylesheetPath(path: string): boolean {
  return /\.xslt?$/i.test(path);
}

/** Schematron that was compiled to XSLT counts as a stylesheet. */
export function isSchemaPath(path: string): boolean {
  return /\.(xsd|dtd|rng|sch)$/i.test(path);
}

export function isXmlPath(path: string): boolean {
  return /\.xml(\.gz)?$/i.test(path);
}

/** Whether the name promises XML, so that anything else is an error. */
export function isDocumentPath(path: string): boolean {
  return isXmlPath(path) || /\.xml\.bz2$/i.test(path);
}

/** BaseX scripts often name documents so, as in `order-17`. */
export function hasNoExtension(path: string): boolean {
  return !path.includes('.', path.lastIndexOf('/'));
}

export function mayBeXml(path: string): boolean {
  return isDocumentPath(path) || hasNoExtension(path);
}

/** In any letter case, since cameras, scanners and Windows write `.XML`. */
export function hasSuffix(path: string, suffix: string): boolean {
  return (
    path.slice(Math.max(path.length - suffix.length, 0)).toLowerCase() === suffix.toLowerCase()
  );
}

/** Modules run for other callers, so changing one takes more than changing a document. */
export function permissionToWrite(path: string): Permission {
  return isModulePath(path) ? 'admin' : 'write';
}

/** The URI of the file tree's root, and the base URI of a query that is sent as text. */
export const ROOT_URI = 'xqless:/';

export const ESCAPING_ADVICE = 'In a URI, write the % ? # of a name as %25 %3F %23';

/** A path as a relative URI. Spaces and letters stay, so that an ordinary path is its own URI. */
export function escapePath(path: string): string {
  return path.replace(/[%?#]/g, encodeURIComponent);
}

/** Undefined if there is a query, a fragment or a malformed escape. */
function unescapePath(reference: string): string | undefined {
  try {
    return /[?#]/.test(reference) ? undefined : decodeURIComponent(reference);
  } catch {
    return undefined;
  }
}

export function uriOfPath(path: string): string {
  return ROOT_URI + escapePath(path);
}

/** What an absolute URI names in the file tree: a path, a folder's path ending in "/", or "". */
export function pathOfUri(uri: string): string | undefined {
  const path = uri.startsWith(ROOT_URI) ? unescapePath(uri.slice(ROOT_URI.length)) : undefined;
  return path && pathFault(path.replace(/\/$/, '')) ? undefined : path;
}

/** `resolvePath` for a reference and a base that are URIs. */
export function pathOfReference(reference: string, base: string): string {
  const asPath = (uri: string): string => {
    const path = unescapePath(uri.startsWith(ROOT_URI) ? `/${uri.slice(ROOT_URI.length)}` : uri);
    if (path !== undefined) return path;
    throw badRequest(`${JSON.stringify(uri)} is not the URI of a file. ${ESCAPING_ADVICE}.`);
  };
  return resolvePath(asPath(reference), asPath(base));
}

export function checkDatabaseName(database: string): string {
  const fault = databaseNameFault(database);
  if (!fault) return database;
  const name = JSON.stringify(database.slice(0, 200));
  throw badRequest(`${name} cannot name a database, which is a top-level folder: ${fault}.`);
}

/** ZIP under the names that programs give it, and TAR. */
const ARCHIVE_NAME =
  /\.(zip|jar|war|xar|epub|kmz|idml|3mf|mxl|(doc|dot|xls|xlt|ppt|pot|pps|vsd)[xm]|o[dt][tspg]|tar|tgz|tbz2?|tar\.(gz|bz2))$/i;

export function isArchivePath(path: string): boolean {
  return ARCHIVE_NAME.test(path);
}

/** The ways to read a path as leading into an archive, with the outermost archive first. */
export function waysIntoArchives(path: string): { archive: string; entry: string }[] {
  return Array.from(path.matchAll(/\//g), ({ index }) => ({
    archive: path.slice(0, index),
    entry: path.slice(index + 1),
  })).filter(({ archive }) => isArchivePath(archive));
}
