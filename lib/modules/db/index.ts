import { PendingOutput } from '../../processor/changes/outputs.ts';
import type { ModuleDescriptor } from '../../processor/library.ts';
import { basexNamespace, OWN_NS } from '../../processor/namespaces.ts';
import { sessionOf } from '../../processor/queries/session.ts';
import { type Builtin, define, defineWithContext } from '../../xquery/functions.ts';
import type { CallContext } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import type { Item, Value } from '../../xquery/values.ts';
import {
  allBinaries,
  binary,
  contentType,
  dir,
  hasType,
  listDetails,
  resourceType,
} from './details.ts';
import { open } from './documents.ts';
import { numberingFunctions } from './numbering.ts';
import { createIndexed, optimize } from './optimize.ts';
import { databaseExists, detailsAt, pathIn, placeOf } from './paths.ts';
import { applyDatabaseUpdates } from './pending.ts';
import { propertyFunctions } from './properties.ts';
import {
  add,
  copyDatabase,
  drop,
  exportDatabase,
  flush,
  type Options,
  put,
  putBinary,
  remove,
  rename,
} from './requests.ts';
import { searchFunctions } from './search.ts';
import { systemFunctions } from './system.ts';
import { describing, opening, reading, updating } from './traits.ts';

type Optional = string | null;

function list(context: CallContext, database?: Optional, given?: Optional): string[] {
  const { host } = sessionOf(context);
  if (typeof database !== 'string') return host.folders();
  return detailsAt(host, database, given ?? '').map(({ path }) => path.slice(database.length + 1));
}

function exists(context: CallContext, database: string, given?: Optional): boolean {
  const { host } = sessionOf(context);
  if (typeof given !== 'string') return databaseExists(host, database);
  const path = pathIn(database, given);
  return path !== database && host.existing([path]).length > 0;
}

function output({ run }: CallContext, value: Value): null {
  run.updates.addExternal(new PendingOutput(value));
  return null;
}

