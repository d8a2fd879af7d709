/** Nodes: reading, building, packing and updating them. */
export { leafNode } from './construct/leaf.ts';
export type { CopyMode } from './construct/writer.ts';
export { attributeValue, baseUriOf } from './tree/base-uri.ts';
export { TreeBuilder } from './tree/builder.ts';
export { withoutTextRows } from './tree/without-text.ts';
export { forgetNames, hasManyNames, nameId, names } from './values/node-names.ts';
export { nameKeys } from './values/node-names.ts';
export { attributeOf, childElements, rootOf, XNode } from './values/node.ts';
export { type Keeper, PassingTree } from './values/passing-tree.ts';
export { packTree, unpackTree } from './tree/packed-tree.ts';
export { decodeSnapshot, encodeSnapshot, SNAPSHOT_VERSION } from './tree/snapshot.ts';
export {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  INSTRUCTION,
  KIND_NAMES,
  NAMESPACE,
  numberTreesFrom,
  TEXT,
  Tree,
  type TreeInfo,
} from './values/tree.ts';
export { applyUpdates, documentsToPut } from './update/apply.ts';
export { Edit, type Edits } from './update/edits.ts';
export { PendingUpdates, type Update } from './update/pending-updates.ts';
export { rebuild } from './update/rebuild.ts';
export { combineNodes } from './runtime/node-sets.ts';
export { inDocumentOrder } from './runtime/nodes.ts';
export { type Forest, openForest, packForest } from './tree/forest.ts';
export { Content } from './construct/content.ts';
export { copyOfItem, rebased } from './construct/copies.ts';
export type { Receiver } from './construct/receiver.ts';
export { compareNodes } from './values/node.ts';
export { namespaceNodesOf } from './tree/namespace-nodes.ts';
