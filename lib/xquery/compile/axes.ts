import { previousSibling } from '../runtime/nodes.ts';
import type { Axis } from '../syntax/ast.ts';
import { firstAtOrAfter, namedRows, SHORT_STRETCH } from '../tree/indexes.ts';
import { nameId, nameKeys } from '../tree/names.ts';
import { ATTRIBUTE, ELEMENT, INSTRUCTION, NAMESPACE } from '../tree/tree.ts';
import { matchesNode } from '../types/match.ts';
import type { NodeTest } from '../types/sequence-type.ts';
import type { Generator } from './generator.ts';
import type { NodeOperand } from './operand.ts';

export const REVERSE_AXES: readonly Axis[] = [
  'ancestor',
  'ancestor-or-self',
  'preceding',
  'preceding-sibling',
];

/** The tag, without a prefix, of the nodes that a test names in full. */
export function tagOf({ nodeKind, local, uri }: NodeTest): number | undefined {
  const namespace = nodeKind === INSTRUCTION ? '' : uri;
  if (nodeKind === undefined || local === undefined || namespace === undefined) return undefined;
  return (nameId(namespace, local) << 3) | nodeKind;
}

/** A condition on one row. `tags` is an expression for the tree's column. */
export function nodeCondition(
  g: Generator,
  test: NodeTest,
  tree: string,
  row: string,
  tags = `${tree}.tags`,
): string {
  if (test.nodeKind === undefined) return 'true';
  const tag = tagOf(test);
  let quick = `(${tags}[${row}] & 7) === ${test.nodeKind}`;
  if (tag !== undefined && !test.uri) quick = `${tags}[${row}] === ${tag}`;
  else if (tag !== undefined) quick += ` && ${g.ref(nameKeys)}[${tags}[${row}] >> 3] === ${tag >> 3}`;
  const isDecided = tag !== undefined || (test.uri === undefined && test.local === undefined);
  if (isDecided && !test.annotation && !test.element) return quick;
  return `${quick} && ${g.call(matchesNode, tree, row, g.ref(test))}`;
}

/** The names that an axis's loop works with. */
interface Walk {
  tree: string;
  origin: string;
  /** The loop's variable. */
  row: string;
  tags: string;
  sizes: string;
}

/** The head of a loop over the rows of an index, or over every `step`-th row if there is none. */
function indexedLoop(g: Generator, { row }: Walk, from: string, end: string, step: string, rows: string): string {
  const index = g.mutable(`${rows} === null ? 0 : ${g.call(firstAtOrAfter, rows, from)}`);
  const current = `(${index} < ${rows}.length ? ${rows}[${index}] : ${end})`;
  const next = `${rows} === null ? ${row} + ${step} : (${index}++, ${current})`;
  return `for (let ${row} = ${rows} === null ? ${from} : ${current}; ${row} < ${end}; ${row} = ${next})`;
}

/** A loop's head, and what else a row must satisfy to be on the axis. */
function axisLoop(
  g: Generator,
  axis: Axis,
  test: NodeTest,
  walk: Walk,
  candidates: string | undefined,
): [head: string, condition?: string] {
  const { tree, origin, row, tags, sizes } = walk;
  const endOf = (start: string): string => g.temp(`${start} + ${sizes}[${start}]`);
  const range = (from: string, end: string, step = '1'): string =>
    `for (let ${row} = ${from}; ${row} < ${end}; ${row} += ${step})`;
  const isContent = `(${tags}[${row}] & 7) < ${ATTRIBUTE}`;
  const content = test.nodeKind !== undefined && test.nodeKind < ATTRIBUTE ? undefined : isContent;
  switch (axis) {
    case 'self':
      return [`const ${row} = ${origin};`];
    case 'parent':
      return [`const ${row} = ${tree}.parent(${origin}); if (${row} >= 0)`];
    case 'attribute':
      return [
        range(`${origin} + 1`, `${endOf(origin)} && !(${isContent})`),
        test.nodeKind === ATTRIBUTE ? undefined : `(${tags}[${row}] & 7) !== ${NAMESPACE}`,
      ];
    case 'child': {
      const step = `${sizes}[${row}]`;
      if (!candidates) return [range(`${origin} + 1`, endOf(origin), step), content];
      const isChild = `(${candidates} === null || ${tree}.parent(${row}) === ${origin})`;
      return [indexedLoop(g, walk, `${origin} + 1`, endOf(origin), step, candidates), isChild];
    }
    case 'descendant':
    case 'descendant-or-self': {
      const from = axis === 'descendant' ? `${origin} + 1` : origin;
      const tag = test.nodeKind === ELEMENT ? tagOf(test) : undefined;
      if (tag === undefined) {
        return [range(from, endOf(origin)), content && `(${row} === ${origin} || ${content})`];
      }
      const named = `${sizes}[${origin}] < ${SHORT_STRETCH} ? null : ${g.call(namedRows, tree, origin, tag)}`;
      const rows = g.temp(candidates ? `${candidates} ?? (${named})` : named);
      return [indexedLoop(g, walk, from, endOf(origin), '1', rows)];
    }
    case 'following-sibling': {
      const hasSiblings = `${tree}.parents[${origin}] > 0 && (${tags}[${origin}] & 7) < ${ATTRIBUTE}`;
      const end = g.temp(`${hasSiblings} ? ${tree}.end(${tree}.parent(${origin})) : 0`);
      return [range(endOf(origin), end, `${sizes}[${row}]`), content];
    }
    case 'following':
      return [range(endOf(origin), endOf(`${tree}.root`)), content];
    case 'ancestor':
    case 'ancestor-or-self': {
      const first = axis === 'ancestor' ? `${tree}.parent(${origin})` : origin;
      return [`for (let ${row} = ${first}; ${row} >= 0; ${row} = ${tree}.parent(${row}))`];
    }
    case 'preceding-sibling': {
      const [first, next] = [origin, row].map((from) => g.call(previousSibling, tree, from));
      return [`for (let ${row} = ${first}; ${row} >= 0; ${row} = ${next})`];
    }
    case 'preceding':
      return [
        `for (let ${row} = ${origin} - 1; ${row} > ${tree}.root; ${row}--)`,
        `${isContent} && ${row} + ${sizes}[${row}] <= ${origin}`,
      ];
  }
}

const SHORT_AXES: readonly Axis[] = ['self', 'parent', 'attribute'];

/**
 * Visits the rows on an axis that pass a test, nearest first. `candidates` names the only rows
 * worth visiting, or `null`, for the child and descendant axes.
 */
export function eachOnAxis(
  g: Generator,
  { tree, row: origin }: NodeOperand,
  axis: Axis,
  test: NodeTest,
  visit: (row: string) => void,
  candidates?: string,
): void {
  const row = g.name('r');
  const walk = { tree, origin, row, tags: g.temp(`${tree}.tags`), sizes: g.temp(`${tree}.sizes`) };
  const [head, onAxis] = axisLoop(g, axis, test, walk, candidates);
  g.block(head, () => {
    if (!SHORT_AXES.includes(axis)) g.spend();
    const condition = nodeCondition(g, test, tree, row, walk.tags);
    g.block(`if (${condition}${onAxis ? ` && ${onAxis}` : ''})`, () => visit(row));
  });
}
