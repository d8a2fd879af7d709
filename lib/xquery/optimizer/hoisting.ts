import type { Clause, Expr, ExprOf, UserFunction } from '../syntax/ast.ts';
import { children, mapChildren } from '../syntax/walk.ts';
import { boundBy, boundByClause, clauseExpressions, givesFocus } from './bindings.ts';
import { EFFECTS } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { MOST_CLAUSES, withoutIdleClauses } from './flwor.ts';
import { indexDependencies, JoinFinder } from './joins.ts';
import { Loops } from './loops.ts';
import { knownValue, standardName } from './patterns.ts';

const TRIVIAL_KINDS = ['variable', 'global', 'contextItem', 'root', 'range', 'functionReference'];
const LIGHT_KINDS = ['arithmetic', 'unary', 'valueComparison', 'logical', 'instanceOf'];

/** Whether looking a value up would take about as long as computing it. */
function isCheap(expr: Expr): boolean {
  if (knownValue(expr) !== undefined || TRIVIAL_KINDS.includes(expr.kind)) return true;
  if (['position', 'last'].includes(standardName(expr))) return true;
  return LIGHT_KINDS.includes(expr.kind) && children(expr).every(isCheap);
}

/** Walks down the tree, turning filters into joins and marking what a loop does not change. */
export class Hoister {
  readonly #facts: Facts;
  readonly #loops = new Loops();
  readonly #joins: JoinFinder;

  constructor(facts: Facts) {
    this.#facts = facts;
    this.#joins = new JoinFinder(facts, this.#loops);
  }

  /** A function's body is a loop over its calls. */
  visitFunction(declared: UserFunction): void {
    const loops = this.#loops;
    loops.nested(() => {
      loops.focusLevel = ++loops.level;
      loops.bind(declared.parameters);
      declared.body = this.visit(declared.body);
    });
  }

  visit(expr: Expr): Expr {
    if (expr.kind === 'literal' || expr.kind === 'variable') return expr;
    const loops = this.#loops;
    const isMovable = loops.level > 0 && !isCheap(expr) && !(expr.kind === 'join' && expr.numbered);
    if (isMovable && !this.#facts.has(expr, EFFECTS)) {
      const level = loops.levelOf(this.#facts.dependencies(expr));
      if (level < loops.level)
        return { kind: 'cached', at: expr.at, value: this.#visitAt(level, expr) };
    }
    if (expr.kind === 'step' && expr.predicates.length === 0) return expr;
    const rewritten = (loops.level > 0 ? this.#joins.inExpression(expr) : undefined) ?? expr;
    loops.nested(() => this.#visitChildren(rewritten));
    return rewritten.kind === 'flwor' ? withoutIdleClauses(rewritten) : rewritten;
  }

  /** Visits an expression that is evaluated once for each turn of the loop at `level`. */
  #visitAt(level: number, expr: Expr): Expr {
    const loops = this.#loops;
    return loops.nested(() => {
      loops.level = level;
      loops.focusLevel = Math.min(loops.focusLevel, level);
      return this.visit(expr);
    });
  }

  #visitChildren(expr: Expr): void {
    const loops = this.#loops;
    if (expr.kind === 'flwor') return this.#visitFlwor(expr);
    if (expr.kind === 'inlineFunction') return this.visitFunction(expr.function);
    if (expr.kind === 'join') return this.#visitJoin(expr);
    const source = expr.kind === 'step' ? undefined : children(expr).at(0);
    const isRepeated = !source || this.#facts.typeOf(source).max > 1;
    if (expr.kind !== 'quantified') loops.bind(boundBy(expr));
    mapChildren(expr, (child) =>
      loops.nested(() => {
        const isCondition = expr.kind === 'quantified' && child === expr.condition;
        const hasFocus = givesFocus(expr, child);
        if ((hasFocus || isCondition) && isRepeated) loops.level++;
        if (hasFocus) loops.focusLevel = loops.level;
        if (isCondition) loops.bind(boundBy(expr));
        return this.visit(child);
      }),
    );
  }

  #visitJoin(join: ExprOf<'join'>): void {
    const loops = this.#loops;
    const level = loops.levelOf(indexDependencies(this.#facts, join));
    join.probe = this.visit(join.probe);
    join.input = this.#visitAt(level, join.input);
    loops.level = level + 1;
    if (join.variable) loops.bind([join.variable]);
    else loops.focusLevel = loops.level;
    join.key = this.visit(join.key);
  }

  #visitFlwor(flwor: ExprOf<'flwor'>): void {
    const loops = this.#loops;
    const replacements = new Map<Expr, Expr>();
    const visit = (expr: Expr): void => void replacements.set(expr, this.visit(expr));
    for (let index = 0; index < flwor.clauses.length; index++) {
      if (loops.level > 0 && flwor.clauses.length <= MOST_CLAUSES)
        this.#joins.inClauses(flwor, index);
      const clause = flwor.clauses[index];
      const expressions = clauseExpressions(clause);
      // A window's conditions are inside its loop.
      const inside = clause.kind === 'window' ? expressions.splice(1) : [];
      expressions.forEach(visit);
      if (this.#isLoop(clause)) loops.level++;
      loops.bind(boundByClause(clause));
      inside.forEach(visit);
    }
    visit(flwor.result);
    mapChildren(flwor, (child) => replacements.get(child) ?? child);
  }

  #isLoop(clause: Clause): boolean {
    return (
      clause.kind === 'window' ||
      (clause.kind === 'for' && this.#facts.typeOf(clause.value).max > 1)
    );
  }
}