const functions: Builtin[] = [
  defineWithContext(
    'db:get($db as xs:string, $path? as xs:string?) as document-node()*',
    open,
    opening(
      'Returns the documents of a database, which is a top-level folder, or those at a path in it.',
    ),
  ),
  defineWithContext(
    'db:open($db as xs:string, $path? as xs:string?) as document-node()*',
    open,
    opening('This is an older name for `db:get`.'),
  ),
  defineWithContext(
    'db:list($db? as xs:string?, $path? as xs:string?) as xs:string*',
    list,
    reading('Returns the names of all databases, or the paths of the files in one.'),
  ),
  defineWithContext(
    'db:exists($db as xs:string, $path? as xs:string?) as xs:boolean',
    exists,
    reading('Returns true if the database exists, or if it has a file at that path.'),
  ),
  defineWithContext(
    'db:list-details($db? as xs:string?, $path? as xs:string?) as element()*',
    (context, database?: Optional, path?: Optional) =>
      listDetails(sessionOf(context).host, database ?? undefined, path ?? undefined),
    describing(
      'Describes each database, or each file at a path in one, with its type, size and time.',
    ),
  ),
  defineWithContext(
    'db:dir($db as xs:string, $path as xs:string) as element()*',
    (context, database: string, path: string) => dir(sessionOf(context).host, database, path),
    describing('Describes the files and folders that lie directly in a folder of a database.'),
  ),
  defineWithContext(
    'db:type($db as xs:string, $path as xs:string) as xs:string',
    (context, database: string, path: string) =>
      resourceType(sessionOf(context).host, database, path),
    reading('Returns `xml` for a document of a database, and `binary` for any other file.'),
  ),
  defineWithContext(
    'db:is-xml($db as xs:string, $path as xs:string) as xs:boolean',
    (context, database: string, path: string) =>
      hasType(sessionOf(context).host, database, path, 'xml'),
    reading('Tells whether there is a file whose `db:type` is `xml`.'),
  ),
  defineWithContext(
    'db:is-raw($db as xs:string, $path as xs:string) as xs:boolean',
    (context, database: string, path: string) =>
      hasType(sessionOf(context).host, database, path, 'binary'),
    reading('Tells whether there is a file whose `db:type` is `binary`.'),
  ),
  defineWithContext(
    'db:content-type($db as xs:string, $path as xs:string) as xs:string',
    (context, database: string, path: string) =>
      contentType(sessionOf(context).host, database, path),
    reading('Returns the media type that the name of a file stands for.'),
  ),
  defineWithContext(
    'db:get-binary($db as xs:string, $path? as xs:string?) as item()',
    (context, database: string, path?: Optional) =>
      typeof path !== 'string'
        ? allBinaries(sessionOf(context).host, database)
        : binary(sessionOf(context).host, database, path),
    reading('Returns the bytes of a file. Without a path, it returns a map of all binary files.'),
  ),
  defineWithContext(
    'db:retrieve($db as xs:string, $path as xs:string) as xs:base64Binary',
    (context, database: string, path: string) => binary(sessionOf(context).host, database, path),
    reading('This is the older name of `db:get-binary`.'),
  ),
  define('db:name($node as node()) as xs:string', (node: XNode) => placeOf(node).database, {
    effects: [],
    summary: 'Returns the name of the database in which a node is stored.',
  }),
  define('db:path($node as node()) as xs:string', (node: XNode) => placeOf(node).path, {
    effects: [],
    summary: "Returns the path of a node's document within its database.",
  }),
  defineWithContext(
    'db:create($db as xs:string, $inputs? as item()*, $paths? as xs:string*, $options? as map(*)?) as empty-sequence()',
    createIndexed,
    updating(
      'create',
      'Creates a database from nodes, XML texts or stored files. It replaces everything that the folder held before.',
    ),
  ),
  defineWithContext(
    'db:drop($db as xs:string) as empty-sequence()',
    drop,
    updating('create', 'Deletes a database with all its files.'),
  ),
  defineWithContext(
    'db:add($db as xs:string, $input as item(), $path? as xs:string?, $options? as map(*)?) as empty-sequence()',
    add,
    updating(
      'write',
      'Stores a node, an XML text, or a copy of a file or folder, at a path that is not yet taken.',
    ),
  ),
  defineWithContext(
    'db:put($db as xs:string, $input as item(), $path as xs:string, $options? as map(*)?) as empty-sequence()',
    put,
    updating('write', 'Stores a document, and replaces any document at that path.'),
  ),
  defineWithContext(
    'db:replace($db as xs:string, $path as xs:string, $input as item(), $options? as map(*)?) as empty-sequence()',
    (context, database: string, path: string, input: Item, options?: Options) =>
      put(context, database, input, path, options),
    updating('write', 'Does the same as `db:put`, but takes the path before the input.'),
  ),
  defineWithContext(
    'db:delete($db as xs:string, $path as xs:string) as empty-sequence()',
    remove,
    updating('write', 'Deletes a file, or all files in a folder.'),
  ),
  defineWithContext(
    'db:put-binary($db as xs:string, $input as item(), $path as xs:string) as empty-sequence()',
    putBinary,
    updating('write', 'Stores bytes, or text as UTF-8, in place of any file at that path.'),
  ),
  defineWithContext(
    'db:store($db as xs:string, $path as xs:string, $input as item()) as empty-sequence()',
    (context, database: string, path: string, input: Item) =>
      putBinary(context, database, input, path),
    updating('write', 'This is the older form of `db:put-binary`, with the path before the input.'),
  ),
  defineWithContext(
    'db:rename($db as xs:string, $source as xs:string, $target as xs:string) as empty-sequence()',
    rename,
    updating(
      'write',
      'Moves a file or a folder to a free path in its database, and keeps the bytes.',
    ),
  ),
  defineWithContext(
    'db:copy($db as xs:string, $name as xs:string) as empty-sequence()',
    (context, source: string, target: string) => copyDatabase(context, 'copy', source, target),
    updating('create', 'Copies a database byte for byte, in place of any database of that name.'),
  ),
  defineWithContext(
    'db:alter($db as xs:string, $name as xs:string) as empty-sequence()',
    (context, source: string, target: string) => copyDatabase(context, 'alter', source, target),
    updating('create', 'Renames a database, in place of any database of that name.'),
  ),
  defineWithContext(
    'db:export($db as xs:string, $path as xs:string, $parameters? as item()?) as empty-sequence()',
    exportDatabase,
    updating(
      'write',
      'Copies the files of a database into a folder. With serialization parameters, it writes the documents anew.',
    ),
  ),
  defineWithContext(
    'db:optimize($db as xs:string, $all? as xs:boolean?, $options? as map(*)?) as empty-sequence()',
    optimize,
    updating(
      'write',
      'Starts building the index of a database, unless it has one with these options. That needs the permission `create`.',
    ),
  ),
  defineWithContext(
    'db:flush($db as xs:string) as empty-sequence()',
    flush,
    updating(
      'write',
      'Checks that the database exists. Changes are always stored when a query ends.',
    ),
  ),
  defineWithContext(
    'db:output($value as item()*) as empty-sequence()',
    output,
    updating(undefined, 'This is an older name for `update:output`.'),
  ),
  defineWithContext(
    'update:output($value as item()*) as empty-sequence()',
    output,
    updating(
      undefined,
      'Adds a value to the result of an updating query. The result is returned once the changes are stored.',
    ),
  ),
  ...propertyFunctions,
  ...systemFunctions,
  ...numberingFunctions,
  ...searchFunctions,
];

export const descriptor: ModuleDescriptor = {
  namespaces: { db: OWN_NS.db, update: basexNamespace('update') },
  functions,
  applyUpdates: applyDatabaseUpdates,
};
