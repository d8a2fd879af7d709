import { holds } from '../optimizer/static-type.ts';
import { OPERATIONS } from '../runtime/operators.ts';
import type { ArithmeticOperator, ExprOf } from '../syntax/ast.ts';
import { negate, plus } from '../values/arithmetic.ts';
import { XS } from '../values/atomic-type.ts';
import { atomicValue } from './atomization.ts';
import type { Generator } from './generator.ts';
import { box, doubleOf, type Operand, type PlainOperand, present, unlessEmpty } from './operand.ts';

const ON_DOUBLES: Partial<Record<ArithmeticOperator, string>> = { div: '/', mod: '%' };

/** The result for two small integers. It counts only if it is a safe integer; `+ 0` turns -0 to 0. */
function onIntegers(operator: ArithmeticOperator, left: string, right: string): string {
  if (operator === 'mod') return `${left} % ${right} + 0`;
  if (operator === 'idiv') return `(${left} - ${left} % ${right}) / ${right} + 0`;
  return operator === '*' ? `${left} * ${right} + 0` : `${left} ${operator} ${right}`;
}

/** An expression for an operation on two atomic operands, as a `Value`. */
export function exactOperation(
  g: Generator,
  operator: ArithmeticOperator,
  left: PlainOperand,
  right: PlainOperand,
): string {
  const operands = [left, right];
  const [first, second] = operands.map((operand) => box(g, present(operand)));
  const general = unlessEmpty(operands, g.call(OPERATIONS[operator], first, second));
  if (operator === 'div' || operands.some(({ form }) => form !== 'value')) return general;
  const result = g.mutable(0);
  const areSmall = operands.map(({ js }) => `typeof ${js} === 'number'`).join(' && ');
  const limit = Number.MAX_SAFE_INTEGER;
  const isSafe = `(${result} = ${onIntegers(operator, left.js, right.js)}) <= ${limit} && ${result} >= -${limit}`;
  return `${areSmall} && ${isSafe} ? ${result} : ${general}`;
}

export function arithmeticValue(g: Generator, expr: ExprOf<'arithmetic'>): Operand {
  const { operator, at } = expr;
  const role = `an operand of ${operator}`;
  const operands = [atomicValue(g, expr.left, role), atomicValue(g, expr.right, role)];
  const type = g.typeOf(expr);
  if (!holds(type, XS.double)) {
    return g.compute(at, exactOperation(g, operator, operands[0], operands[1]), type);
  }
  const numbers = operands.map((operand) => doubleOf(g, operand));
  const code = unlessEmpty(operands, numbers.join(` ${ON_DOUBLES[operator] ?? operator} `));
  return { ...g.compute(at, code, type), form: 'double' };
}

export function unaryValue(g: Generator, expr: ExprOf<'unary'>): Operand {
  const operand = atomicValue(g, expr.operand, 'the operand of a sign');
  const type = g.typeOf(expr);
  const isDouble = holds(type, XS.double);
  const code = isDouble
    ? `${expr.negate ? '-' : ''}${doubleOf(g, operand)}`
    : g.call(expr.negate ? negate : plus, box(g, present(operand)));
  return {
    ...g.compute(expr.at, unlessEmpty([operand], code), type),
    form: isDouble ? 'double' : 'value',
  };
}
