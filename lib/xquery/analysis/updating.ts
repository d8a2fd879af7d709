import type { Callee, Expr, UserFunction } from '../syntax/ast.ts';
import type { Module } from '../syntax/module.ts';
import { staticError } from '../syntax/scanner.ts';
import { mapChildren, mapClause } from '../syntax/walk.ts';
import { NS } from '../values/namespaces.ts';

/** A vacuous expression, such as `()` or `error()`, may stand among either of the others. */
type Category = 'simple' | 'updating' | 'vacuous';

function requireSimple(expr: Expr): Expr {
  if (categorize(expr) !== 'updating') return expr;
  throw staticError('XUST0001', 'A value is expected here, but this expression updates.', expr.at);
}

function requireUpdating(expr: Expr, what: string): void {
  if (categorize(expr) !== 'simple') return;
  throw staticError('XUST0002', `${what} must update or be empty, but gives a value.`, expr.at);
}

function checkFunction({ updating, body, name }: UserFunction): void {
  if (updating) requireUpdating(body, 'The body of an updating function');
  else if (categorize(body) === 'updating') {
    const advice = name ? `"declare updating function ${name.toString()}"` : '"%updating function"';
    throw staticError(
      'XUST0001',
      `This function updates, so it must start with ${advice}.`,
      body.at,
    );
  }
}

/** The operands of a comma, or the branches of a conditional, must agree. */
function categorizeTogether(branches: readonly Expr[]): Category {
  const categories = branches.map(categorize);
  const simple = categories.indexOf('simple');
  if (!categories.includes('updating')) return simple < 0 ? 'vacuous' : 'simple';
  if (simple < 0) return 'updating';
  const description = 'This gives a value, but stands beside an expression that updates.';
  throw staticError('XUST0001', description, branches[simple].at);
}

function categorizeCall(callee: Callee): Category {
  if (callee.kind === 'user') return callee.function.updating ? 'updating' : 'simple';
  if (callee.kind !== 'builtin') return 'simple';
  const { builtin, name } = callee.entry;
  if (builtin.updating) return 'updating';
  return name.local === 'error' && name.uri === NS.fn ? 'vacuous' : 'simple';
}

function resultsOf(cases: readonly { result: Expr }[]): Expr[] {
  return cases.map(({ result }) => result);
}

function categorize(expr: Expr): Category {
  switch (expr.kind) {
    case 'sequence':
      return categorizeTogether(expr.items);
    case 'if':
      requireSimple(expr.condition);
      return categorizeTogether([expr.whenTrue, expr.whenFalse]);
    case 'switch':
      requireSimple(expr.operand);
      for (const { values } of expr.cases) values.forEach(requireSimple);
      return categorizeTogether([...resultsOf(expr.cases), expr.otherwise]);
    case 'typeswitch':
      requireSimple(expr.operand);
      return categorizeTogether(resultsOf(expr.cases));
    case 'try':
      return categorizeTogether([expr.body, ...resultsOf(expr.catches)]);
    case 'flwor':
      for (const clause of expr.clauses) mapClause(clause, requireSimple);
      return categorize(expr.result);
    case 'simpleMap':
      // As in BaseX: `$nodes ! (delete node .)`.
      requireSimple(expr.left);
      return categorize(expr.right) === 'updating' ? 'updating' : 'simple';
    case 'inlineFunction':
      checkFunction(expr.function);
      return 'simple';
    case 'copyModify':
      for (const { value } of expr.copies) requireSimple(value);
      requireUpdating(expr.modify, 'The modify clause');
      requireSimple(expr.result);
      return 'simple';
    case 'transformWith':
      requireSimple(expr.input);
      requireUpdating(expr.modify, 'The modifying expression');
      return 'simple';
  }
  mapChildren(expr, requireSimple);
  switch (expr.kind) {
    case 'insert':
    case 'delete':
    case 'replace':
    case 'rename':
      return 'updating';
    case 'call':
      return categorizeCall(expr.callee);
    case 'dynamicCall':
      return expr.updating ? 'updating' : 'simple';
    default:
      return 'simple';
  }
}

/** Checks that updates stand only where they may, and tells what kind the query body is. */
export function checkUpdates(module: Module): Category {
  for (const { value } of module.variables) if (value) requireSimple(value);
  if (module.contextItem?.value) requireSimple(module.contextItem.value);
  module.functions.forEach(checkFunction);
  return module.body ? categorize(module.body) : 'simple';
}
