/** The documents of a stored folder, as a value that reads them when they are needed. */
import { InputError } from '../../xquery/parsing.ts';
import {
  ALWAYS,
  type Condition,
  type Ranking,
  StoredDocuments,
  type WordProbe,
} from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import { eachItem, type Item, type SequenceView, type Value } from '../../xquery/values.ts';
import { catchable } from '../errors.ts';
import type { Candidate, IndexedFiles } from './indexed-files.ts';
import { RankedDocuments } from './ranked-documents.ts';
import { changedMeanwhile, type FileSource, type KnownFile, type Reading } from './reading.ts';
import { Scan, WINDOWS } from './scan.ts';

/** What all views of one folder share. */
export interface Folder {
  path: string;
  reading: Reading;
  source: FileSource;
  /** Only if it describes the documents as the query reads them. */
  index?: IndexedFiles;
  /** Gives a document what the query's options ask for. */
  shape(document: XNode): XNode;
  /** Hears of a file that is not XML, and may throw. */
  leaveOut(path: string, error: InputError): void;
}

function documentIn(folder: Folder, scan: Scan, index: number): XNode | undefined {
  try {
    return scan.document(index);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    folder.leaveOut(scan.file(index).path, error);
    return undefined;
  }
}

/** Those of the files that are documents. It reads the ones of which that is not known. */
export function confirmed(folder: Folder, files: readonly KnownFile[]): readonly KnownFile[] {
  const doubtful = files.filter(({ isDocument }) => !isDocument);
  if (doubtful.length === 0) return files;
  const scan = new Scan(folder.reading, folder.source, doubtful, WINDOWS.listed);
  let next = 0;
  return files.flatMap((file) => {
    if (file.isDocument) return file;
    return documentIn(folder, scan, next++) ? { ...file, isDocument: true } : [];
  });
}

/** The documents among listed files. Only as many are read as it takes to find two. */
export function listedDocuments(folder: Folder, files: readonly KnownFile[]): Value {
  const scan = new Scan(folder.reading, folder.source, files, WINDOWS.listed);
  const found: KnownFile[] = [];
  let next = 0;
  for (; next < files.length && found.length < 2; next++)
    if (documentIn(folder, scan, next)) found.push({ ...files[next], isDocument: true });
  return valueOf(folder, found.concat(files.slice(next)));
}

/** The first two files are known to be documents. */
function valueOf(folder: Folder, files: readonly KnownFile[], condition = ALWAYS): Value {
  if (files.length === 0) return null;
  const documents = new StoredFolder(folder, () => files, condition);
  return files.length === 1 ? documents.at(0) : documents;
}

export class StoredFolder extends StoredDocuments {
  readonly #folder: Folder;
  readonly #select: () => readonly KnownFile[];
  /** What the index has been asked in order to choose the files. */
  readonly #condition: Condition;
  #selected: { files: readonly KnownFile[]; scan: Scan } | undefined;
  /** The slots that hold documents, once they have been counted. */
  #filled: number[] | undefined;
  /** For each slot: 1 once it has given a document, and -1 once it has been found empty. */
  #states = new Int8Array();

  constructor(folder: Folder, select: () => readonly KnownFile[], condition = ALWAYS) {
    super();
    this.#folder = folder;
    this.#select = select;
    this.#condition = condition;
  }

  get isIndexed(): boolean {
    return this.#folder.index !== undefined;
  }

  override get slots(): number {
    return this.#selection().files.length;
  }

  override inSlot(slot: number): XNode | null {
    const { files, scan } = this.#selection();
    if (this.#states[slot] < 0) return null;
    const document = catchable(() => {
      const found = documentIn(this.#folder, scan, slot);
      // It may have been counted, or be one of the two that make this a view.
      if (!found && (files[slot].isDocument || this.#states[slot] > 0))
        throw changedMeanwhile(files[slot].path);
      return found;
    });
    this.#states[slot] = document ? 1 : -1;
    return document ? this.#folder.shape(document) : null;
  }

  get length(): number {
    return this.#filledSlots().length;
  }

  at(index: number): Item {
    // A filled slot gives its document or fails.
    return this.inSlot(this.#filledSlots()[index]) as XNode;
  }

  slice(start: number, end: number): SequenceView {
    const { files } = this.#selection();
    const part = this.#filledSlots()
      .slice(start, end)
      .map((slot) => (files[slot].isDocument ? files[slot] : { ...files[slot], isDocument: true }));
    return new StoredFolder({ ...this.#folder, index: undefined }, () => part);
  }

  toArray(): readonly Item[] {
    return Array.from(eachItem(this));
  }

  narrowed(condition: Condition): Value {
    const folder = this.#folder;
    const both = this.#and(condition);
    return catchable(() => {
      const candidates = folder.index?.select(both);
      return candidates ? valueOf(folder, confirmed(folder, candidates), both) : this;
    });
  }

  ranked(condition: Condition, words: readonly WordProbe[]): Ranking | undefined {
    const folder = this.#folder;
    const allBut = (paths: ReadonlySet<string>): Value =>
      listedDocuments(
        { ...folder, index: undefined },
        this.#selection().files.filter(({ path }) => !paths.has(path)),
      );
    return catchable(() => {
      const ranking = folder.index?.rank(this.#and(condition), words);
      const relevance = ranking && folder.index?.relevance(words);
      if (!ranking || !relevance) return undefined;
      const files = confirmed(folder, ranking.doubtful);
      return new RankedDocuments({ ...folder, allBut }, ranking, { files, relevance });
    });
  }

  #and(condition: Condition): Condition {
    if (this.#condition === ALWAYS) return condition;
    return { kind: 'all', conditions: [this.#condition, condition] };
  }

  #selection(): { files: readonly KnownFile[]; scan: Scan } {
    if (this.#selected) return this.#selected;
    const { reading, source } = this.#folder;
    const files = catchable(this.#select);
    this.#states = new Int8Array(files.length);
    const windows = source.isIndex ? WINDOWS.indexed : WINDOWS.listed;
    return (this.#selected = { files, scan: new Scan(reading, source, files, windows) });
  }

  #filledSlots(): number[] {
    if (this.#filled) return this.#filled;
    const filled: number[] = [];
    for (const [slot, { isDocument }] of this.#selection().files.entries())
      if (isDocument || this.#states[slot] > 0 || this.inSlot(slot)) filled.push(slot);
    return (this.#filled = filled);
  }
}

/** All documents of an indexed folder. `list` stands in for an index that turns out to be damaged. */
export function indexedDocuments(
  folder: Folder,
  index: IndexedFiles,
  list: () => readonly Candidate[],
): StoredFolder {
  return new StoredFolder(folder, () => {
    const files = confirmed(folder, index.select(ALWAYS) ?? list());
    if (files.length < 2) throw changedMeanwhile(folder.path);
    return files;
  });
}
