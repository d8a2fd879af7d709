import { unitsBetween } from '../base/units.ts';
import { names } from './node-names.ts';
import type { QName } from './qname.ts';

export const DOCUMENT = 0;
export const ELEMENT = 1;
export const TEXT = 2;
export const COMMENT = 3;
export const INSTRUCTION = 4;
/** The last two kinds are not children of their parent: `kind >= ATTRIBUTE` tells. */
export const ATTRIBUTE = 5;
export const NAMESPACE = 6;

export type NodeKind = 0 | 1 | 2 | 3 | 4 | 5 | 6;

/** By kind, as kind tests spell them. */
export const KIND_NAMES = [
  'document-node',
  'element',
  'text',
  'comment',
  'processing-instruction',
  'attribute',
  'namespace-node',
] as const;

/**
 * One row for each node, in document order: an element, its namespace declarations, its
 * attributes, its children. One more row after the last marks the ends of both strings.
 */
export interface Columns {
  /** `nameId << 3 | kind`. A namespace row's local name is its prefix; an instruction's, its target. */
  tags: Int32Array;
  /** How many rows back the parent is; 0 for the root. Distances survive copying. */
  parents: Int32Array;
  /** The number of rows in the subtree, this one included. */
  sizes: Int32Array;
  /** The length of `Tree.text` before this row. */
  textAt: Int32Array;
  /** The length of `Tree.values` before this row. */
  valueAt: Int32Array;
}

/** Where a tree's elements stand in its file. Rows count from the root. */
export interface Places {
  ofElement(row: number): { line: number; column: number };
  /** The start of the value of the element's attribute that is written with this name. */
  ofAttribute(row: number, written: string): { line: number; column: number };
}

export interface UnparsedEntity {
  name: string;
  uri: string;
  publicId: string;
}

/** What is known of a tree beyond its nodes. */
export interface TreeInfo {
  documentUri?: string;
  /** Of the file that it was read from. With `documentUri`, it gives the place in document order. */
  storedPath?: string;
  /** Of the root, before any `xml:base`. */
  baseUri?: string;
  /** The attributes that the DTD declares as ID, or as IDREF(S): `element attribute`, as written. */
  idAttributes?: ReadonlySet<string>;
  idrefAttributes?: ReadonlySet<string>;
  /** The entities that the DTD declares with `NDATA`. */
  unparsedEntities?: readonly UnparsedEntity[];
  /** As they stood in the file, to be written back after an update. */
  xmlDeclaration?: string;
  doctype?: string;
  encoding?: string;
  byteOrderMark?: boolean;
  crlf?: boolean;
  /** The file's text before, between and after the document's children, and which is the element. */
  layout?: { gaps: readonly string[]; rootIndex: number };
  /** The files that the DOCTYPE led to, by path, each with its version or null if it was missing. */
  dtdVersions?: readonly (readonly [path: string, version: string | null])[];
  /** The parts of the DTD that were asked for and are not stored. */
  unreadDtd?: readonly string[];
  /** The first reference that got HTML's meaning while a part of the DTD was missing. */
  guessedEntity?: { reference: string; systemId: string };
  /** The path of the archive or bzip2 file from which it was unpacked, and which no update can write. */
  packedIn?: string;
  /** What the option `repair` has dropped from the file, if anything. */
  repairs?: { characters: number; blankLines: number };
  /** Whether it holds the text of external entities. */
  hasExternalText?: boolean;
  /** Only if the parser was asked for them. */
  places?: Places;
  /** The ranges of this text that are serialized without escaping. Read it by `unescapedRanges`. */
  unescaped?: { text: string; ranges: readonly number[] };
  /** Whether its elements are `xs:anyType`, as under `declare construction preserve`. */
  anyType?: boolean;
}

let treeCount = 0;

/** Threads that exchange trees each number theirs in a range of their own. */
export function numberTreesFrom(first: number): void {
  treeCount = first;
}

/**
 * An immutable tree as a table. Text nodes are never empty or adjacent (but a root may be empty).
 * Namespace rows bind every prefix that names use; an empty URI undeclares an inherited prefix.
 */
export class Tree implements Columns {
  /** Orders nodes of different trees, unless their paths do. */
  readonly id: number;
  readonly tags: Int32Array;
  readonly parents: Int32Array;
  readonly sizes: Int32Array;
  readonly textAt: Int32Array;
  readonly valueAt: Int32Array;
  /** Not always 0, because small trees share their columns. */
  readonly root: number;
  /** All text nodes, joined: an element's string value is one slice of it. */
  readonly text: string;
  /** The values of attributes, namespaces, comments and instructions, joined. */
  readonly values: string;
  readonly info: TreeInfo;
  /** The element, if the tree is one of the namespace nodes that the namespace axis gives. */
  owner: { tree: Tree; row: number } | undefined = undefined;

  constructor(
    columns: Columns,
    root: number,
    text: string,
    values: string,
    info: TreeInfo,
    id = treeCount++,
  ) {
    this.id = id;
    this.tags = columns.tags;
    this.parents = columns.parents;
    this.sizes = columns.sizes;
    this.textAt = columns.textAt;
    this.valueAt = columns.valueAt;
    this.root = root;
    this.text = text;
    this.values = values;
    this.info = info;
  }

  kind(row: number): NodeKind {
    return (this.tags[row] & 7) as NodeKind;
  }

  /** Has an empty local name for nodes without a name. */
  name(row: number): QName {
    return names[this.tags[row] >> 3];
  }

  /** -1 for the root. */
  parent(row: number): number {
    const distance = this.parents[row];
    return distance === 0 ? -1 : row - distance;
  }

  /** The row after the subtree. For a child, that is its next sibling or its parent's end. */
  end(row: number): number {
    return row + this.sizes[row];
  }

  /** The row after the namespaces and attributes: `end(row)` if there is no child. */
  firstChild(row: number): number {
    const end = this.end(row);
    let child = row + 1;
    while (child < end && (this.tags[child] & 7) >= ATTRIBUTE) child++;
    return child;
  }

  stringValue(row: number): string {
    return (this.tags[row] & 7) <= TEXT
      ? unitsBetween(this.text, this.textAt[row], this.textAt[row + this.sizes[row]])
      : unitsBetween(this.values, this.valueAt[row], this.valueAt[row + 1]);
  }

  /** A slice of `text` or `values`, in a form that may outlive the tree. */
  lasting(slice: string): string {
    return slice;
  }

  /** Prefix to URI for an element, without `xml`. The key `''` is the default namespace. */
  namespacesInScope(row: number): Map<string, string> {
    const bindings = new Map<string, string>();
    for (let element = row; element >= 0; element = this.parent(element)) {
      const end = this.end(element);
      for (let next = element + 1; next < end && this.kind(next) === NAMESPACE; next++) {
        const prefix = this.name(next).local;
        if (!bindings.has(prefix)) bindings.set(prefix, this.stringValue(next));
      }
    }
    for (const [prefix, uri] of bindings) if (uri === '') bindings.delete(prefix);
    return bindings;
  }
}
