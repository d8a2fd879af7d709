import {
  type Candidates,
  leaveToScan,
  NO_CANDIDATES,
  type SearchIndex,
  SearchIndexes,
} from '../runtime/keyed-search.ts';
import { wideParent } from '../runtime/siblings.ts';
import type { Expr, ExprOf, KeyedSearch } from '../syntax/ast.ts';
import { WIDE_SUBTREE } from '../tree/indexes.ts';
import { one } from '../values/sequence-type.ts';
import { count, isLongList } from '../values/sequence.ts';
import { eachOnAxis, REVERSE_AXES } from './axes.ts';
import { forWholeRun } from './caching.ts';
import { comparisonRules } from './comparisons.ts';
import { focusOn } from './focus.ts';
import type { Consumer, Generator } from './generator.ts';
import { arrayOf, construct, field, type Js, js, method, NULL, type Typed, typed } from './js.ts';
import type { Origin } from './namespace-axis.ts';
import { boxed, type NodeOperand, type Operand } from './operand.ts';
import { valueCandidates } from './value-index.ts';

/** Visits all that an index is to hold, each item with its row or slot. */
type Scan = (visit: (item: Operand, owner: Js) => void) => void;

function guarded(g: Generator, [first, ...others]: readonly Expr[], body: () => void): void {
  if (first) g.block(js`if (${g.test(first)})`, () => guarded(g, others, body));
  else body();
}

function addKeys(g: Generator, search: KeyedSearch, index: Typed<SearchIndex>, scan: Scan): void {
  const { variable, itemGuards, equalities } = search;
  scan((item, owner) => {
    if (variable) g.bind(variable, item);
    g.withFocus(variable ? g.focus : focusOn(g, item), () =>
      guarded(g, itemGuards, () => {
        for (const [comparison, { key }] of equalities.entries())
          g.statement(method(index, 'add', comparison, owner, g.boxedValue(key)));
      }),
    );
  });
  g.line(js`${field(index, 'isComplete')} = true;`);
}

/** Writes a loop. `found` is `null` if it must test every item, and it calls `count` for each. */
type Loop = (found: Typed<Candidates>, count: () => void) => void;

interface Searched {
  isWorthwhile: Js;
  indexIn(indexes: Typed<SearchIndexes>): Typed<SearchIndex>;
  scan: Scan;
  /** The rows or items that a loop without the index passes, if it runs to its end. */
  extent: Js;
}

function searching(g: Generator, search: KeyedSearch, searched: Searched, loop: Loop): void {
  const found = typed<Candidates>(g.mutable(NULL));
  const index = typed<SearchIndex>(g.mutable(NULL));
  const equalities = search.equalities.map(({ general, at }) => ({
    ...comparisonRules('eq', at),
    general,
  }));
  g.block(js`if (${searched.isWorthwhile}) try`, () => {
    g.line(js`${found} = ${g.ref(NO_CANDIDATES)};`);
    guarded(g, search.outerGuards, () => {
      const indexes = forWholeRun(g, construct(g.ref(SearchIndexes), g.ref(equalities)));
      g.line(js`${index} = ${searched.indexIn(indexes)}; ${found} = null;`);
      g.block(js`if (${method(index, 'isDue')})`, () => addKeys(g, search, index, searched.scan));
      g.block(js`if (${field(index, 'isComplete')})`, () => {
        const probes = search.equalities.map(({ probe }) => boxed(g, g.value(probe)).code);
        g.line(js`${found} = ${method(index, 'find', arrayOf(probes))}; ${index} = null;`);
      });
    });
  });
  const thrown = g.name('thrown');
  g.line(js`catch (${thrown}) { ${g.call(leaveToScan, thrown)}; ${found} = null; }`);
  const spend = (cost: Js | number): void =>
    g.line(js`if (${index} !== null) ${field(index, 'spent')} += ${cost};`);
  loop(found, () => spend(1));
  // A loop that stops early jumps past this.
  spend(searched.extent);
}

/** Visits the rows on a step's axis, or at least those that its indexes may find. */
export function eachOffered(
  g: Generator,
  step: ExprOf<'step'>,
  origin: Origin,
  visit: (row: Js) => void,
): void {
  const { axis, test, search } = step;
  const { tree, row } = origin;
  const offered = valueCandidates(g, step, origin);
  if (!search) return eachOnAxis(g, origin, axis, test, visit, offered);
  const isSibling = axis.endsWith('sibling');
  const goesDown = axis === 'child' || axis === 'descendant';
  const top = goesDown
    ? row
    : g.temp(isSibling ? g.call(wideParent, tree, row) : field(tree, 'root'));
  const isWide = isSibling
    ? js`${top} >= 0`
    : js`${field(tree, 'sizes')}[${top}] >= ${WIDE_SUBTREE}`;
  const nodeAt = (each: Js): NodeOperand => ({ form: 'node', tree, row: each, type: one(test) });
  const below = isSibling || axis === 'child' ? 'child' : 'descendant';
  const searched: Searched = {
    isWorthwhile: offered ? js`${offered} === null && ${isWide}` : isWide,
    indexIn: (indexes) => method(indexes, 'under', tree, top),
    scan: (add) => eachOnAxis(g, nodeAt(top), below, test, (each) => add(nodeAt(each), each)),
    extent: REVERSE_AXES.includes(axis)
      ? js`${row} - ${top}`
      : js`${method(tree, 'end', top)} - ${row}`,
  };
  searching(g, search, searched, (found, countRow) => {
    const visitCounted = (each: Js): void => {
      countRow();
      visit(each);
    };
    eachOnAxis(g, origin, axis, test, visitCounted, offered, found);
  });
}

/** Visits the items of a stored list, or at least those that the search may find. */
export function eachSearched(
  g: Generator,
  input: Expr,
  search: KeyedSearch,
  visit: Consumer,
): void {
  const list = boxed(g, g.value(input));
  const searched: Searched = {
    isWorthwhile: g.call(isLongList, list.code),
    indexIn: (indexes) => method(indexes, 'of', list.code),
    scan: (add) => {
      const slot = g.mutable(js`-1`);
      g.eachOf(list, (item) => add(item, g.temp(js`++${slot}`)));
    },
    extent: g.call(count, list.code),
  };
  searching(g, search, searched, (found, countItem) => {
    const length = g.temp(js`${found} === null ? 0 : ${g.call(count, list.code)}`);
    const next = (slot: Js): Js =>
      js`${found} === null ? ${slot} + 1 : ${method(found, 'after', slot, length, length)}`;
    const visitCounted: Consumer = (item) => {
      countItem();
      visit(item);
    };
    g.eachOf(list, visitCounted, next);
  });
}
