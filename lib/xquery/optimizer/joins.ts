import type { Clause, Expr, ExprOf, Variable } from '../syntax/ast.ts';
import { type Dependencies, EFFECTS, FOCUS, POSITION, SIZE, VOLATILE } from './dependencies.ts';
import type { Facts } from './facts.ts';
import { isSafeCondition } from './flwor.ts';
import { searchInPredicates } from './keyed-searches.ts';
import type { Loops } from './loops.ts';
import { conjuncts, isComparison, MIRRORED, reference } from './patterns.ts';

type Join = ExprOf<'join'>;

/** What a join's index depends on: its input and its key, but not its probe. */
export function indexDependencies(facts: Facts, { input, key, variable }: Join): Dependencies {
  const [source, keys] = [facts.dependencies(input), facts.dependencies(key)];
  return {
    flags: source.flags | (variable ? keys.flags : keys.flags & EFFECTS),
    variables: [...source.variables, ...keys.variables.filter((used) => used !== variable)],
  };
}

/** Finds comparisons in loops whose one side can be indexed once and then probed by the other. */
export class JoinFinder {
  readonly #facts: Facts;
  readonly #loops: Loops;

  constructor(facts: Facts, loops: Loops) {
    this.#facts = facts;
    this.#loops = loops;
  }

  /** The join that equals filtering `input` by `condition`, if its index would be used again. */
  #join(input: Expr, condition: Expr, variable?: Variable): Join | undefined {
    const facts = this.#facts;
    if (!isComparison(condition) || condition.operator === 'ne') return undefined;
    if (facts.typeOf(input).max <= 1 || facts.has(condition, VOLATILE | POSITION | SIZE))
      return undefined;
    const seesItem = (side: Expr): boolean =>
      variable ? facts.uses(side, variable) : facts.has(side, FOCUS);
    const { left, right, operator, at } = condition;
    if (seesItem(left) === seesItem(right)) return undefined;
    const general = condition.kind === 'generalComparison';
    const sides = seesItem(left)
      ? { key: left, probe: right, operator }
      : { key: right, probe: left, operator: MIRRORED[operator] };
    const join: Join = { kind: 'join', at, input, variable, general, ...sides };
    const indexed = indexDependencies(facts, join);
    if (
      indexed.flags & EFFECTS ||
      [input, join.key, join.probe].some(({ kind }) => kind === 'range')
    )
      return undefined;
    const loops = this.#loops;
    return loops.levelOf(indexed) < loops.levelOf(facts.dependencies(join.probe))
      ? join
      : undefined;
  }

  /** `expr` inside those of the `let` clauses that it needs. */
  #withLets(clauses: readonly Clause[], expr: Expr): Expr {
    return clauses.reduceRight<Expr>((result, clause) => {
      if (clause.kind !== 'let' || !this.#facts.uses(result, clause.variable)) return result;
      return { kind: 'flwor', at: expr.at, clauses: [{ ...clause }], result };
    }, expr);
  }

  /** Rewrites the `for` clause at `index` and one of the conditions that follow it. */
  inClauses(flwor: ExprOf<'flwor'>, index: number): void {
    const facts = this.#facts;
    const loop = flwor.clauses[index];
    if (loop.kind !== 'for' || loop.allowingEmpty || loop.score || loop.variable.type) return;
    const { variable, value, position } = loop;
    const between: Clause[] = [];
    for (const clause of flwor.clauses.slice(index + 1)) {
      if (clause.kind !== 'where' && (clause.kind !== 'let' || facts.has(clause.value, VOLATILE)))
        return;
      if (clause.kind === 'where' && isComparison(clause.condition)) {
        const { left, right } = clause.condition;
        const condition = {
          ...clause.condition,
          left: this.#withLets(between, left),
          right: this.#withLets(between, right),
        };
        // Earlier conditions may guard this one. They then go into the index.
        const guards = isSafeCondition(condition, facts)
          ? []
          : between.filter(({ kind }) => kind === 'where');
        const clauses = [loop, ...between].map((each) => ({ ...each }));
        const guarded: Expr = {
          kind: 'flwor',
          at: value.at,
          clauses,
          result: reference(value.at, variable),
        };
        const losesPosition = position && (guards.length > 0 || facts.uses(condition, position));
        const join = losesPosition
          ? undefined
          : this.#join(guards.length > 0 ? guarded : value, condition, variable);
        if (join) {
          loop.value = { ...join, numbered: position !== undefined };
          flwor.clauses = flwor.clauses.filter((each) => each !== clause && !guards.includes(each));
          return;
        }
      }
      between.push(clause);
    }
  }

  /** `input[a and b]` with a join for `a`. */
  #filtering(input: Expr, predicate: Expr, rest: readonly Expr[]): Expr | undefined {
    const facts = this.#facts;
    if (facts.isPositional(predicate)) return undefined;
    const [first, ...others] = conjuncts(predicate);
    const join = this.#join(input, first);
    if (!join) return undefined;
    const remaining: Expr[] =
      others.length > 0
        ? [{ kind: 'logical', at: predicate.at, operator: 'and', operands: others }]
        : [];
    return [...remaining, ...rest].reduce<Expr>(
      (filtered, next) => ({ kind: 'filter', at: next.at, input: filtered, predicate: next }),
      join,
    );
  }

  #inStep(step: ExprOf<'step'>, withStep: (step: Expr) => Expr): Expr | undefined {
    const { predicates } = step;
    if (predicates.length === 0) return undefined;
    const lastPositional = predicates.findLastIndex((predicate) =>
      this.#facts.isPositional(predicate),
    );
    for (let index = lastPositional + 1; index < predicates.length; index++) {
      const input = withStep({ ...step, predicates: predicates.slice(0, index) });
      const found = this.#filtering(input, predicates[index], predicates.slice(index + 1));
      if (found) return found;
    }
    return lastPositional < 0 ? this.#asOneList(step, withStep) : undefined;
  }

  /** `a/b[…]` as `(a/b)[…]`, so that one keyed search of the hoisted nodes serves all parents. */
  #asOneList(step: ExprOf<'step'>, withStep: (step: Expr) => Expr): Expr | undefined {
    const [facts, loops] = [this.#facts, this.#loops];
    const { predicates, at } = step;
    const input = withStep({ ...step, predicates: [] });
    const [source, whole] = [input, withStep(step)].map((each) => facts.dependencies(each));
    if (whole.flags & EFFECTS || loops.levelOf(source) >= loops.levelOf(whole)) return undefined;
    if (!searchInPredicates(predicates, facts)) return undefined;
    const predicate: Expr = { kind: 'logical', at, operator: 'and', operands: [...predicates] };
    return { kind: 'filter', at, input, predicate };
  }

  /** `some $x in $list satisfies $x/@id = $id` asks whether a join finds anything. */
  #inQuantifier(expr: ExprOf<'quantified'>): Expr | undefined {
    const { every, variable, value, condition, at } = expr;
    if (every || variable.type || !isSafeCondition(condition, this.#facts)) return undefined;
    const join = this.#join(value, condition, variable);
    return join && { ...expr, value: join, condition: { kind: 'literal', at, value: true } };
  }

  inExpression(expr: Expr): Expr | undefined {
    switch (expr.kind) {
      case 'filter':
        return this.#filtering(expr.input, expr.predicate, []);
      case 'step':
        return this.#inStep(expr, (step) => step);
      case 'path':
        return expr.right.kind === 'step'
          ? this.#inStep(expr.right, (right) => ({ ...expr, right }))
          : undefined;
      case 'quantified':
        return this.#inQuantifier(expr);
      default:
        return undefined;
    }
  }
}
