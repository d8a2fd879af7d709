import { XNode } from '../../values/node.ts';
import type { Tree, TreeInfo } from '../../values/tree.ts';
import { InputError } from '../input-error.ts';
import { type Position, readContext, writeContext } from './context.ts';
import { type Cut, Cutter, originOf, type RecordOptions } from './cutter.ts';
import { guessPosition } from './guess.ts';
import { isolate } from './isolate.ts';
import type { ElementPath } from './outline.ts';
import type { RecordPath } from './path.ts';
import type { Source } from './source.ts';
import { hasShifts } from './units.ts';

interface Stretch {
  from?: Position | { near: number };
  until?: number;
  before?: { records: number; lines: number };
}

function nextCut(cutter: Cutter): Cut | undefined {
  let cut: Cut | undefined;
  while (!cut && !cutter.hasEnded) cut = cutter.step();
  return cut;
}

function whyIndivisible(encoding: string): string | undefined {
  return hasShifts(encoding)
    ? `A file in ${encoding} can only be read from its start. Save it as UTF-8 to share it out.`
    : undefined;
}

/**
 * The records of a stretch of a file, each in a small tree of its own. Records within another
 * record, or within an entity, belong to the stretch in which that begins.
 */
export class RecordReader {
  /** Of the start tag of the record that `next` gave last. */
  offset = 0;
  readonly #source: Source;
  readonly #path: RecordPath;
  readonly #stretch: Stretch;
  readonly #options: RecordOptions;
  /** Absent if the stretch begins with the file, or if a guess has found no record. */
  readonly #from: Position | undefined;
  readonly #isEmpty: boolean;
  #start: Position | undefined;
  #cutter: Cutter | undefined;
  /** The cut that has the next record, its tree once it is read, and how many of its records are done. */
  #cut: Cut | undefined;
  #tree: Tree | undefined;
  #done = 0;
  #count = 0;
  /** The parser cannot go on after an error. */
  #failure: { error: unknown } | undefined;

  constructor(source: Source, path: RecordPath, stretch: Stretch, options: RecordOptions = {}) {
    this.#source = source;
    this.#path = path;
    this.#stretch = stretch;
    this.#options = options;
    const { from } = stretch;
    if (from && 'near' in from) this.#from = from.near > 0 ? this.#guess(from.near) : undefined;
    else this.#from = from;
    this.#isEmpty = from !== undefined && 'near' in from && from.near > 0 && !this.#from;
    this.#start = this.#from;
  }

  next(): XNode | undefined {
    const cut = this.#nextCut();
    if (!cut || cut.offset >= (this.#stretch.until ?? Infinity)) return undefined;
    const tree = (this.#tree ??= this.#finish(cut));
    const index = this.#done++;
    const row = tree.root + cut.rows[index];
    this.offset = cut.offsets[index];
    this.#count++;
    if (this.#done === cut.rows.length) {
      this.#cut = this.#tree = undefined;
      this.#done = 0;
    }
    return index === 0 && cut.isElement ? new XNode(tree, row) : isolate(tree, row);
  }

  /** Of the stretch's first record. A guess is known even if reading from it fails. */
  start(): Position | undefined {
    if (!this.#start) this.#nextCut();
    return this.#start;
  }

  /** Of the next record. Undefined at the file's end. */
  position(): Position | undefined {
    const cut = this.#nextCut();
    return cut && this.#positionOf(cut);
  }

  /** The line ends between the stretch's start and `position`. */
  lines(): number {
    const cut = this.#nextCut();
    return this.#cutter?.linesTo(cut) ?? 0;
  }

  /** Why a stretch of this file cannot begin with a guess, if that is so. */
  whyIndivisible(): string | undefined {
    return this.#isEmpty ? undefined : whyIndivisible(this.#open().coding.encoding);
  }

  /** The elements before the first record. If there is none, these are what the file has instead. */
  outline(): ElementPath[] {
    return this.#cutter?.outline.paths() ?? [];
  }

  /** The repairs, guessed entities and missing DTDs so far. */
  notes(): TreeInfo {
    return this.#cutter?.notes ?? {};
  }

  #guess(near: number): Position | undefined {
    const head = new Cutter(this.#source, this.#path, this.#options);
    const reason = whyIndivisible(head.coding.encoding);
    if (reason) throw new InputError(originOf(this.#options), reason);
    const first = nextCut(head);
    if (!first) return undefined;
    const context = head.context(0);
    if (first.offset >= near) return { offset: first.offset, context: writeContext(context) };
    return guessPosition(this.#source, near, context, this.#path.at(-1)?.local);
  }

  #open(): Cutter {
    if (this.#cutter) return this.#cutter;
    const { before } = this.#stretch;
    const from = this.#from;
    const cutter = new Cutter(this.#source, this.#path, this.#options, from, before?.lines);
    const scope = from && !before ? ` from byte offset ${from.offset}` : '';
    cutter.describeRecord = () => `Record ${(before?.records ?? 0) + this.#count + 1}${scope}`;
    if (from) this.#done = readContext(from.context).done;
    return (this.#cutter = cutter);
  }

  #nextCut(): Cut | undefined {
    if (this.#failure) throw this.#failure.error;
    if (this.#cut || this.#isEmpty) return this.#cut;
    try {
      this.#cut = nextCut(this.#open());
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
    if (this.#cut) this.#start ??= this.#positionOf(this.#cut);
    return this.#cut;
  }

  #finish(cut: Cut): Tree {
    try {
      return this.#open().finish(cut);
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }

  #positionOf({ offset }: Cut): Position {
    return { offset, context: writeContext(this.#open().context(this.#done)) };
  }
}
