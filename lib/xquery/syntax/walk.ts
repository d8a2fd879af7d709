import { QName } from '../values/qname.ts';
import type { Clause, Expr } from './ast.ts';

type Replace = (child: Expr) => Expr;

function mapEach(list: Expr[], replace: Replace): void {
  for (let index = 0; index < list.length; index++) list[index] = replace(list[index]);
}

/** Replaces the expressions of one FLWOR clause in place. */
export function mapClause(clause: Clause, replace: Replace): void {
  switch (clause.kind) {
    case 'for':
    case 'let':
      clause.value = replace(clause.value);
      return;
    case 'window':
      clause.value = replace(clause.value);
      clause.start.when = replace(clause.start.when);
      if (clause.end) clause.end.when = replace(clause.end.when);
      return;
    case 'where':
      clause.condition = replace(clause.condition);
      return;
    case 'orderBy':
      for (const key of clause.keys) key.value = replace(key.value);
      return;
    case 'count':
    case 'groupBy':
      return;
  }
}

/** Replaces every direct subexpression in place, in evaluation order. */
export function mapChildren(expr: Expr, replace: Replace): void {
  switch (expr.kind) {
    case 'literal':
    case 'constant':
    case 'contextItem':
    case 'unresolvedVariable':
    case 'variable':
    case 'global':
    case 'root':
    case 'functionReference':
      return;
    case 'sequence':
      return mapEach(expr.items, replace);
    case 'range':
    case 'arithmetic':
    case 'valueComparison':
    case 'generalComparison':
    case 'nodeComparison':
    case 'nodeSet':
    case 'path':
    case 'simpleMap':
      expr.left = replace(expr.left);
      expr.right = replace(expr.right);
      return;
    case 'unary':
    case 'instanceOf':
    case 'treat':
    case 'cast':
    case 'castable':
      expr.operand = replace(expr.operand);
      return;
    case 'logical':
    case 'concat':
      return mapEach(expr.operands, replace);
    case 'step':
      return mapEach(expr.predicates, replace);
    case 'filter':
      expr.input = replace(expr.input);
      expr.predicate = replace(expr.predicate);
      return;
    case 'flwor':
      for (const clause of expr.clauses) mapClause(clause, replace);
      expr.result = replace(expr.result);
      return;
    case 'quantified':
      expr.value = replace(expr.value);
      expr.condition = replace(expr.condition);
      return;
    case 'if':
      expr.condition = replace(expr.condition);
      expr.whenTrue = replace(expr.whenTrue);
      expr.whenFalse = replace(expr.whenFalse);
      return;
    case 'switch':
      expr.operand = replace(expr.operand);
      for (const each of expr.cases) {
        mapEach(each.values, replace);
        each.result = replace(each.result);
      }
      expr.otherwise = replace(expr.otherwise);
      return;
    case 'typeswitch':
      expr.operand = replace(expr.operand);
      for (const each of expr.cases) each.result = replace(each.result);
      return;
    case 'try':
      expr.body = replace(expr.body);
      for (const each of expr.catches) each.result = replace(each.result);
      return;
    case 'call':
      return mapEach(expr.args, replace);
    case 'inlineFunction':
      expr.function.body = replace(expr.function.body);
      return;
    case 'dynamicCall':
      expr.target = replace(expr.target);
      return mapEach(expr.args, replace);
    case 'partialCall':
      expr.target = replace(expr.target);
      expr.args = expr.args.map((argument) => argument && replace(argument));
      return;
    case 'map':
      for (const entry of expr.entries) {
        entry.key = replace(entry.key);
        entry.value = replace(entry.value);
      }
      return;
    case 'squareArray':
      return mapEach(expr.members, replace);
    case 'curlyArray':
    case 'document':
      expr.content = replace(expr.content);
      return;
    case 'lookup':
      expr.input = replace(expr.input);
      if (expr.key) expr.key = replace(expr.key);
      return;
    case 'element':
      if (!(expr.name instanceof QName)) expr.name = replace(expr.name);
      return mapEach(expr.content, replace);
    case 'leafNode':
      if (expr.name && !(expr.name instanceof QName)) expr.name = replace(expr.name);
      expr.content = replace(expr.content);
      return;
    case 'insert':
      expr.source = replace(expr.source);
      expr.target = replace(expr.target);
      return;
    case 'delete':
      expr.target = replace(expr.target);
      return;
    case 'replace':
      expr.target = replace(expr.target);
      expr.replacement = replace(expr.replacement);
      return;
    case 'rename':
      expr.target = replace(expr.target);
      expr.name = replace(expr.name);
      return;
    case 'copyModify':
      for (const copy of expr.copies) copy.value = replace(copy.value);
      expr.modify = replace(expr.modify);
      expr.result = replace(expr.result);
      return;
    case 'cached':
      expr.value = replace(expr.value);
      return;
    case 'join':
      expr.input = replace(expr.input);
      expr.key = replace(expr.key);
      expr.probe = replace(expr.probe);
      return;
    case 'transformWith':
      expr.input = replace(expr.input);
      expr.modify = replace(expr.modify);
      return;
  }
}

/** Every direct subexpression in evaluation order, the bodies of inline functions included. */
export function children(expr: Expr): Expr[] {
  const found: Expr[] = [];
  mapChildren(expr, (child) => {
    found.push(child);
    return child;
  });
  return found;
}
