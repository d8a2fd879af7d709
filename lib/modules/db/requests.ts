/** The updating functions. Each checks what it can at once, and leaves a pending update. */
import { pathFault, permissionToWrite, uriOfPath } from '../../contract/paths.ts';
import { tooLarge } from '../../contract/problem.ts';
import { describeLimit, MEGABYTE } from '../../contract/settings.ts';
import { isDocumentPath } from '../../processor/files/packed.ts';
import { moduleError } from '../../processor/namespaces.ts';
import { sessionOf } from '../../processor/queries/session.ts';
import { xqError } from '../../xquery/errors.ts';
import { parametersOf } from '../../xquery/functions.ts';
import type { CallContext } from '../../xquery/running.ts';
import { serializeToBytes } from '../../xquery/serializing.ts';
import { XNode } from '../../xquery/trees.ts';
import {
  atomizeAll,
  Binary,
  type Item,
  joinAtomized,
  quote,
  toItems,
  type Value,
  XMap,
} from '../../xquery/values.ts';
import { inputOptions } from './input-options.ts';
import { inputsOf } from './inputs.ts';
import { checkExists, checkName, detailsAt, filePathIn, isFolderName, pathIn } from './paths.ts';
import { type Action, type Changes, DatabaseUpdate } from './pending.ts';
import { Transfer } from './transfers.ts';

export type Options = XMap | null | undefined;

/** The permission is checked now, because a nested query may have less than the one that stores. */
function demandWriting(context: CallContext, paths: readonly string[]): void {
  const session = sessionOf(context);
  for (const path of paths) session.demand(permissionToWrite(path), `Changing ${path}`);
}

function request(context: CallContext, action: Action, database: string, changes: Changes): null {
  const update = new DatabaseUpdate(action, database, changes);
  demandWriting(context, [...update.removes, ...update.stores.map(({ path }) => path)]);
  context.run.updates.addExternal(update);
  return null;
}

export function create(
  context: CallContext,
  database: string,
  inputs: Value = null,
  paths: readonly string[] = [],
  options?: Options,
): null {
  const session = sessionOf(context);
  session.demand('create', `Creating the database ${checkName(database)}`);
  const items = toItems(inputs);
  if (paths.length > 0 && paths.length !== items.length) {
    throw moduleError('db', 'args', `There are ${items.length} inputs but ${paths.length} paths.`);
  }
  const given = inputOptions(options);
  const stores = items.flatMap((input, index) =>
    inputsOf(context, input, database, paths[index] ?? '', given),
  );
  return request(context, 'create', database, {
    removes: session.host.filesBelow(`${database}/`),
    stores,
  });
}

export function drop(context: CallContext, database: string): null {
  const session = sessionOf(context);
  session.demand('create', `Dropping the database ${checkName(database)}`);
  checkExists(session.host, database);
  return request(context, 'drop', database, { removes: session.host.filesBelow(`${database}/`) });
}

export function add(
  context: CallContext,
  database: string,
  input: Item,
  path?: string | null,
  options?: Options,
): null {
  checkExists(sessionOf(context).host, database);
  return request(context, 'add', database, {
    stores: inputsOf(context, input, database, path ?? '', inputOptions(options)),
  });
}

export function put(
  context: CallContext,
  database: string,
  input: Item,
  path: string,
  options?: Options,
): null {
  checkExists(sessionOf(context).host, database);
  filePathIn(database, path);
  return request(context, 'put', database, {
    stores: inputsOf(context, input, database, path, inputOptions(options)),
  });
}

export function remove(context: CallContext, database: string, given: string): null {
  const session = sessionOf(context);
  session.demand('write', `Deleting from ${checkName(database)}`);
  const removes = detailsAt(session.host, database, given).map(({ path }) => path);
  return removes.length > 0 ? request(context, 'delete', database, { removes }) : null;
}

