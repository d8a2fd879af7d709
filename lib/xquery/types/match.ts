import { XArray } from '../values/array.ts';
import { isAtomic, typeOf } from '../values/atomic.ts';
import { FunctionItem, type KnownType } from '../values/function-item.ts';
import { XMap } from '../values/map.ts';
import { XNode } from '../values/node.ts';
import { Range } from '../values/range.ts';
import {
  fitsAny,
  type FunctionSignature,
  type ItemType,
  type NodeTest,
  type SequenceType,
} from '../values/sequence-type.ts';
import {
  eachItem,
  isMany,
  type Item,
  SequenceView,
  Slice,
  toItems,
  type Value,
} from '../values/sequence.ts';
import { ATTRIBUTE, DOCUMENT, ELEMENT, TEXT, type Tree } from '../values/tree.ts';
import { isItemSubtype, isSignatureSubtype, isSubtype } from './subtype.ts';

const ANY_NODE: ItemType = { kind: 'node' };
const DOCUMENT_NODE: ItemType = { kind: 'node', nodeKind: DOCUMENT };
const ATTRIBUTE_ANNOTATIONS = ['untypedAtomic', 'anyAtomicType', 'anySimpleType', 'anyType'];

function hasAnnotation(tree: Tree, row: number, annotation: string): boolean {
  if (tree.kind(row) === ATTRIBUTE) return ATTRIBUTE_ANNOTATIONS.includes(annotation);
  return annotation === 'anyType' || (annotation === 'untyped' && !tree.info.anyType);
}

function hasOnlyElement(tree: Tree, row: number, test: NodeTest): boolean {
  const content = new XNode(tree, row)
    .children()
    .filter(({ kind }) => kind === ELEMENT || kind === TEXT);
  return content.length === 1 && matchesNode(tree, content[0].row, test);
}

export function matchesNode(tree: Tree, row: number, test: NodeTest): boolean {
  if (test.nodeKind !== undefined && tree.kind(row) !== test.nodeKind) return false;
  if (test.local !== undefined && tree.name(row).local !== test.local) return false;
  if (test.uri !== undefined && tree.name(row).uri !== test.uri) return false;
  if (test.names && !fitsAny(tree.name(row), test.names)) return false;
  if (test.annotation !== undefined && !hasAnnotation(tree, row, test.annotation)) return false;
  return !test.element || hasOnlyElement(tree, row, test.element);
}

/** Maps and arrays declare no types, so their content decides what they return. */
function hasSignature(item: FunctionItem, signature: FunctionSignature): boolean {
  if (!(item instanceof XMap || item instanceof XArray)) {
    return isSignatureSubtype(item.signature, signature);
  }
  const { parameters, result } = signature;
  if (parameters.length !== 1 || !isSubtype(parameters[0], item.signature.parameters[0])) {
    return false;
  }
  const results =
    item instanceof XMap ? [null, ...Array.from(item.entries(), (pair) => pair[1])] : item.members;
  return results.every((value) => matches(value, result));
}

export function matchesItem(item: Item, type: ItemType): boolean {
  switch (type.kind) {
    case 'item':
      return true;
    case 'atomic':
      return isAtomic(item) && typeOf(item).isSubtypeOf(type.type);
    case 'node':
      return item instanceof XNode && matchesNode(item.tree, item.row, type);
    case 'function':
      return (
        item instanceof FunctionItem && (!type.signature || hasSignature(item, type.signature))
      );
    case 'map': {
      const { entry } = type;
      if (!(item instanceof XMap)) return false;
      if (!entry) return true;
      return hasContent(
        item,
        type,
        (value, key = '') => typeOf(key).isSubtypeOf(entry.key) && matches(value, entry.value),
      );
    }
    case 'array': {
      const { member } = type;
      if (!(item instanceof XArray)) return false;
      return !member || hasContent(item, type, (value) => matches(value, member));
    }
  }
}

/** Remembers its answer, since a recursive function checks each state of its accumulator. */
function hasContent(
  container: XMap | XArray,
  type: ItemType,
  admits: KnownType['admits'],
): boolean {
  if (container.knownType && isItemSubtype(container.knownType.type, type)) return true;
  const fits =
    container instanceof XMap
      ? container.values.every((value, index) => admits(value, container.keys[index]))
      : container.members.every((value) => admits(value));
  if (fits && container.size > 0) container.knownType = { type, admits };
  return fits;
}

/** Long sequences that were checked, since one may be passed to a function again and again. */
const knownItemTypes = new WeakMap<readonly Item[] | SequenceView, ItemType>();
const LONG_SEQUENCE = 64;

function allMatch(items: readonly Item[], type: ItemType): boolean {
  const isLong = items.length >= LONG_SEQUENCE;
  const known = isLong ? knownItemTypes.get(items) : undefined;
  if (known && isItemSubtype(known, type)) return true;
  const fits = items.every((item) => matchesItem(item, type));
  if (fits && isLong) knownItemTypes.set(items, type);
  return fits;
}

function storedNodesMatch(nodes: SequenceView, type: ItemType): boolean {
  const known = knownItemTypes.get(nodes) ?? (nodes.holdsDocumentNodes ? DOCUMENT_NODE : ANY_NODE);
  if (isItemSubtype(known, type)) return true;
  for (const node of eachItem(nodes)) if (!matchesItem(node, type)) return false;
  knownItemTypes.set(nodes, type);
  return true;
}

/** `instance of`. */
export function matches(value: Value, type: SequenceType): boolean {
  if (value === null) return type.min === 0;
  if (!isMany(value)) return type.max > 0 && matchesItem(value, type.item);
  if (type.max <= 1) return false;
  if (type.item.kind === 'item') return true;
  if (value instanceof Range) return matchesItem(value.first, type.item);
  if (value instanceof SequenceView && value.readsDocuments)
    return storedNodesMatch(value, type.item);
  // A recursive function checks each tail of a sequence, and each state of an accumulator.
  if (value instanceof Slice) return value.all(type.item, matchesItem);
  return allMatch(toItems(value), type.item);
}
