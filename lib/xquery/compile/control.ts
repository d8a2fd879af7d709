import { StoredDocuments } from '../context/conditions.ts';
import { VOLATILE } from '../optimizer/dependencies.ts';
import { either } from '../optimizer/static-type.ts';
import { catches, errorDetail, failOn, locate } from '../runtime/failures.ts';
import type { Expr, ExprOf } from '../syntax/ast.ts';
import { resolveCollation } from '../values/collation.ts';
import { sameAtomic } from '../values/compare.ts';
import type { XQueryError } from '../values/errors.ts';
import { ANY_SEQUENCE } from '../values/sequence-type.ts';
import type { Value } from '../values/sequence.ts';
import { atomicValue } from './atomization.ts';
import { matchCondition } from './conversion.ts';
import { INSTANCE, MARKED_SITE, UPDATES } from './environment.ts';
import type { Generator } from './generator.ts';
import { anyOf, field, js, method, NULL, TRUE, typed } from './js.ts';
import { boxed, type Operand, valueOperand } from './operand.ts';

export type Branching = ExprOf<'if'> | ExprOf<'switch'> | ExprOf<'typeswitch'>;

export function isBranching(expr: Expr): expr is Branching {
  return expr.kind === 'if' || expr.kind === 'switch' || expr.kind === 'typeswitch';
}

export function outcomesOf(expr: Branching): Expr[] {
  if (expr.kind === 'if') return [expr.whenTrue, expr.whenFalse];
  const results = expr.cases.map(({ result }) => result);
  return expr.kind === 'switch' ? [...results, expr.otherwise] : results;
}

function switchBranches(
  g: Generator,
  expr: ExprOf<'switch'>,
  branch: (outcome: Expr) => void,
): void {
  const subject = boxed(g, atomicValue(g, expr.operand, 'the operand of switch')).code;
  const collation = g.ref(resolveCollation(expr.at.scope.defaultCollation));
  g.escapable((leave) => {
    for (const { values, result } of expr.cases) {
      const isMatch = g.mutable(false);
      for (const value of values) {
        g.block(js`if (!${isMatch})`, () => {
          const other = boxed(g, atomicValue(g, value, 'the operand of case')).code;
          const areSame = g.call(sameAtomic, subject, other, collation);
          g.line(
            js`${isMatch} = ${subject} === ${other} || (${subject} !== null && ${other} !== null && ${areSame});`,
          );
        });
      }
      g.block(js`if (${isMatch})`, () => {
        branch(result);
        g.line(leave);
      });
    }
    branch(expr.otherwise);
  });
}

function typeswitchBranches(
  g: Generator,
  expr: ExprOf<'typeswitch'>,
  branch: (outcome: Expr) => void,
): void {
  const found = g.value(expr.operand);
  const subject = found.form === 'node' ? found : boxed(g, found);
  g.escapable((leave) => {
    for (const { types, variable, result } of expr.cases) {
      const condition = anyOf(types.map((type) => matchCondition(g, subject, type)));
      g.block(js`if (${condition || TRUE})`, () => {
        const isNarrowed =
          types.length > 0 && (subject.form !== 'node' || either(types).item.kind === 'node');
        const type = isNarrowed ? either(types) : subject.type;
        const cardinality = subject.form === 'node' ? { min: 1, max: 1 } : {};
        if (variable) g.bind(variable, { ...subject, type: { ...type, ...cardinality } });
        branch(result);
        g.line(leave);
      });
    }
  });
}

/** Writes the choice, and has `branch` write each of its outcomes. */
export function branches(g: Generator, expr: Branching, branch: (outcome: Expr) => void): void {
  if (expr.kind === 'switch') return switchBranches(g, expr, branch);
  if (expr.kind === 'typeswitch') return typeswitchBranches(g, expr, branch);
  g.block(js`if (${g.test(expr.condition)})`, () => branch(expr.whenTrue));
  g.block(js`else`, () => branch(expr.whenFalse));
}

export function branchingValue(g: Generator, expr: Branching): Operand {
  const [result, set] = g.slot(g.typeOf(expr));
  branches(g, expr, (outcome) => set(g.value(outcome)));
  return result;
}

/** Documents that are read on demand would raise their errors after the `try` has ended. */
function checkDocuments(value: Value): void {
  if (value instanceof StoredDocuments) value.checkWellFormed();
}

export function tryValue(g: Generator, expr: ExprOf<'try'>): Operand {
  const [result, set] = g.slot(g.typeOf(expr));
  const mayUpdate = g.facts.has(expr.body, VOLATILE);
  const updates = mayUpdate ? g.temp(field(UPDATES, 'size')) : undefined;
  g.block(js`try`, () => {
    set(g.value(expr.body));
    g.statement(g.call(checkDocuments, boxed(g, result).code));
  });
  g.block(js`catch (thrown)`, () => {
    const located = g.temp(g.call(locate, js`thrown`, MARKED_SITE));
    g.line(js`if (!${method(INSTANCE, 'isCatchable', located)}) throw ${located};`);
    const error = typed<XQueryError>(located);
    if (updates) g.statement(method(UPDATES, 'truncate', updates));
    for (const clause of expr.catches) {
      g.block(js`if (${g.call(catches, g.ref(clause), error)})`, () => {
        for (const variable of clause.variables) {
          const detail = g.temp(g.call(errorDetail, error, g.ref(variable.name.local)));
          g.bind(variable, valueOperand(detail, ANY_SEQUENCE));
        }
        set(g.value(clause.result));
      });
      g.line(js`else`);
    }
    g.line(js`throw ${error};`);
  });
  return result;
}

/** What no `catch` may stop, such as the end of the query's time, skips the cleanup too. */
export function finallyValue(g: Generator, expr: ExprOf<'finally'>): Operand {
  const [result, set] = g.slot(g.typeOf(expr));
  const failure = g.mutable(NULL);
  g.block(js`try`, () => set(g.value(expr.body)));
  g.block(js`catch (thrown)`, () => {
    g.line(js`${failure} = ${g.call(locate, js`thrown`, MARKED_SITE)};`);
    g.line(js`if (!${method(INSTANCE, 'isCatchable', failure)}) throw ${failure};`);
  });
  const left = boxed(g, g.value(expr.cleanup)).code;
  g.mark(expr.cleanup.at);
  const refusal = g.call(failOn, g.ref('XQTY0153'), g.ref('nothing from "finally"'), left);
  g.line(js`if (${left} !== null) ${refusal};`);
  g.line(js`if (${failure} !== null) throw ${failure};`);
  return result;
}