export function putBinary(
  context: CallContext,
  database: string,
  input: Item,
  given: string,
): null {
  const { host } = sessionOf(context);
  checkExists(host, database);
  const path = filePathIn(database, given);
  const atoms = atomizeAll(input);
  const [first] = atoms;
  const isBinary = atoms.length === 1 && first instanceof Binary;
  const content = isBinary ? first.bytes : Buffer.from(joinAtomized(input));
  if (content.length > host.limits.documentMegabytes * MEGABYTE)
    throw tooLarge(`${path} would be over ${describeLimit(host.limits, 'documentMegabytes')}.`);
  return request(context, 'put-binary', database, { stores: [{ path, content }] });
}

export function rename(
  context: CallContext,
  database: string,
  source: string,
  target: string,
): null {
  const session = sessionOf(context);
  session.demand('write', `Renaming in ${checkName(database)}`);
  const [from, to] = [pathIn(database, source), pathIn(database, target)];
  const removes = detailsAt(session.host, database, source).map(({ path }) => path);
  if (removes.includes(from) && isFolderName(target))
    throw moduleError(
      'db',
      'path',
      `${quote(target)} cannot be the new path of a file: it has no file name.`,
    );
  if (from === to || removes.length === 0) return null;
  const stores = removes.map((file) => ({
    path: pathIn(database, target + file.slice(from.length)),
    content: { copyOf: file },
  }));
  return request(context, 'rename', database, { removes, stores });
}

/** Asks for a database's files under another folder, where they need the permissions of their names. */
function transfer(context: CallContext, pending: Transfer): null {
  const files = detailsAt(sessionOf(context).host, pending.source);
  demandWriting(
    context,
    files.map(({ path }) => pending.pathFor(path)),
  );
  context.run.updates.addExternal(pending);
  return null;
}

export function copyDatabase(
  context: CallContext,
  action: 'copy' | 'alter',
  source: string,
  target: string,
): null {
  const session = sessionOf(context);
  session.demand('create', `Creating the database ${checkName(target)}`);
  if (checkName(source) === target)
    throw moduleError('db', 'conflict', `${source} is both the source and the target.`);
  demandWriting(context, session.host.filesBelow(`${target}/`));
  return transfer(context, new Transfer(action, source, target));
}

/** BaseX also takes "yes" and "no" where `fn:serialize` wants a boolean. */
function withBooleans(parameters: XMap): XMap {
  return parameters
    .entries()
    .reduce(
      (map, [name, value]) =>
        value === 'yes' || value === 'no' ? map.put(name, value === 'yes') : map,
      parameters,
    );
}

export function exportDatabase(
  context: CallContext,
  database: string,
  given: string,
  options?: Item | null,
): null {
  const session = sessionOf(context);
  session.demand('write', `Exporting ${checkName(database)}`);
  const folder = given
    .split(/[/\\]/)
    .filter((step) => step !== '' && step !== '.')
    .join('/');
  const fault = folder === '' ? 'it is the root' : pathFault(folder);
  if (fault) throw xqError('FODC0007', `${quote(given)} cannot take an export: ${fault}.`);
  const parameters = parametersOf(options instanceof XMap ? withBooleans(options) : options);
  const convert: Transfer['convert'] = (path, content) => {
    if (!parameters || !isDocumentPath(path) || /\.(gz|bz2)$/i.test(path)) return content;
    const document =
      content instanceof XNode || content instanceof Uint8Array || !('copyOf' in content)
        ? content
        : session.host.document(uriOfPath(content.copyOf));
    return document instanceof XNode ? serializeToBytes(document, parameters).bytes : content;
  };
  return transfer(context, new Transfer('export', database, folder, convert));
}

/** Nothing waits in a buffer, so only the checks remain. */
export function flush(context: CallContext, database: string): null {
  const session = sessionOf(context);
  session.demand('write', `Maintaining ${checkName(database)}`);
  checkExists(session.host, database);
  return null;
}
