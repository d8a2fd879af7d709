import { TreeBuilder } from '../../tree/builder.ts';
import { XNode } from '../../values/node.ts';
import type { Tree } from '../../values/tree.ts';

/** A copy of an element in a new document, under nothing but its ancestors' start tags. */
export function isolate(tree: Tree, element: number): XNode {
  const ancestors: number[] = [];
  for (let row = tree.parent(element); row > tree.root; row = tree.parent(row)) ancestors.push(row);
  const builder = new TreeBuilder();
  builder.startDocument();
  for (const ancestor of ancestors.toReversed()) {
    builder.startElement(tree.tags[ancestor] >> 3);
    const end = tree.firstChild(ancestor);
    for (let row = ancestor + 1; row < end; row++) builder.copy(tree, row);
  }
  builder.copy(tree, element);
  for (let open = ancestors.length; open >= 0; open--) builder.end();
  const copy = builder.finish(tree.info).tree;
  return new XNode(copy, copy.end(copy.root) - tree.sizes[element]);
}
