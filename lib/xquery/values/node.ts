import { Untyped } from './atomic.ts';
import { compareCodepoints } from './codepoints.ts';
import type { QName } from './qname.ts';
import { COMMENT, ELEMENT, INSTRUCTION, NAMESPACE, type NodeKind, type Tree } from './tree.ts';

/** A row of a tree. Many objects may stand for one node, so compare them with `is`. */
export class XNode {
  declare readonly tree: Tree;
  declare readonly row: number;

  constructor(tree: Tree, row: number) {
    this.tree = tree;
    this.row = row;
  }

  get kind(): NodeKind {
    return this.tree.kind(this.row);
  }

  /** Has an empty local name for nodes without a name. */
  get name(): QName {
    return this.tree.name(this.row);
  }

  is(other: XNode): boolean {
    return this.row === other.row && this.tree === other.tree;
  }

  stringValue(): string {
    return this.tree.stringValue(this.row);
  }

  typedValue(): Untyped | string {
    const { kind } = this;
    const value = this.stringValue();
    return kind === COMMENT || kind === INSTRUCTION || kind === NAMESPACE
      ? value
      : new Untyped(value);
  }

  parent(): XNode | null {
    const row = this.tree.parent(this.row);
    if (row >= 0) return new XNode(this.tree, row);
    const { owner } = this.tree;
    return owner ? new XNode(owner.tree, owner.row) : null;
  }

  children(): XNode[] {
    const { tree } = this;
    const children: XNode[] = [];
    const end = tree.end(this.row);
    for (let row = tree.firstChild(this.row); row < end; row = tree.end(row)) {
      children.push(new XNode(tree, row));
    }
    return children;
  }

  attributes(): XNode[] {
    const { tree } = this;
    const attributes: XNode[] = [];
    const end = tree.firstChild(this.row);
    for (let row = this.row + 1; row < end; row++) {
      if (tree.kind(row) !== NAMESPACE) attributes.push(new XNode(tree, row));
    }
    return attributes;
  }
}

export function rootOf(tree: Tree): XNode {
  const whole = tree.owner?.tree ?? tree;
  return new XNode(whole, whole.root);
}

export function childElements(parent: XNode): XNode[] {
  return parent.children().filter(({ kind }) => kind === ELEMENT);
}

/** The value of the attribute with this local name, in whichever namespace. */
export function attributeOf(element: XNode, local: string): string | undefined {
  return element
    .attributes()
    .find(({ name }) => name.local === local)
    ?.stringValue();
}

/** Negative if `left` comes first in document order. */
export function compareNodes(left: XNode, right: XNode): number {
  if (left.tree === right.tree) return left.row - right.row;
  return left.tree.owner || right.tree.owner
    ? compareByOwners(left, right)
    : compareTrees(left.tree, right.tree);
}

export function storedPathOf({ info }: Tree): string | undefined {
  return info.documentUri === undefined ? undefined : info.storedPath;
}

/** Stored documents come first, by path, so that it does not matter when each was read. */
function compareTrees(left: Tree, right: Tree): number {
  const first = storedPathOf(left);
  const second = storedPathOf(right);
  if (first === second) return left.id - right.id;
  if (first === undefined) return 1;
  return second === undefined ? -1 : compareCodepoints(first, second);
}

/** An element's namespace nodes come right after it, in the order in which they were made. */
function compareByOwners(left: XNode, right: XNode): number {
  const [first, second] = [left.tree.owner ?? left, right.tree.owner ?? right];
  if (first.tree !== second.tree) return compareTrees(first.tree, second.tree);
  return (
    first.row - second.row ||
    Number(first !== left) - Number(second !== right) ||
    left.tree.id - right.tree.id
  );
}
