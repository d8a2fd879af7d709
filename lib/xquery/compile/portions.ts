/**
 * A path that stays in the tree of each context node can be evaluated for one stored document after
 * another, so that its results need not be gathered and sorted. Only the run can tell what its input is.
 */
import { POSITION, SIZE } from '../optimizer/dependencies.ts';
import { portionAt, portionCount, valueOfFindings, withFindings } from '../runtime/portions.ts';
import type { Expr } from '../syntax/ast.ts';
import { hasFurtherSlot, SequenceView } from '../values/sequence.ts';
import type { Generator } from './generator.ts';
import { type Js, js, NULL } from './js.ts';
import { boxed, type Operand, valueOperand } from './operand.ts';
import { isStream } from './streams.ts';

function staysInTree(expr: Expr): boolean {
  switch (expr.kind) {
    case 'step':
    case 'contextItem':
    case 'root':
      return true;
    case 'filter':
      return staysInTree(expr.input);
    case 'path':
    case 'nodeSet':
      return staysInTree(expr.left) && staysInTree(expr.right);
    default:
      return false;
  }
}

/** The sequence from which the steps and predicates of `expr` start, if it can come in portions. */
export function portionedInput(g: Generator, expr: Expr): Expr | undefined {
  let input = expr;
  for (;;) {
    if (input.kind === 'filter' && !g.facts.isPositional(input.predicate)) input = input.input;
    else if (
      input.kind === 'path' &&
      staysInTree(input.right) &&
      !g.facts.has(input.right, POSITION | SIZE)
    )
      input = input.left;
    else break;
  }
  if (input === expr || isStream(g, input) || g.portions.has(input)) return undefined;
  const { item, max } = g.typeOf(input);
  return max > 1 && (item.kind === 'node' || item.kind === 'item') ? input : undefined;
}

/** Runs `body` for each portion, which `input` then stands for. */
export function eachPortion(g: Generator, input: Expr, body: (portions: Js) => void): void {
  const { code, type } = boxed(g, g.value(input));
  g.mark(input.at);
  const isView = g.temp(js`${code} instanceof ${g.ref(SequenceView)}`);
  const length = g.temp(js`${isView} ? ${g.call(portionCount, code)} : 1`);
  const index = g.name('index');
  const further = js`${isView} && ${g.call(hasFurtherSlot, code, index)}`;
  g.block(js`for (let ${index} = 0; ${index} < ${length} || (${further}); ${index}++)`, () => {
    g.mark(input.at);
    const portion = g.temp(js`${isView} ? ${g.call(portionAt, code, index)} : ${code}`);
    g.line(js`if (${portion} === null) continue;`);
    g.portions.set(input, valueOperand(portion, type));
    body(length);
    g.portions.delete(input);
  });
}

export function portionedValue(g: Generator, expr: Expr): Operand | undefined {
  const input = portionedInput(g, expr);
  if (!input || g.typeOf(expr).max <= 1) return undefined;
  const findings = g.mutable(NULL);
  eachPortion(g, input, (portions) => {
    const found = g.boxedValue(expr);
    g.line(js`${findings} = ${g.call(withFindings, findings, portions, found)};`);
  });
  return valueOperand(g.temp(g.call(valueOfFindings, findings)), g.typeOf(expr));
}
