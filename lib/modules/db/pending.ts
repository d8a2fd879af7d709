import type { Optimization } from '../../contract/indexes.ts';
import { MARKER, type Thinned, type Update } from '../../contract/updates.ts';
import type { Content, Contents } from '../../processor/changes/contents.ts';
import { externals } from '../../processor/changes/outputs.ts';
import type { ModuleHost } from '../../processor/module-host.ts';
import { moduleError } from '../../processor/namespaces.ts';
import type { Session } from '../../processor/queries/session.ts';
import { xqError } from '../../xquery/errors.ts';
import { markerOf } from './paths.ts';
import { Transfer } from './transfers.ts';

export type Action = 'create' | 'drop' | 'add' | 'put' | 'put-binary' | 'rename' | 'delete';

/** What to store, and its path in the file tree. */
export interface Input {
  path: string;
  content: NonNullable<Content>;
}

/** Those of a `rename` are in pairs. */
export interface Changes {
  removes?: readonly string[];
  stores?: readonly Input[];
}

/** What one call of a `db:` function has asked for. */
export class DatabaseUpdate {
  readonly action: Action;
  readonly database: string;
  readonly removes: readonly string[];
  readonly stores: readonly Input[];

  constructor(action: Action, database: string, { removes = [], stores = [] }: Changes) {
    this.action = action;
    this.database = database;
    this.removes = removes;
    this.stores = stores;
  }
}

/** The index that one call of `db:optimize` or `db:create` has asked for. */
export class PendingOptimization {
  readonly wanted: Optimization;

  constructor(wanted: Optimization) {
    this.wanted = wanted;
  }
}

function distinct(databases: readonly string[], verb: string): Set<string> {
  const names = new Set<string>();
  for (const database of databases) {
    if (names.has(database))
      throw moduleError(
        'db',
        'conflict',
        `One query cannot ${verb} the database ${database} twice.`,
      );
    names.add(database);
  }
  return names;
}

function fileLeftIn(
  host: ModuleHost,
  database: string,
  contents: ReadonlyMap<string, Content>,
): string | undefined {
  const stays = (path: string): boolean => contents.get(path) !== null;
  return (
    host.fewFilesBelow(`${database}/`).findLast(stays) ??
    host.someFilesBelow(`${database}/`).findLast(stays) ??
    host.filesBelow(`${database}/`).findLast(stays)
  );
}

/** A renamed file takes along what the query changes in it, unless the query deletes it. */
function withCarriedContents(updates: DatabaseUpdate[], contents: Contents): DatabaseUpdate[] {
  const deleted = new Set(
    updates.flatMap(({ action, removes }) => (action === 'delete' ? removes : [])),
  );
  const renamed = new Set<string>();
  return updates.map((update) => {
    const { action, database, removes } = update;
    if (action !== 'rename') return update;
    const stores = update.stores.flatMap((input, index) => {
      const source = removes[index];
      if (renamed.has(source))
        throw xqError('XUDY0017', `One query cannot rename ${source} twice.`);
      renamed.add(source);
      const content = contents.get(source);
      return deleted.has(source) || content === null
        ? []
        : { ...input, content: content ?? input.content };
    });
    return new DatabaseUpdate(action, database, { removes, stores });
  });
}

/** `stored` has the paths that this module has filled so far. */
function store(
  inputs: readonly Input[],
  action: string,
  contents: Contents,
  stored: Set<string>,
): void {
  for (const { path, content } of inputs) {
    const twice = `One query cannot store ${path} twice.`;
    if (stored.has(path))
      throw action === 'put' ? xqError('XUDY0016', twice) : moduleError('db', 'conflict', twice);
    stored.add(path);
    contents.set(path, content);
  }
}

/** Removing overrides changing, and storing overrides both. */
function changeFiles(host: ModuleHost, given: DatabaseUpdate[], contents: Contents): void {
  const updates = withCarriedContents(given, contents);
  for (const { removes } of updates) for (const path of removes) contents.set(path, null);
  for (const [action, advice] of [
    ['add', 'Use db:put to replace it.'],
    ['rename', 'Delete it in the same query to replace it.'],
  ]) {
    const paths = updates
      .flatMap((update) => (update.action === action ? update.stores : []))
      .map(({ path }) => path)
      .filter((path) => contents.get(path) !== null);
    const taken =
      host.existing(paths)[0] ?? paths.find((path) => action === 'rename' && contents.has(path));
    if (taken !== undefined)
      throw moduleError('db', 'conflict', `${taken} exists already. ${advice}`);
  }
  const stored = new Set<string>();
  for (const { action, stores } of updates) store(stores, action, contents, stored);
}

