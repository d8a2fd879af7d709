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
import { eachOnAxis } from './axes.ts';
import { forWholeRun } from './caching.ts';
import { comparisonRules } from './comparisons.ts';
import { focusOn } from './focus.ts';
import type { Consumer, Generator } from './generator.ts';
import { arrayOf, construct, field, type Js, js, method, NULL, type Typed, typed } from './js.ts';
import { boxed, type NodeOperand, type Operand } from './operand.ts';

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

/** A name for what the search finds, which is `null` where every item must be tested. */
function candidates(
  g: Generator,
  search: KeyedSearch,
  isWorthwhile: Js,
  indexIn: (indexes: Typed<SearchIndexes>) => Typed<SearchIndex>,
  scan: Scan,
): Typed<Candidates> {
  const found = g.mutable(NULL);
  const equalities = search.equalities.map(({ general, at }) => ({
    ...comparisonRules('eq', at),
    general,
  }));
  g.block(js`if (${isWorthwhile}) try`, () => {
    g.line(js`${found} = ${g.ref(NO_CANDIDATES)};`);
    guarded(g, search.outerGuards, () => {
      const indexes = forWholeRun(g, construct(g.ref(SearchIndexes), g.ref(equalities)));
      const index = g.temp(indexIn(indexes));
      g.line(js`${found} = null;`);
      g.block(js`if (${method(index, 'isDue')})`, () => addKeys(g, search, index, scan));
      g.block(js`if (${field(index, 'isComplete')})`, () => {
        const probes = search.equalities.map(({ probe }) => boxed(g, g.value(probe)).code);
        g.line(js`${found} = ${method(index, 'find', arrayOf(probes))};`);
      });
    });
  });
  const thrown = g.name('thrown');
  g.line(js`catch (${thrown}) { ${g.call(leaveToScan, thrown)}; ${found} = null; }`);
  return typed(found);
}

/** The rows that are worth testing for a step, unless the value index has `offered` some. */
export function searchedRows(
  g: Generator,
  { axis, test, search }: ExprOf<'step'>,
  { tree, row }: NodeOperand,
  offered: Js | undefined,
): Typed<Candidates> | undefined {
  if (!search) return undefined;
  const isSibling = axis.endsWith('sibling');
  const goesDown = axis === 'child' || axis === 'descendant';
  const top = goesDown
    ? row
    : g.temp(isSibling ? g.call(wideParent, tree, row) : field(tree, 'root'));
  const isWide = isSibling
    ? js`${top} >= 0`
    : js`${field(tree, 'sizes')}[${top}] >= ${WIDE_SUBTREE}`;
  const type = one(test);
  const below = isSibling || axis === 'child' ? 'child' : 'descendant';
  return candidates(
    g,
    search,
    offered ? js`${offered} === null && ${isWide}` : isWide,
    (indexes) => method(indexes, 'under', tree, top),
    (visit) =>
      eachOnAxis(g, { form: 'node', tree, row: top, type }, below, test, (each) =>
        visit({ form: 'node', tree, row: each, type }, each),
      ),
  );
}

/** Visits the items of a stored list, or at least those that the search may find. */
export function eachSearched(
  g: Generator,
  input: Expr,
  search: KeyedSearch,
  visit: Consumer,
): void {
  const list = boxed(g, g.value(input));
  const found = candidates(
    g,
    search,
    g.call(isLongList, list.code),
    (indexes) => method(indexes, 'of', list.code),
    (add) => {
      const slot = g.mutable(js`-1`);
      g.eachOf(list, (item) => add(item, g.temp(js`++${slot}`)));
    },
  );
  const length = g.temp(js`${found} === null ? 0 : ${g.call(count, list.code)}`);
  const next = (slot: Js): Js =>
    js`${found} === null ? ${slot} + 1 : ${method(found, 'after', slot, length, length)}`;
  g.eachOf(list, visit, next);
}
