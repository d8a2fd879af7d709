import { detached } from './detached.ts';
import { Tree } from './tree.ts';

/** A tree that a scan drops when it has moved on. The strings taken from it do not keep it alive. */
export class PassingTree extends Tree {
  /** It shares the model's content. */
  constructor(model: Tree, id: number) {
    super(model, model.root, model.text, model.values, model.info, id);
  }

  override stringValue(row: number): string {
    return detached(super.stringValue(row));
  }

  override lasting(slice: string): string {
    return detached(slice);
  }
}
