import { EFFECTS } from '../optimizer/dependencies.ts';
import { SIDEWAYS_AXES } from '../optimizer/patterns.ts';
import { ANY_NODE, holdsNodes, isOrdered, isPeer } from '../optimizer/static-type.ts';
import { countDescendants, countPreceding } from '../runtime/axes.ts';
import { documentRow, inDocumentOrder, pathResult, widestContexts } from '../runtime/nodes.ts';
import { listedChildren, listedFollowing, listedPreceding } from '../runtime/siblings.ts';
import type { Axis, Expr, ExprOf } from '../syntax/ast.ts';
import { many, one } from '../values/sequence-type.ts';
import { count, fromItems } from '../values/sequence.ts';
import { ATTRIBUTE, ELEMENT } from '../values/tree.ts';
import { eachOnAxis, patternDecides, patternOf, REVERSE_AXES } from './axes.ts';
import { contextItem, eachInFocus, focusOn, type Source } from './focus.ts';
import { isObserved, sharingScore } from './full-text.ts';
import type { Consumer, Generator, Order } from './generator.ts';
import { field, type Js, js, method, NULL } from './js.ts';
import { eachOffered } from './keyed-search.ts';
import { acrossTrees, mayHaveOwner, OUTWARD_AXES, ownerOrSelf } from './namespace-axis.ts';
import { asNode, type NodeOperand, type Operand, valueOperand } from './operand.ts';
import { eachPortion, portionedInput } from './portions.ts';
import { filtered } from './predicates.ts';

type Step = ExprOf<'step'>;
type Path = ExprOf<'path'>;

function contextNode(g: Generator, { at }: Expr): NodeOperand {
  const item = contextItem(g, at);
  if (item.form !== 'node') g.mark(at);
  return asNode(g, item, 'XPTY0020');
}

export function rootValue(g: Generator, expr: ExprOf<'root'>): NodeOperand {
  const { tree } = ownerOrSelf(g, expr.at, contextNode(g, expr));
  g.mark(expr.at);
  const row = g.temp(expr.ofAnyKind ? field(tree, 'root') : g.call(documentRow, tree));
  return { form: 'node', tree, row, type: g.typeOf(expr) };
}

const LISTS: Partial<Record<Axis, typeof listedChildren>> = {
  child: listedChildren,
  'following-sibling': listedFollowing,
  'preceding-sibling': listedPreceding,
};

/** The function that lists all nodes on a step's axis that pass its test, if there is one. */
function listerFor({ axis, test }: Step): typeof listedChildren | undefined {
  return patternDecides(test) && (test.nodeKind ?? ELEMENT) < ATTRIBUTE ? LISTS[axis] : undefined;
}

export function eachInStep(g: Generator, step: Step, consume: Consumer, order: Order): void {
  const context = contextNode(g, step);
  const type = g.typeOf(step);
  const onAxis = (visit: Consumer): void => {
    const scattered = acrossTrees(g, step, context);
    if (scattered) return g.eachOf(scattered, visit);
    const origin = OUTWARD_AXES.includes(step.axis) ? ownerOrSelf(g, step.at, context) : context;
    const visitRow = (row: Js): void =>
      visit({ form: 'node', tree: origin.tree, row, type: one(type.item) });
    eachOffered(g, step, origin, visitRow);
  };
  const all = many(type.item);
  const lister = listerFor(step);
  const listed =
    lister && ((): Js => g.temp(g.call(lister, context.tree, context.row, patternOf(step.test))));
  const source = step.predicates.reduce<Source>(
    (input, predicate) => filtered(g, input, predicate, all),
    { each: onAxis, value: () => g.collect(all, onAxis), listed },
  );
  if (order !== 'exact' || type.max <= 1 || !REVERSE_AXES.includes(step.axis)) {
    return source.each(consume);
  }
  const backwards = g.collectArray((take) => source.each(take));
  g.eachOf(valueOperand(g.temp(g.call(fromItems, js`${backwards}.reverse()`)), type), consume);
}

function isUnnumbered(g: Generator, { predicates }: Step): boolean {
  return !predicates.some((predicate) => g.facts.isPositional(predicate));
}

/** Whether skipping context nodes inside earlier ones is all it takes to keep document order. */
function isStaircase(g: Generator, { left, right }: Path): boolean {
  const context = g.typeOf(left);
  if (right.kind !== 'step' || !isOrdered(context) || isPeer(context)) return false;
  const holdsElements = context.item.kind === 'node' && context.item.nodeKind === ELEMENT;
  const descends =
    right.axis === 'descendant' || (right.axis === 'descendant-or-self' && holdsElements);
  return descends && isUnnumbered(g, right);
}

/** Whether the path's items come out as `order` needs them, without being sorted. */
function needsNoSort(g: Generator, path: Path, order: Order): boolean {
  const { left, right } = path;
  const [context, result] = [g.typeOf(left), g.typeOf(right)];
  if (!holdsNodes(result)) return result.item.kind !== 'item';
  if (order === 'repeats' || (context.max <= 1 && isOrdered(result))) return true;
  if (right.kind !== 'step' || !isOrdered(context)) return false;
  const { axis } = right;
  if (axis === 'self' || axis === 'attribute' || isStaircase(g, path)) return true;
  if (axis === 'child') return order === 'unordered' || isPeer(context);
  return isPeer(context) && (axis === 'descendant' || axis === 'descendant-or-self');
}

