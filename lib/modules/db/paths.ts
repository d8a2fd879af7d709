import type { ListedFile } from '../../contract/host-calls.ts';
import { databaseNameFault, pathFault, pathOfUri } from '../../contract/paths.ts';
import type { ModuleHost } from '../../processor/module-host.ts';
import { moduleError } from '../../processor/namespaces.ts';
import { xqError } from '../../xquery/errors.ts';
import type { XNode } from '../../xquery/trees.ts';
import { describeValue, quote } from '../../xquery/values.ts';

/** S3 has no empty folders, so this file keeps a database without documents in being. */
export function markerOf(database: string): string {
  return `${database}/.database`;
}

export function checkName(database: string): string {
  const fault = databaseNameFault(database);
  if (fault)
    throw moduleError('db', 'name', `${quote(database)} cannot name a database: ${fault}.`);
  return database;
}

export function databaseExists(host: ModuleHost, database: string): boolean {
  return host.fewFilesBelow(`${checkName(database)}/`).length > 0;
}

export function checkExists(host: ModuleHost, database: string): void {
  if (databaseExists(host, database)) return;
  throw moduleError(
    'db',
    'open',
    `There is no database ${quote(database)}: no file lies in that folder.`,
  );
}

function invalidPath(given: string, fault: string): Error {
  return xqError('FODC0007', `${quote(given)} is not a path in a database: ${fault}.`);
}

/** The path in the file tree of a file or folder in a database. Slashes may lean either way. */
export function pathIn(database: string, given = ''): string {
  const path = [checkName(database), ...given.split(/[/\\]/).filter(Boolean)].join('/');
  const fault = pathFault(path);
  if (fault) throw invalidPath(given, fault);
  return path;
}

/** Whether a path, as a query gives it, ends without a file's name. */
export function isFolderName(given: string): boolean {
  return /(^|[/\\])$/.test(given);
}

export function filePathIn(database: string, given: string): string {
  if (isFolderName(given)) throw invalidPath(given, 'it has no file name');
  return pathIn(database, given);
}

/** The file at a path, and those in the folder of that name, without the marker. The database must exist. */
export function detailsAt(host: ModuleHost, database: string, given?: string): ListedFile[] {
  const path = pathIn(database, given);
  const file = path === database ? undefined : host.fileDetails(path);
  const all = [...(file ? [file] : []), ...host.detailsBelow(`${path}/`)];
  if (all.length === 0) checkExists(host, database);
  return all.filter((each) => each.path !== markerOf(database));
}

export function storedPathOf(node: XNode): string {
  return pathOfUri(node.tree.info.documentUri ?? '') ?? '';
}

/** The database of a node, and the path of its document in it. */
export function placeOf(node: XNode): { database: string; path: string } {
  const stored = storedPathOf(node);
  const slash = stored.indexOf('/');
  if (slash < 0)
    throw moduleError('db', 'node', `${describeValue(node)} is not stored in a database.`);
  return { database: stored.slice(0, slash), path: stored.slice(slash + 1) };
}
