import type { Variable } from '../syntax/ast.ts';
import type { QName } from '../values/qname.ts';

/** The local variables in scope, as a stack with look-up in constant time. */
export class Locals {
  readonly #visible = new Map<string, Variable>();
  readonly #stack: { key: string; variable: Variable; shadowed: Variable | undefined }[] = [];

  /** A mark to give to `release` or `since`. */
  get mark(): number {
    return this.#stack.length;
  }

  bind(variable: Variable | undefined): void {
    if (!variable) return;
    const key = variable.name.expanded;
    this.#stack.push({ key, variable, shadowed: this.#visible.get(key) });
    this.#visible.set(key, variable);
  }

  find(name: QName): Variable | undefined {
    return this.#visible.get(name.expanded);
  }

  /** The variables bound after `mark` that no later one hides. */
  since(mark: number): Variable[] {
    return this.#stack
      .slice(mark)
      .filter(({ key, variable }) => this.#visible.get(key) === variable)
      .map(({ variable }) => variable);
  }

  release(mark: number): void {
    for (const { key, shadowed } of this.#stack.splice(mark).reverse()) {
      if (shadowed) this.#visible.set(key, shadowed);
      else this.#visible.delete(key);
    }
  }
}
