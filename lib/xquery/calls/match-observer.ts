import { XNode } from '../values/node.ts';
import type { Item } from '../values/sequence.ts';
import type { Tree } from '../values/tree.ts';

/** A word's bounds in the string value of its text node, attribute, comment or instruction. */
export interface WordPlace {
  start: number;
  end: number;
}

/** Nodes by identity and other items by value. It keeps no tree alive. */
class ByItem<Entry> {
  readonly #nodes = new WeakMap<Tree, Map<number, Entry>>();
  readonly #others = new Map<Item, Entry>();

  get(item: Item): Entry | undefined {
    return item instanceof XNode
      ? this.#nodes.get(item.tree)?.get(item.row)
      : this.#others.get(item);
  }

  set(item: Item, entry: Entry): void {
    if (!(item instanceof XNode)) return void this.#others.set(item, entry);
    const rows = this.#nodes.get(item.tree) ?? new Map<number, Entry>();
    this.#nodes.set(item.tree, rows.set(item.row, entry));
  }
}

/** The mean of equal scores is exactly that score, which a sum and a division would not give. */
function meanOf(scores: readonly number[]): number {
  return scores.reduce((mean, score, index) => mean + (score - mean) / (index + 1), 0);
}

/** Learns the scores or the positions of the full-text matches while an expression is evaluated. */
export class MatchObserver {
  readonly wantsScores: boolean;
  readonly #outer: MatchObserver | undefined;
  readonly #words: ByItem<Map<number, number>> | undefined;
  /** Of the items that were searched. */
  readonly #matched = new ByItem<number>();
  /** Of the items that have passed predicates, or that a path has reached from such items. */
  readonly #selected = new ByItem<number[]>();
  /** Of the searches that have succeeded, and that no predicate has claimed yet. */
  readonly #pending: number[] = [];

  constructor(wants: 'scores' | 'positions', outer: MatchObserver | undefined) {
    this.#outer = outer;
    this.#words = wants === 'positions' ? new ByItem() : undefined;
    this.wantsScores = wants === 'scores';
  }

  get wantsPositions(): boolean {
    return this.#words !== undefined || this.#outer?.wantsPositions === true;
  }

  noteWord(tree: Tree, place: WordPlace & { row: number }): void {
    this.#outer?.noteWord(tree, place);
    const node = new XNode(tree, place.row);
    this.#words?.set(node, (this.#words.get(node) ?? new Map()).set(place.start, place.end));
  }

  /** The matched words in a node's own value, in their order. An element has none of its own. */
  wordsIn(node: XNode): WordPlace[] {
    const places = Array.from(this.#words?.get(node) ?? [], ([start, end]) => ({ start, end }));
    return places.sort((left, right) => left.start - right.start);
  }

  noteMatch(item: Item, score: number): void {
    if (this.wantsScores) this.#matched.set(item, Math.max(score, this.#matched.get(item) ?? 0));
  }

  contribute(score: number): void {
    if (this.wantsScores) this.#pending.push(score);
  }

  /** Gives the mark to hand to `endPredicate`. */
  startPredicate(): number {
    return this.#pending.length;
  }

  endPredicate(mark: number, item: Item, hasPassed: boolean): void {
    const scores = this.#pending.splice(mark);
    if (!hasPassed || scores.length === 0) return;
    const score = meanOf(scores);
    this.#selected.set(item, [...(this.#selected.get(item) ?? []), score]);
    this.#pending.push(score);
  }

  /** Lets an item that a path has reached from `origin` share its score. */
  passOn(origin: Item, item: Item): void {
    const score = this.#knownScore(origin);
    if (score === undefined) return;
    const own = this.#selected.get(item) ?? [];
    if (!own.includes(score)) this.#selected.set(item, [...own.slice(0, 1), score]);
  }

  #knownScore(item: Item): number | undefined {
    const scores = this.#selected.get(item);
    return scores ? meanOf(scores) : this.#matched.get(item);
  }

  /** The score of the item that the expression has just given. */
  takeScore(item: Item | null): number {
    const pending = meanOf(this.#pending.splice(0));
    return item === true ? pending : item === null ? 0 : (this.#knownScore(item) ?? 0);
  }

  /** The score of each item of the expression's whole value. */
  scoresOf(items: readonly Item[]): number[] {
    const pending = this.#pending;
    const isOneEach = items.filter((item) => item === true).length === pending.length;
    const mean = meanOf(pending);
    let next = 0;
    return items.map((item) =>
      item === true ? (isOneEach ? pending[next++] : mean) : (this.#knownScore(item) ?? 0),
    );
  }

  /** The one score of the expression's whole value. */
  scoreOfAll(items: readonly Item[]): number {
    return meanOf(this.scoresOf(items));
  }
}
