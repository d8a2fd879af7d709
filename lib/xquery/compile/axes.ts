import {
  Cursor,
  descendants,
  firstAttribute,
  firstChild,
  firstFollowing,
  firstFollowingSibling,
  nextAncestor,
  nextAttribute,
  nextInTree,
  nextSibling,
  PrecedingCursor,
  previousSibling,
} from '../runtime/axes.ts';
import type { Candidates } from '../runtime/keyed-search.ts';
import type { Axis } from '../syntax/ast.ts';
import { ANY_CONTENT, fits, namePattern } from '../tree/patterns.ts';
import { matchesNode } from '../types/match.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import { ATTRIBUTE, INSTRUCTION, type Tree } from '../values/tree.ts';
import type { Generator } from './generator.ts';
import { construct, field, type Js, js, method, NO_CODE, TRUE, type Typed } from './js.ts';
import type { Origin } from './namespace-axis.ts';

type Search = (tree: Tree, from: number, pattern: number) => number;

const NO_ROW = js`-1`;

export const REVERSE_AXES: readonly Axis[] = [
  'ancestor',
  'ancestor-or-self',
  'preceding',
  'preceding-sibling',
];

export function patternOf({ nodeKind, local, uri }: NodeTest): number {
  if (nodeKind === undefined || local === undefined) return nodeKind ?? ANY_CONTENT;
  return namePattern(nodeKind, nodeKind === INSTRUCTION ? NO_CODE : uri, local);
}

/** Whether every row that fits a test's pattern passes the test. */
export function patternDecides({ annotation, element, names, uri, local }: NodeTest): boolean {
  return !annotation && !element && !names && (uri === undefined || local !== undefined);
}

/** A condition on one row. */
export function nodeCondition(g: Generator, test: NodeTest, tree: Typed<Tree>, row: Js): Js {
  if (test.nodeKind === undefined) return TRUE;
  const fitsPattern = g.call(fits, js`${field(tree, 'tags')}[${row}]`, patternOf(test));
  if (patternDecides(test)) return fitsPattern;
  return js`${fitsPattern} && ${g.call(matchesNode, tree, row, g.ref(test))}`;
}

/** Expressions for the first row on an axis, and for the one after `row`. -1 ends them. */
function axisRows(
  g: Generator,
  { tree, row: origin, isOwner }: Origin,
  axis: Axis,
  test: NodeTest,
  row: Js,
  candidates: Js | undefined,
): [first: Js, next: Js] {
  const isAnyAttribute = axis === 'attribute' && test.nodeKind === undefined;
  // Only the attribute axis, and the context node itself, can give an attribute.
  const isOffAxis = (test.nodeKind ?? 0) >= ATTRIBUTE && axis !== 'attribute';
  const pattern = isAnyAttribute ? ATTRIBUTE : patternOf(test);
  const seek = (search: Search, from: Js): Js =>
    isOffAxis ? NO_ROW : g.call(search, tree, from, pattern);
  const orSelf = (next: Js, afterSelf = next): [Js, Js] => [
    js`${nodeCondition(g, test, tree, origin)} ? ${origin} : ${afterSelf}`,
    next,
  ];
  const nextDescendant = (): Js => {
    if (isOffAxis) return NO_ROW;
    const cursor = candidates
      ? g.call(descendants, tree, origin, pattern, candidates)
      : g.call(descendants, tree, origin, pattern);
    return method(g.temp(cursor), 'nextDescendant');
  };
  switch (axis) {
    case 'self':
      return orSelf(NO_ROW);
    case 'parent': {
      const above = method(tree, 'parent', origin);
      const parent = g.temp(isOwner ? js`${isOwner} ? ${origin} : ${above}` : above);
      return [
        js`${parent} >= 0 && ${nodeCondition(g, test, tree, parent)} ? ${parent} : -1`,
        NO_ROW,
      ];
    }
    case 'attribute':
      return [seek(firstAttribute, origin), pattern > 7 ? NO_ROW : seek(nextAttribute, row)];
    case 'child': {
      if (!candidates) return [seek(firstChild, origin), seek(nextSibling, row)];
      const cursor = g.temp(construct(g.ref(Cursor), tree, origin, pattern, candidates));
      const next = method(cursor, 'nextChild');
      return [next, next];
    }
    case 'descendant': {
      const next = nextDescendant();
      return [next, next];
    }
    case 'descendant-or-self':
      return orSelf(nextDescendant());
    case 'following-sibling':
      return [seek(firstFollowingSibling, origin), seek(nextSibling, row)];
    case 'following': {
      const after = seek(firstFollowing, origin);
      const first = isOwner ? js`${isOwner} ? ${seek(nextInTree, origin)} : ${after}` : after;
      return [first, seek(nextInTree, row)];
    }
    case 'ancestor': {
      const [above, next] = [seek(nextAncestor, origin), seek(nextAncestor, row)];
      return isOwner ? [js`${isOwner} && ${orSelf(next, above)[0]}`, next] : [above, next];
    }
    case 'ancestor-or-self':
      return orSelf(seek(nextAncestor, row), seek(nextAncestor, origin));
    case 'preceding-sibling':
      return [seek(previousSibling, origin), seek(previousSibling, row)];
    case 'preceding': {
      if (isOffAxis) return [NO_ROW, NO_ROW];
      const next = method(g.temp(construct(g.ref(PrecedingCursor), tree, origin, pattern)), 'next');
      return [next, next];
    }
    case 'namespace':
      throw new Error("Namespace nodes are not rows of their element's tree.");
  }
}

/** Like `axisRows`, among the rows that a keyed search has found. */
function foundRows(
  found: Typed<Candidates>,
  { tree, row: origin, isOwner }: Origin,
  axis: Axis,
  row: Js,
): [first: Js, next: Js] {
  if (REVERSE_AXES.includes(axis))
    return [
      method(found, 'before', tree, origin, origin),
      method(found, 'before', tree, row, origin),
    ];
  const goesDown = axis === 'child' || axis === 'descendant';
  const end = method(tree, 'end', goesDown ? origin : field(tree, 'root'));
  const last = js`${method(tree, 'end', origin)} - 1`;
  const start = goesDown ? origin : isOwner ? js`(${isOwner} ? ${origin} : ${last})` : last;
  return [method(found, 'after', start, end, NO_ROW), method(found, 'after', row, end, NO_ROW)];
}

/**
 * Visits the rows on an axis that pass a test, nearest first. `candidates` names the only rows
 * worth visiting, or `null`, for the child and descendant axes. So does `found`, for any axis.
 */
export function eachOnAxis(
  g: Generator,
  origin: Origin,
  axis: Axis,
  test: NodeTest,
  visit: (row: Js) => void,
  candidates?: Js,
  found?: Typed<Candidates>,
): void {
  const row = g.name('row');
  const scanned = axisRows(g, origin, axis, test, row, candidates);
  const [first, next] = found
    ? foundRows(found, origin, axis, row).map(
        (searched, which) => js`${found} === null ? (${scanned[which]}) : ${searched}`,
      )
    : scanned;
  const loop =
    next === NO_ROW
      ? js`const ${row} = ${first}; if (${row} >= 0)`
      : js`for (let ${row} = ${first}; ${row} >= 0; ${row} = ${next})`;
  const check = patternDecides(test)
    ? NO_CODE
    : js` if (${g.call(matchesNode, origin.tree, row, g.ref(test))})`;
  g.block(js`${loop}${check}`, () => visit(row));
}
