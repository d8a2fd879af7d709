import { type Dependencies, ITEM, POSITION, ROOT, SIZE } from '../optimizer/dependencies.ts';
import { indexDependencies } from '../optimizer/joins.ts';
import { reference } from '../optimizer/patterns.ts';
import { holdsNodes } from '../optimizer/static-type.ts';
import { AnchoredValues } from '../runtime/anchored.ts';
import { JoinIndex } from '../runtime/join-index.ts';
import { parked, unparked } from '../runtime/parking.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { one } from '../values/sequence-type.ts';
import { atomizeItem } from './atomization.ts';
import { comparisonRules } from './comparisons.ts';
import { focusOn } from './focus.ts';
import type { Generator } from './generator.ts';
import { construct, field, type Js, js, method, NO_CODE, type Typed, typed } from './js.ts';
import { box, boxed, formFor, inForm, type Operand, valueOperand } from './operand.ts';

type Join = ExprOf<'join'>;

/**
 * Runs `compute` when its result is first needed. The variable that keeps it is declared beside
 * the innermost thing that it depends on, so it starts afresh whenever that changes.
 */
function remember(g: Generator, dependencies: Dependencies, compute: () => Js): Js {
  const { focus } = g;
  // Narrowed documents are bound again and again, but without an index always to the same value.
  const narrowed = dependencies.variables.find(({ narrows }) => narrows);
  const whole = narrowed?.narrows && g.facts.dependencies(narrowed.narrows);
  const documents =
    narrowed?.narrows && g.temp(g.boxedValue(reference(narrowed.narrows.at, narrowed)));
  const flags = dependencies.flags | (whole?.flags ?? 0);
  const variables = dependencies.variables
    .filter((variable) => variable !== narrowed)
    .concat(whole?.variables ?? []);
  const places = variables.map((variable) => g.binding(variable).place);
  if (focus.kind === 'item' && flags & (ITEM | POSITION | SIZE)) places.push(focus.place);
  const place = places.reduce((outer, next) => (next.rank > outer.rank ? next : outer), g.top);
  const kept = g.name('kept');
  place.declarations.push(js`let ${kept}, ${kept}Tree;`);
  // A path from the root holds for as long as the context item stays in one tree.
  const item = focus.kind === 'item' && flags & ROOT ? focus.item : undefined;
  const tree = item && (item.form === 'node' ? item.tree : js`${boxed(g, item).code}?.tree`);
  if (documents) place.declarations.push(js`let ${kept}Documents;`);
  const otherTree = tree ? js` || ${kept}Tree !== ${tree}` : NO_CODE;
  const otherDocuments = documents ? js` || ${kept}Documents !== ${documents}` : NO_CODE;
  g.block(js`if (${kept} === undefined${otherTree}${otherDocuments})`, () => {
    g.line(js`${kept} = ${compute()};`);
    if (documents) g.line(js`${kept}Documents = ${documents};`);
    if (tree) g.line(js`${kept}Tree = ${tree};`);
  });
  return g.temp(kept);
}

/** An object that is made when it is first needed, and kept until the run ends. */
export function forWholeRun<Kept>(g: Generator, creation: Typed<Kept>): Typed<Kept> {
  return typed(remember(g, { flags: 0, variables: [] }, () => creation));
}

function anchoredValue(g: Generator, value: Expr, anchor: Expr): Operand {
  const values = forWholeRun(g, construct(g.ref(AnchoredValues)));
  const node = boxed(g, g.value(anchor)).code;
  const result = g.mutable(method(values, 'get', node));
  g.block(js`if (${result} === undefined)`, () => {
    g.line(js`${result} = ${g.boxedValue(value)};`);
    g.statement(method(values, 'set', node, result));
  });
  return valueOperand(result, g.typeOf(value));
}

export function cachedValue(g: Generator, { value, anchor }: ExprOf<'cached'>): Operand {
  if (anchor) return anchoredValue(g, value, anchor);
  const type = g.typeOf(value);
  const form = formFor(type);
  const code = remember(g, g.facts.dependencies(value), () => inForm(g, g.value(value), form));
  return { form, code, type };
}

function joinIndex(g: Generator, join: Join): Typed<JoinIndex> {
  const { input, variable, key, operator, general, at } = join;
  const kept = remember(g, indexDependencies(g.facts, join), () => {
    const rules = g.ref(comparisonRules(operator, at));
    const index = g.temp(construct(g.ref(JoinIndex), rules, general));
    const add = (keys: Operand): void => {
      g.mark(at);
      g.statement(method(index, 'addKeys', box(g, keys)));
    };
    g.each(input, (item) => {
      if (variable) g.bind(variable, item);
      g.statement(method(field(index, 'items'), 'push', g.call(parked, box(g, item))));
      g.withFocus(variable ? g.focus : focusOn(g, item), () => {
        if (general && holdsNodes(g.typeOf(key)))
          g.each(key, (node) => add(atomizeItem(g, node, at)), 'repeats');
        else add(g.value(key));
      });
    });
    return index;
  });
  return typed(kept);
}

/** Like the comparison that it stands for, a join leaves its probe alone if there is no input. */
function probing(
  g: Generator,
  join: Join,
  body: (index: Typed<JoinIndex>, probe: Js) => void,
): void {
  const index = joinIndex(g, join);
  g.block(js`if (${field(index, 'items')}.length > 0)`, () => {
    const probe = g.boxedValue(join.probe);
    g.mark(join.at);
    body(index, probe);
  });
}

export function eachInJoin(
  g: Generator,
  join: Join,
  consume: (item: Operand, position: Js) => void,
): void {
  probing(g, join, (index, probe) => {
    const found = g.temp(method(index, 'find', probe));
    const next = g.name('index');
    g.block(js`for (let ${next} = 0; ${next} < ${found}.length; ${next}++)`, () => {
      const item = g.temp(g.call(unparked, js`${field(index, 'items')}[${found}[${next}]]`));
      consume(valueOperand(item, one(g.typeOf(join).item)), js`${found}[${next}] + 1`);
    });
  });
}

export function addJoinCount(g: Generator, join: Join, total: Js): void {
  probing(g, join, (index, probe) => g.line(js`${total} += ${method(index, 'count', probe)};`));
}
