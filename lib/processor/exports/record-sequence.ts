/** A file's records as a sequence, which is read as far as a query goes and holds none that it has passed. */
import type { RecordPath } from '../../xquery/parsing.ts';
import { budget } from '../../xquery/running.ts';
import { PassingTree, XNode } from '../../xquery/trees.ts';
import { eachItem, type Item, SequenceView, type Value } from '../../xquery/values.ts';
import { catchable } from '../errors.ts';
import type { OpenRecords } from '../records/open.ts';
import type { StoredRecords } from './stored-records.ts';

/** So many loops over one value can be under way without making each other start again. */
const MOST_PASSES = 4;
/** Each sequence numbers its trees in a range of its own, beyond those of all other trees. */
const FIRST_TREE = 2 ** 52;
const TREES_IN_RANGE = 2 ** 34;
const RANGES = 2 ** 18;
let sequences = 0;

interface Pass {
  reader: OpenRecords;
  /** Of `record`, or -1 before the first. */
  index: number;
  record?: XNode;
}

class RecordFile {
  /** The first two, which decide whether the sequence needs a view. */
  readonly first: XNode[] = [];
  readonly #stored: StoredRecords;
  readonly #path: RecordPath;
  readonly #written: string;
  readonly #firstTree = FIRST_TREE + (sequences++ % RANGES) * TREES_IN_RANGE;
  /** The latest first. */
  #passes: Pass[] = [];
  /** How many records there are at least, and whether those are all. */
  #seen = 0;
  #isCounted = false;
  #hasWarned = false;

  constructor(stored: StoredRecords, path: RecordPath, written: string) {
    this.#stored = stored;
    this.#path = path;
    this.#written = written;
  }

  lengthUpTo(most: number): number {
    if (this.#seen < most && !this.#isCounted) this.at(most - 1);
    return Math.min(this.#seen, most);
  }

  at(index: number): XNode | undefined {
    if (index < this.first.length) return this.first[index];
    const latest = this.#passes.at(0);
    if (latest?.index === index) return latest.record;
    return catchable(() => this.#advance(this.#passBefore(index), index));
  }

  #passBefore(index: number): Pass {
    let nearest: Pass | undefined;
    for (const pass of this.#passes)
      if (pass.index <= index && (!nearest || pass.index > nearest.index)) nearest = pass;
    nearest ??= { reader: this.#stored.open(this.#path), index: -1 };
    if (nearest !== this.#passes[0])
      this.#passes = [nearest, ...this.#passes.filter((pass) => pass !== nearest)].slice(
        0,
        MOST_PASSES,
      );
    return nearest;
  }

  #advance(pass: Pass, index: number): XNode | undefined {
    const { reader } = pass;
    while (pass.index < index) {
      budget.spend(50);
      const record = reader.next();
      if (!record) return this.#end(pass);
      this.#seen = Math.max(this.#seen, ++pass.index + 1);
      pass.record = this.#numbered(record, pass.index);
      // A query may stop at any record, so the first of these warnings cannot wait for the end.
      const { repairs, guessedEntity } = reader.notes();
      if (this.#hasWarned || !(repairs ?? guessedEntity)) continue;
      this.#hasWarned = true;
      this.#stored.warnOfReading(reader);
    }
    return pass.record;
  }

  #end(pass: Pass): undefined {
    this.#isCounted = true;
    this.#passes = this.#passes.filter((other) => other !== pass);
    this.#stored.warnOfReading(pass.reader);
    if (this.#seen === 0) this.#stored.warnOfNoMatch(pass.reader, this.#written);
    return undefined;
  }

  /** In document order whichever pass has read it, and with strings that do not keep it alive. */
  #numbered({ tree: model, row }: XNode, index: number): XNode {
    const { path } = this.#stored.file;
    const keeper = { path, mayHold: () => true, recall: () => model };
    return new XNode(new PassingTree(model, this.#firstTree + index, keeper), row);
  }
}

class RecordSequence extends SequenceView {
  readonly #file: RecordFile;
  readonly #start: number;
  readonly #end: number;

  constructor(file: RecordFile, start: number, end: number) {
    super();
    this.#file = file;
    this.#start = start;
    this.#end = end;
  }

  get length(): number {
    return this.lengthUpTo(Infinity);
  }

  override get readsDocuments(): boolean {
    return true;
  }

  override get isOpenEnded(): boolean {
    return true;
  }

  override lengthUpTo(most: number): number {
    return this.#file.lengthUpTo(Math.min(this.#start + most, this.#end)) - this.#start;
  }

  at(index: number): Item {
    return this.#file.at(this.#start + index)!;
  }

  slice(start: number, end: number): SequenceView {
    return new RecordSequence(
      this.#file,
      this.#start + start,
      Math.min(this.#start + end, this.#end),
    );
  }

  toArray(): readonly Item[] {
    return [...eachItem(this)];
  }
}

/** `written` is the path as the query has it. */
export function recordSequence(stored: StoredRecords, path: RecordPath, written: string): Value {
  const file = new RecordFile(stored, path, written);
  while (file.first.length < 2) {
    const record = file.at(file.first.length);
    if (!record) return file.first.at(0) ?? null;
    file.first.push(record);
  }
  return new RecordSequence(file, 0, Infinity);
}