/** Every transfer takes its files before any database is emptied, so that two can swap their names. */
function replaceDatabases(
  host: ModuleHost,
  updates: DatabaseUpdate[],
  transfers: Transfer[],
  contents: Contents,
): void {
  const carried = transfers.map((transfer) => transfer.files(host, contents));
  for (const { removes } of updates) for (const path of removes) contents.set(path, null);
  const isEmptied = ({ action, source }: Transfer): boolean =>
    action === 'alter' || updates.some(({ database }) => database === source);
  const emptied = new Set([
    ...transfers.filter(isEmptied).map(({ source }) => source),
    ...transfers.filter(({ action }) => action !== 'export').map(({ target }) => target),
  ]);
  for (const path of contents.keys())
    if (emptied.has(path.slice(0, Math.max(path.indexOf('/'), 0)))) contents.delete(path);
  for (const database of emptied)
    for (const path of host.filesBelow(`${database}/`)) contents.set(path, null);
  const stored = new Set<string>();
  for (const { action, database, stores } of updates) {
    if (action === 'create' && stores.length === 0) contents.set(markerOf(database), MARKER);
    store(stores, action, contents, stored);
  }
  for (const [index, { action, target }] of transfers.entries()) {
    if (action !== 'export' && carried[index].length === 0) contents.set(markerOf(target), MARKER);
    store(carried[index], action, contents, stored);
  }
}

/** Marks the databases that the updates empty, and names a file that stays in each other one. */
function keepInBeing(host: ModuleHost, updates: DatabaseUpdate[], contents: Contents): Thinned[] {
  const isFilled = ({ stores }: DatabaseUpdate): boolean =>
    stores.some(({ path }) => contents.get(path));
  const databases = new Set(updates.map(({ database }) => database));
  for (const { database } of updates.filter(isFilled)) databases.delete(database);
  return [...databases].flatMap((database) => {
    const marker = markerOf(database);
    const witness = fileLeftIn(host, database, contents);
    if (witness !== undefined) return { database, witness, marker };
    contents.set(marker, MARKER);
    return [];
  });
}

/**
 * Lays the `db:` updates over the other `contents`, whatever their order in the query: first those
 * of files, then those of whole databases, which override them.
 */
export function applyDatabaseUpdates(
  { updates: pending, host }: Session,
  contents: Contents,
): Omit<Update, 'changes'> {
  const all = externals(pending).filter((change) => change instanceof DatabaseUpdate);
  const transfers = externals(pending).filter((change) => change instanceof Transfer);
  const databasesFor = (wanted: Action): string[] =>
    all.flatMap(({ action, database }) => (action === wanted ? database : []));
  const targets = transfers.flatMap(({ action, target }) => (action === 'export' ? [] : target));
  const altered = transfers.flatMap(({ action, source }) => (action === 'alter' ? source : []));
  const replaced = new Set([
    ...distinct([...databasesFor('create'), ...targets], 'create'),
    ...distinct(databasesFor('drop'), 'drop'),
    ...distinct(altered, 'rename'),
  ]);
  const sources = new Set(transfers.map(({ source }) => source));
  const isWhole = ({ action }: DatabaseUpdate): boolean => action === 'create' || action === 'drop';
  const ofFiles = all.filter(
    (update) =>
      !isWhole(update) && (!replaced.has(update.database) || sources.has(update.database)),
  );
  changeFiles(host, ofFiles, contents);
  replaceDatabases(host, all.filter(isWhole), transfers, contents);

  const lasting = ofFiles.filter(({ database }) => !replaced.has(database));
  const addedTo = lasting.filter(({ action }) => action !== 'delete');
  return {
    replaces: [...replaced],
    needs: [...new Set(addedTo.map(({ database }) => database))].map((database) => ({
      database,
      witness: host.fewFilesBelow(`${database}/`)[0],
    })),
    thins: keepInBeing(host, lasting, contents),
    optimizes: externals(pending).flatMap((change) =>
      change instanceof PendingOptimization ? change.wanted : [],
    ),
  };
}
