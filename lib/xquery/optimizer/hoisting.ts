import type { Clause, Expr, ExprOf, UserFunction } from '../syntax/ast.ts';
import { shapeOfClause } from '../syntax/clause-shapes.ts';
import { shapeOf } from '../syntax/shapes.ts';
import { boundByClause, children, mapChildren, mapClause } from '../syntax/walk.ts';
import { anchorOf, asSiblingSearch } from './anchors.ts';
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
class Hoister {
  readonly #facts: Facts;
  readonly #loops = new Loops();
  readonly #joins: JoinFinder;

  constructor(facts: Facts) {
    this.#facts = facts;
    this.#joins = new JoinFinder(facts, this.#loops);
  }

  /** A function's body is a loop over its calls. */
  visitBody({ parameters }: UserFunction, body: Expr): Expr {
    const loops = this.#loops;
    return loops.nested(() => {
      loops.focusLevel = ++loops.level;
      loops.bind(parameters);
      return this.visit(body);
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
      const anchor = anchorOf(expr, this.#facts);
      if (anchor) return { kind: 'cached', at: expr.at, value: this.#visitAt(0, expr), anchor };
    }
    if (expr.kind === 'step' && expr.predicates.length === 0) return expr;
    const rewritten = (loops.level > 0 ? this.#searchIn(expr) : undefined) ?? expr;
    loops.nested(() => this.#visitChildren(rewritten));
    return rewritten.kind === 'flwor' ? withoutIdleClauses(rewritten) : rewritten;
  }

  #searchIn(expr: Expr): Expr | undefined {
    if (expr.kind !== 'generalComparison') return this.#joins.inExpression(expr);
    const [facts, loops] = [this.#facts, this.#loops];
    const varies = (path: Expr): boolean => loops.levelOf(facts.dependencies(path)) >= loops.level;
    return asSiblingSearch(expr, facts, varies);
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
    if (expr.kind === 'join') return this.#visitJoin(expr);
    const shape = shapeOf(expr);
    const source = shape.loopsOver?.(expr);
    const mayRepeat = !source || this.#facts.typeOf(source).max > 1;
    const bound = shape.binds(expr);
    loops.bind(bound);
    shape.children(expr, (child, { runs, focus }) =>
      loops.nested(() => {
        if (runs === 'repeated' && mayRepeat) {
          loops.level++;
          loops.bind(bound);
        }
        if (focus !== 'same') loops.focusLevel = loops.level;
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
      // Such as a window's conditions.
      const insideLoop: Expr[] = [];
      mapClause(clause, (child, { runs }) => {
        if (runs === 'repeated') insideLoop.push(child);
        else visit(child);
        return child;
      });
      if (this.#isLoop(clause)) loops.level++;
      loops.bind(boundByClause(clause));
      insideLoop.forEach(visit);
    }
    visit(flwor.result);
    mapChildren(flwor, (child) => replacements.get(child) ?? child);
  }

  #isLoop(clause: Clause): boolean {
    if (clause.kind === 'for') return this.#facts.typeOf(clause.value).max > 1;
    return shapeOfClause(clause).multiplies;
  }
}

export function hoist(body: Expr, facts: Facts, owner: UserFunction | undefined): Expr {
  const hoister = new Hoister(facts);
  return owner ? hoister.visitBody(owner, body) : hoister.visit(body);
}
