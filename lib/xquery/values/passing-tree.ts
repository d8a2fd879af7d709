import { detached } from './detached.ts';
import { Tree } from './tree.ts';

/** Stands for a stored document whether or not it is in memory. */
export interface Keeper {
  readonly path: string;
  /** Whether the query can afford to keep the tree. The answer never changes. */
  mayHold(): boolean;
  /** The tree, read again if it has been dropped. */
  recall(): Tree;
}

/** A tree that a scan drops when it has moved on. The strings taken from it do not keep it alive. */
export class PassingTree extends Tree {
  readonly keeper: Keeper;

  /** It shares the model's content. */
  constructor(model: Tree, id: number, keeper: Keeper) {
    super(model, model.root, model.text, model.values, model.info, id);
    this.keeper = keeper;
  }

  override stringValue(row: number): string {
    return detached(super.stringValue(row));
  }

  override lasting(slice: string): string {
    return detached(slice);
  }
}
