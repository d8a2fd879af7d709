/** BaseX's "pre" values: all nodes but namespaces, counted from 0 through a database's documents. */
import { moduleError } from '../../processor/namespaces.ts';
import { type Builtin, defineWithContext } from '../../xquery/functions.ts';
import { budget, type CallContext } from '../../xquery/running.ts';
import { DOCUMENT, NAMESPACE, type Tree, XNode } from '../../xquery/trees.ts';
import { describeValue, type Integer, itemAt, type Value } from '../../xquery/values.ts';
import { eachDocument, open } from './documents.ts';
import { storedPathOf } from './paths.ts';
import { reading } from './traits.ts';

/** How many of the indexes from 0 to `length` pass a test that holds only for the first ones. */
function countLeading(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

const namespaceOffsets = new WeakMap<Tree, number[]>();

/** The rows that get no number, as distances from the root. */
function namespacesIn(tree: Tree): number[] {
  let offsets = namespaceOffsets.get(tree);
  if (offsets) return offsets;
  offsets = [];
  const { root } = tree;
  const end = tree.end(root);
  budget.spend(1 + ((end - root) >> 4));
  for (let row = root; row < end; row++) if (tree.kind(row) === NAMESPACE) offsets.push(row - root);
  namespaceOffsets.set(tree, offsets);
  return offsets;
}

export function countNodes({ tree }: XNode): number {
  return tree.sizes[tree.root] - namespacesIn(tree).length;
}

function numberInTree({ tree, row }: XNode): number {
  const skipped = namespacesIn(tree);
  const offset = row - tree.root;
  return offset - countLeading(skipped.length, (index) => skipped[index] < offset);
}

function nodeInTree(tree: Tree, number: number): XNode {
  const skipped = namespacesIn(tree);
  const before = countLeading(skipped.length, (index) => skipped[index] - index <= number);
  return new XNode(tree, tree.root + number + before);
}

interface Numbering {
  /** The number of each document, and after those the count of all nodes. */
  starts: number[];
  startByTree: Map<number, number>;
}

/** A query gets the same list each time that it opens a database. */
const numberings = new WeakMap<object, Numbering>();

function numberingOf(documents: Value): Numbering {
  const key = typeof documents === 'object' ? documents : null;
  let numbering = key && numberings.get(key);
  if (numbering) return numbering;
  numbering = { starts: [0], startByTree: new Map() };
  let start = 0;
  for (const document of eachDocument(documents)) {
    numbering.startByTree.set(document.tree.id, start);
    numbering.starts.push((start += countNodes(document)));
  }
  if (key) numberings.set(key, numbering);
  return numbering;
}

/** A document that belongs to no database is numbered by itself, as in BaseX. */
function startOf(context: CallContext, node: XNode): number {
  const [database, name] = storedPathOf(node).split('/', 2);
  if (name === undefined) return 0;
  return numberingOf(open(context, database)).startByTree.get(node.tree.id) ?? 0;
}

function numbersOf(context: CallContext, nodes: readonly XNode[]): number[] {
  let [tree, start]: [Tree | undefined, number] = [undefined, 0];
  return nodes.map((node) => {
    budget.spend(1);
    if (node.tree.kind(node.tree.root) !== DOCUMENT || node.kind === NAMESPACE)
      throw moduleError('db', 'node', `${describeValue(node)} is not a node of a database.`);
    if (node.tree !== tree) [tree, start] = [node.tree, startOf(context, node)];
    return start + numberInTree(node);
  });
}

function nodesAt(context: CallContext, database: string, numbers: readonly Integer[]): XNode[] {
  const documents = open(context, database);
  const { starts } = numberingOf(documents);
  const total = starts[starts.length - 1];
  const wanted = new Set<number>();
  for (const number of numbers) {
    budget.spend(1);
    if (number < 0 || number >= total) {
      const text = `The database ${database} has ${total} nodes, so none has the number ${number}.`;
      throw moduleError('db', 'range', text);
    }
    wanted.add(Number(number));
  }
  return Array.from(Float64Array.from(wanted).sort(), (number) => {
    const index = countLeading(starts.length - 1, (each) => starts[each] <= number) - 1;
    return nodeInTree((itemAt(documents, index) as XNode).tree, number - starts[index]);
  });
}

function inverse(name: string, summary: string): Builtin {
  const signature = `db:${name}($db as xs:string, $numbers as xs:integer*) as node()*`;
  return defineWithContext(signature, nodesAt, reading(summary));
}

export const numberingFunctions: Builtin[] = [
  defineWithContext(
    'db:node-pre($nodes as node()*) as xs:integer*',
    numbersOf,
    reading('Returns the position of each node in its database, counted from 0.'),
  ),
  defineWithContext(
    'db:node-id($nodes as node()*) as xs:integer*',
    numbersOf,
    reading('Returns the same as `db:node-pre`, so an id holds only until the database changes.'),
  ),
  inverse('get-pre', 'Returns the nodes that have these numbers from `db:node-pre`.'),
  inverse('get-id', 'Returns the nodes that have these numbers from `db:node-id`.'),
  inverse('open-pre', 'This is the older name of `db:get-pre`.'),
  inverse('open-id', 'This is the older name of `db:get-id`.'),
];