/** Runs `visitRight` with each context node of the path's last step as the focus. */
function eachContext(g: Generator, path: Path, visitRight: () => void, order: Order): void {
  const { left, right } = path;
  const context = g.typeOf(left);
  const overlaps = right.kind === 'step' && SIDEWAYS_AXES.includes(right.axis) && context.max > 1;
  if (overlaps && order === 'repeats' && isUnnumbered(g, right) && !g.facts.has(right, EFFECTS)) {
    const nodes = g.collectArray((take) => eachInFocus(g, path, take, 'repeats'));
    const widest = valueOperand(
      g.temp(g.call(widestContexts, nodes, g.ref(right.axis))),
      many(ANY_NODE),
    );
    return g.eachOf(widest, (node) => g.withFocus(focusOn(g, node), visitRight));
  }
  if (!isStaircase(g, path)) {
    return eachInFocus(g, path, visitRight, order === 'repeats' ? 'unordered' : order);
  }
  const coveredTree = g.mutable(NULL);
  const coveredEnd = g.mutable(0);
  eachInFocus(g, path, (item) => {
    const { tree, row } = asNode(g, item, 'XPTY0019');
    const isNew = js`${row} >= ${coveredEnd} || ${tree} !== ${coveredTree}`;
    // A namespace node has no descendants, and must not hide what its element has covered.
    const counts = mayHaveOwner(path.at, context)
      ? js`(${isNew}) && ${field(tree, 'owner')} === undefined`
      : isNew;
    g.block(js`if (${counts})`, () => {
      g.line(js`${coveredTree} = ${tree}; ${coveredEnd} = ${method(tree, 'end', row)};`);
      visitRight();
    });
  });
}

function eachUnsorted(g: Generator, path: Path, consume: Consumer, order: Order): void {
  const passesScores = isObserved(g, path.left) && holdsNodes(g.typeOf(path.right));
  const visitRight = (): void => {
    const take = passesScores ? sharingScore(g, contextItem(g, path.at), consume) : consume;
    g.each(path.right, take, order);
  };
  eachContext(g, path, visitRight, order);
}

function addListedCount(g: Generator, step: Step, lister: typeof listedChildren, total: Js): void {
  const context = contextNode(g, step);
  const listed = g.temp(g.call(lister, context.tree, context.row, patternOf(step.test)));
  g.line(js`if (${listed} !== undefined) ${total} += ${g.call(count, listed)};`);
  g.block(js`else`, () =>
    eachOnAxis(g, context, step.axis, step.test, () => g.line(js`${total}++;`)),
  );
}

/** Adds the number of nodes that a last step finds to `total`, if it need not visit them for that. */
export function addStepCount(g: Generator, expr: Expr, total: Js): boolean {
  const step = expr.kind === 'path' ? expr.right : expr;
  if (step.kind !== 'step' || step.predicates.length > 0) return false;
  const lister = listerFor(step);
  if (!lister && step.axis !== 'descendant' && step.axis !== 'preceding') return false;
  if (!patternDecides(step.test) || (step.test.nodeKind ?? ELEMENT) >= ATTRIBUTE) return false;
  const add = (): void => {
    if (lister) return addListedCount(g, step, lister, total);
    const context = contextNode(g, step);
    const looksBack = step.axis === 'preceding';
    const { tree, row } = looksBack ? ownerOrSelf(g, step.at, context) : context;
    g.line(
      js`${total} += ${g.call(looksBack ? countPreceding : countDescendants, tree, row, patternOf(step.test))};`,
    );
  };
  if (expr.kind !== 'path') add();
  else if (needsNoSort(g, expr, 'unordered')) eachContext(g, expr, add, 'unordered');
  else return false;
  return true;
}

function sortedValue(g: Generator, path: Path): Operand {
  const type = g.typeOf(path);
  const isPlain = holdsNodes(type) && !g.facts.has(path.right, EFFECTS);
  const items = g.collectArray((take) =>
    eachUnsorted(g, path, take, isPlain ? 'repeats' : 'exact'),
  );
  const code = holdsNodes(type)
    ? g.call(fromItems, g.call(inDocumentOrder, items))
    : g.call(pathResult, items);
  return g.compute(path.at, code, type);
}

export function pathValue(g: Generator, path: Path): Operand {
  if (!needsNoSort(g, path, 'exact')) return sortedValue(g, path);
  return g.collect(g.typeOf(path), (take) => eachUnsorted(g, path, take, 'exact'));
}

export function eachInPath(g: Generator, path: Path, consume: Consumer, order: Order): void {
  if (needsNoSort(g, path, order)) return eachUnsorted(g, path, consume, order);
  const eachSorted = (): void => g.eachOf(sortedValue(g, path), consume);
  const input = portionedInput(g, path);
  if (input) eachPortion(g, input, eachSorted);
  else eachSorted();
}
