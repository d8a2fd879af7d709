/** What can be said of a database as a whole. */
import { uriOfPath } from '../../contract/paths.ts';
import { isDocumentPath } from '../../processor/files/packed.ts';
import { moduleError } from '../../processor/namespaces.ts';
import { sessionOf } from '../../processor/queries/session.ts';
import { type Builtin, defineWithContext } from '../../xquery/functions.ts';
import { InputError } from '../../xquery/parsing.ts';
import type { CallContext } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import { fromItems, quote, XMap } from '../../xquery/values.ts';
import { modifiedDate, typeOf } from './details.ts';
import { eachDocument, open } from './documents.ts';
import { type Facts, factsAsMap, factsAsXml, indexSwitches } from './facts.ts';
import { countNodes } from './numbering.ts';
import { detailsAt } from './paths.ts';
import { describing, reading } from './traits.ts';

function sumOf<Each>(all: Iterable<Each>, amount: (each: Each) => number): number {
  let sum = 0;
  for (const each of all) sum += amount(each);
  return sum;
}

/** Getters, since `nodes` reads every document, and most callers want something else. */
function propertiesOf(context: CallContext, database: string): Facts {
  const { host } = sessionOf(context);
  const files = detailsAt(host, database);
  const countDocuments = (): number => sumOf(files, (file) => Number(typeOf(host, file) === 'xml'));
  return {
    name: database,
    size: sumOf(files, ({ size }) => size),
    get nodes() {
      return sumOf(eachDocument(open(context, database)), countNodes);
    },
    get documents() {
      return countDocuments();
    },
    get binaries() {
      return files.length - countDocuments();
    },
    values: 0,
    timestamp: modifiedDate(host.detailsBelow(`${database}/`))['modified-date'],
    uptodate: true,
  };
}

function switchesOf(context: CallContext, database: string): Facts {
  return indexSwitches(sessionOf(context).host.indexOptions(database));
}

function property(context: CallContext, database: string, given: string): Facts[string] {
  const name = given.toLowerCase();
  const groups = [propertiesOf(context, database), switchesOf(context, database)];
  const group = groups.find((each) => Object.hasOwn(each, name));
  if (group) return group[name];
  const known = groups.flatMap(Object.keys).join(', ');
  const text = `A database has no property ${quote(given)}. Its properties are ${known}.`;
  throw moduleError('db', 'property', text);
}

function info(context: CallContext, database: string): XNode {
  const databaseproperties = propertiesOf(context, database);
  return factsAsXml('database', { databaseproperties, indexes: switchesOf(context, database) });
}

/** A database has no structure of its own that could be damaged, but its files can be. */
function inspect(context: CallContext, database: string): XMap {
  const session = sessionOf(context);
  const { host, readOptions } = session;
  const files = detailsAt(host, database).filter(
    (file) => isDocumentPath(file.path) || typeOf(host, file) === 'xml',
  );
  // All at once, which takes few requests.
  host.wellFormed(files, readOptions);
  const issues: XMap[] = [];
  const nodes = sumOf(files, ({ path }) => {
    try {
      const document = session.document(uriOfPath(path));
      return document ? countNodes(document) : 0;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      issues.push(factsAsMap({ path: path.slice(database.length + 1), message: error.message }));
      return 0;
    }
  });
  return factsAsMap({ nodes, valid: issues.length === 0 }).put('issues', fromItems(issues));
}

export const propertyFunctions: Builtin[] = [
  defineWithContext(
    'db:info($db as xs:string) as element(database)',
    info,
    describing('Describes a database: its size, its time, and its numbers of files and nodes.'),
  ),
  defineWithContext(
    'db:property($db as xs:string, $key as xs:string) as xs:anyAtomicType',
    property,
    reading('Returns one of the values that `db:info` lists.'),
  ),
  defineWithContext(
    'db:property-map($db as xs:string) as map(*)',
    (context, database: string) =>
      factsAsMap({ ...propertiesOf(context, database), ...switchesOf(context, database) }),
    reading('Returns all the values that `db:info` lists.'),
  ),
  defineWithContext(
    'db:inspect($db as xs:string) as map(*)',
    inspect,
    reading('Reads every document of a database, and reports those that are not well-formed.'),
  ),
];
