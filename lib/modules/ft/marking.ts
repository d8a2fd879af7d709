/** Copies of nodes with an element around each word that a search has found. */
import { budget, partitionPoint } from '../../xquery/running.ts';
import {
  ATTRIBUTE,
  DOCUMENT,
  ELEMENT,
  nameId,
  NAMESPACE,
  TEXT,
  type Tree,
  TreeBuilder,
  type XNode,
} from '../../xquery/trees.ts';
import type { QName } from '../../xquery/values.ts';
import { type Piece, shortened } from './shorten.ts';

/** Offsets in the text of a tree. Lists of them are in order, and no two of them touch. */
export type Span = readonly [start: number, end: number];

export interface Marking {
  name: QName;
  /** Of each text node in which something was found. */
  length: number;
}

/** Those of the spans that reach into a node. */
export function spansIn(tree: Tree, row: number, spans: readonly Span[]): readonly Span[] {
  const [from, to] = [tree.textAt[row], tree.textAt[tree.end(row)]];
  if (from === to) return [];
  return spans.slice(
    partitionPoint(spans.length, (at) => spans[at][1] <= from),
    partitionPoint(spans.length, (at) => spans[at][0] < to),
  );
}

function piecesOf(tree: Tree, row: number, spans: readonly Span[], length: number): Piece[] {
  const pieces: Piece[] = [];
  const end = tree.textAt[row + 1];
  let at = tree.textAt[row];
  const take = (until: number, isFound: boolean): void => {
    if (until <= at) return;
    pieces.push({ text: tree.text.slice(at, until), isFound });
    at = until;
  };
  for (const span of spans) {
    take(span[0], false);
    take(Math.min(span[1], end), true);
  }
  take(end, false);
  budget.spend(pieces.length);
  return end - tree.textAt[row] > length ? shortened(pieces, length) : pieces;
}

function writePiece(builder: TreeBuilder, piece: Piece, name: QName, outerUri: string): void {
  if (!piece.isFound) return builder.text(piece.text);
  builder.startElement(nameId(name.uri, name.local, name.prefix));
  if (name.uri !== outerUri) builder.namespace(name.prefix, name.uri);
  builder.text(piece.text);
  builder.end();
}

function markedContainer({ tree, row: top }: XNode, spans: readonly Span[], how: Marking): XNode {
  const builder = new TreeBuilder();
  /** With the namespace that the prefix of the marks has inside each. */
  const open: { end: number; uri: string }[] = [];
  const start = (row: number): void => {
    let uri = open.at(-1)?.uri ?? '';
    const declare = (prefix: string, declared: string): void => {
      builder.namespace(prefix, declared);
      if (prefix === how.name.prefix) uri = declared;
    };
    if (tree.kind(row) === DOCUMENT) builder.startDocument();
    else {
      const name = tree.name(row);
      builder.startElement(nameId(name.uri, name.local, name.prefix));
      if (row === top) {
        for (const [prefix, declared] of tree.namespacesInScope(top))
          if (prefix !== 'xml') declare(prefix, declared);
      }
      for (let own = row + 1; own < tree.firstChild(row); own++) {
        if (tree.kind(own) === ATTRIBUTE) builder.copy(tree, own);
        else if (tree.kind(own) === NAMESPACE && row !== top)
          declare(tree.name(own).local, tree.stringValue(own));
      }
    }
    open.push({ end: tree.end(row), uri });
  };
  for (let row = top; row < tree.end(top);) {
    budget.spend(1);
    const inside = spansIn(tree, row, spans);
    if (row === top || (inside.length > 0 && tree.kind(row) === ELEMENT)) {
      start(row);
      row = tree.firstChild(row);
    } else {
      if (inside.length === 0) builder.copy(tree, row);
      else {
        for (const piece of piecesOf(tree, row, inside, how.length))
          writePiece(builder, piece, how.name, open[open.length - 1].uri);
      }
      row = tree.end(row);
    }
    for (; open.at(-1)?.end === row; open.pop()) builder.end();
  }
  return builder.finish();
}

/** A text node becomes text nodes and marks. `spans` are those of the node's tree. */
export function marked(node: XNode, spans: readonly Span[], how: Marking): XNode[] {
  const { tree, row, kind } = node;
  const inside = spansIn(tree, row, spans);
  if (kind === DOCUMENT || kind === ELEMENT) return [markedContainer(node, inside, how)];
  if (kind !== TEXT || inside.length === 0) {
    const builder = new TreeBuilder();
    builder.copy(tree, row);
    return [builder.finish()];
  }
  return piecesOf(tree, row, inside, how.length).map((piece) => {
    const builder = new TreeBuilder();
    writePiece(builder, piece, how.name, '');
    return builder.finish();
  });
}
