import type { Variable } from '../syntax/ast.ts';
import { type Dependencies, ITEM, POSITION, SIZE } from './dependencies.ts';

/** Where a walk of the tree stands among the loops around it. Level 0 is outside all of them. */
export class Loops {
  level = 0;
  /** The level at which the context item last changed. */
  focusLevel = 0;
  readonly #levels = new Map<Variable, number>();

  bind(variables: readonly Variable[]): void {
    for (const variable of variables) this.#levels.set(variable, this.level);
  }

  /** The innermost loop that changes something of these. */
  levelOf({ flags, variables }: Dependencies): number {
    let level = flags & (ITEM | POSITION | SIZE) ? this.focusLevel : 0;
    for (const variable of variables)
      level = Math.max(level, this.#levels.get(variable) ?? this.level);
    return level;
  }

  /** Runs `walk`, and then comes back to the present level. */
  nested<Result>(walk: () => Result): Result {
    const { level, focusLevel } = this;
    const result = walk();
    this.level = level;
    this.focusLevel = focusLevel;
    return result;
  }
}
