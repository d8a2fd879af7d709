/** Decides whether a program behaves the same with variables in the places of some literals. */
import { children, type Expr, type Program } from '../../xquery/syntax.ts';

/** Whether it may learn of its own text, its variables or the places of errors. */
function seesItself(expr: Expr): boolean {
  if (expr.kind === 'try') return expr.catches.some(({ variables }) => variables.length > 0);
  if (expr.kind !== 'call' && expr.kind !== 'functionReference') return false;
  if (expr.callee.kind !== 'builtin') return false;
  const { builtin, effects, name } = expr.callee.entry;
  return (
    builtin.seesDeclarations || effects.includes('volatile') || name.local === 'function-lookup'
  );
}

const FOLDED_KINDS: readonly Expr['kind'][] = ['literal', 'arithmetic', 'unary', 'cast'];

/** Whether the optimizer would make one literal of it, but for the stand-ins in it. */
function hidesLiteral(expr: Expr, standIns: ReadonlySet<string>): boolean {
  const parts = [expr];
  for (const part of parts) {
    const isStandIn = part.kind === 'global' && standIns.has(part.variable.name.local);
    if (!isStandIn && !FOLDED_KINDS.includes(part.kind)) return false;
    parts.push(...children(part));
  }
  return parts.some(({ kind }) => kind === 'global');
}

function isPosition(expr: Expr): boolean {
  if (expr.kind !== 'call' || expr.callee.kind !== 'builtin') return false;
  return expr.callee.entry.name.local === 'position';
}

/** The operands in which a literal and a variable with its value have different effects. */
function sensitiveOperands(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    // A literal position ends a scan, which then neither pays for later items nor meets their errors.
    case 'filter':
      return [expr.predicate];
    case 'step':
      return expr.predicates;
    case 'generalComparison':
    case 'valueComparison':
      return [expr.left, expr.right].some(isPosition) ? [expr.left, expr.right] : [];
    // After `=>` and `?`, the grammar allows any variable, but not any literal.
    case 'dynamicCall':
    case 'partialCall':
      return [expr.target];
    case 'lookup':
      return expr.key ? [expr.key] : [];
    default:
      return [];
  }
}

/** `standIns` are the local names of the variables. */
export function allowsStandIns(program: Program, standIns: ReadonlySet<string>): boolean {
  const unused = new Set(standIns);
  const pending = [
    program.body,
    ...program.functions.map(({ body }) => body),
    ...[...program.variables, program.contextItem].flatMap(({ value }) => value ?? []),
  ];
  for (const expr of pending) {
    if (seesItself(expr)) return false;
    // Whether an index ranks a search depends on the literals in the conditions around it.
    if (expr.kind === 'score' && standIns.size > 0) return false;
    if (sensitiveOperands(expr).some((operand) => hidesLiteral(operand, standIns))) return false;
    if (expr.kind === 'global') unused.delete(expr.variable.name.local);
    for (const child of children(expr)) pending.push(child);
  }
  // A variable that the program does not use has landed in text or markup, where no literal was.
  return unused.size === 0;
}
