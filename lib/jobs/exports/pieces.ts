import type { ExportOutcome, FileVersion, Stretch } from '../../contract/exports.ts';
import type { Warning } from '../../contract/warnings.ts';
import { concurrently, mapConcurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { listAll } from '../../storage/file-store.ts';
import { checkedValue, FORMAT } from '../../storage/stored-format.ts';
import type { RowKey } from '../../storage/table.ts';
import { type Upload, uploadsOf } from '../../storage/uploads.ts';
import { DAY } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { jobProblem } from '../errors.ts';
import { retrying } from '../retry.ts';
import type { Payload, Payloads } from '../state/payloads.ts';
import type { Tally } from './export-state.ts';
import type { Output } from './outputs.ts';

/** Lanes remove their pieces. This only catches those of a run that was stopped while listing. */
const KEPT_FOR = 30 * DAY;

/** A stretch of a file, which gives one part of the export. */
export interface Piece {
  file: FileVersion;
  /** Its place among the `count` pieces of its file. */
  index: number;
  count: number;
  stretch: Stretch;
  work?: Payload<PieceWork>;
}

/** What has been made of a piece. */
export interface PieceWork {
  /** The sum of its turns. The piece is through once this is no longer `suspended`. */
  outcome?: ExportOutcome & { warnings?: Warning[] };
  turns: number;
  outputs: Output[];
  /** Uploads of a turn that has not ended. Whoever finds them gives them up. */
  begun?: Upload[];
}

export interface StoredPiece extends Omit<Piece, 'work'> {
  number: number;
  revision: string;
  payload?: Payload<PieceWork>;
  work: PieceWork;
}

export const NO_WORK: PieceWork = { turns: 0, outputs: [] };

export function isThrough({ work: { outcome } }: StoredPiece): boolean {
  return outcome !== undefined && outcome.suspended === undefined;
}

export function isPacked({ path }: FileVersion): boolean {
  return /\.(gz|bz2|zip)$/i.test(path);
}

/** The byte at which the piece `index` of a file's `count` begins. */
export function cutOf({ size }: FileVersion, index: number, count: number): number {
  return Math.floor((size / count) * index);
}

export function tallyOf(piece: StoredPiece): Tally {
  const { file, index, count, stretch, work } = piece;
  const { records = 0, rows = 0, failed = 0, end, error } = work.outcome ?? {};
  const isDone = isThrough(piece) && !error;
  const [first, last] = [cutOf(file, index, count), stretch.until ?? file.size];
  const reached = isDone ? last : isPacked(file) ? 0 : Math.min(end?.offset ?? 0, last);
  return {
    bytes: Math.max(0, reached - first),
    parts: Number(isDone),
    files: Number(isDone && index === count - 1),
    records,
    rows,
    failedRecords: failed,
  };
}

/** The pieces of one try of a run. Each is a row in a partition of its own, as a batch's chunk is. */
export class Pieces {
  readonly #dependencies: JobDependencies;
  readonly #payloads: Payloads;
  readonly #key: string;

  constructor(dependencies: JobDependencies, payloads: Payloads, key: string) {
    this.#dependencies = dependencies;
    this.#payloads = payloads;
    this.#key = key;
  }

  /** Where a piece keeps the bytes that are too few for a part of an upload. */
  tailFolder(number: number): string {
    return `results/exports/${this.#key}/${number}/`;
  }

  async create(number: number, piece: Piece): Promise<void> {
    await this.#put(number, piece);
  }

  async read(number: number): Promise<StoredPiece> {
    const piece = await this.#find(number);
    if (!piece) throw jobProblem('crashed', 'A part of the export is missing.');
    return piece;
  }

  async *range(from: number, to: number): AsyncGenerator<StoredPiece> {
    for (let first = from; first < to; first += ROWS_AT_ONCE) {
      const length = Math.min(ROWS_AT_ONCE, to - first);
      const numbers = Array.from({ length }, (_, index) => first + index);
      yield* await concurrently(numbers, ROWS_AT_ONCE, (number) => this.read(number));
    }
  }

  /** Undefined if the piece has been changed or removed since it was read. */
  async save(
    piece: StoredPiece,
    work: PieceWork,
    stretch = piece.stretch,
  ): Promise<StoredPiece | undefined> {
    const { number, file, index, count } = piece;
    const payload = await this.#retrying(() => this.#payloads.save('results', work));
    const revision = await this.#put(number, { file, index, count, stretch, work: payload }, piece);
    if (revision !== undefined) {
      await this.#payloads.discard(piece.payload);
      return { ...piece, stretch, work, payload, revision };
    }
    // The write may have gone through at a try whose answer was lost.
    const found = await this.#find(number);
    const isOwn = JSON.stringify([found?.stretch, found?.work]) === JSON.stringify([stretch, work]);
    await this.#payloads.discard(isOwn ? piece.payload : payload);
    return isOwn ? found : undefined;
  }

  /** Gives up what has been made of a piece, which then stands for `stretch`. */
  async reset(found: StoredPiece, stretch: Stretch, work = NO_WORK): Promise<void> {
    for (let piece = found; ; piece = await this.read(found.number)) {
      // The row names the uploads until they are gone, but no longer offers them as work done.
      const begun = uploadsIn(piece.work);
      const marked = await this.save(piece, { ...work, begun }, stretch);
      if (marked) return this.abort(begun);
    }
  }

  /** With all that it has left unfinished. */
  async remove(number: number, { isPublished = false } = {}): Promise<void> {
    const { table } = this.#dependencies;
    for (let piece; (piece = await this.#find(number));) {
      const { revision, work, payload } = piece;
      await this.abort(isPublished ? (work.begun ?? []) : uploadsIn(work));
      await this.dropTails(number, []);
      if (await this.#retrying(() => table.delete(this.#rowKey(number), { revision })))
        return this.#payloads.discard(payload);
    }
  }

  async abort(uploads: Upload[]): Promise<void> {
    const { files } = this.#dependencies;
    await mapConcurrently(uploads, (upload) =>
      this.#retrying(() => uploadsOf(files).abort(upload)),
    );
  }

  /** Deletes the piece's tails, but for those of `outputs`. */
  async dropTails(number: number, outputs: Output[]): Promise<void> {
    const { internal } = this.#dependencies;
    const kept = new Set(outputs.flatMap(({ tail }) => tail.map(({ path }) => path)));
    const found = await this.#retrying(() => listAll(internal, this.tailFolder(number)));
    await mapConcurrently(found, async ({ path }) => {
      if (!kept.has(path)) await this.#retrying(() => internal.delete(path));
    });
  }

  async #find(number: number): Promise<StoredPiece | undefined> {
    const { table } = this.#dependencies;
    for (let missing: string | undefined; ;) {
      const row = await this.#retrying(() => table.get<Piece>(this.#rowKey(number)));
      if (!row) return undefined;
      const { work: payload, ...piece } = checkedValue(row, 'A part of the export');
      const work = payload ? await this.#retrying(() => this.#payloads.load(payload)) : NO_WORK;
      // A lane has replaced the payload since the row was read, unless the row is still the same.
      if (work || missing === row.revision)
        return { ...piece, number, revision: row.revision, payload, work: work ?? NO_WORK };
      missing = row.revision;
    }
  }

  #put(number: number, value: Piece, over?: StoredPiece): Promise<string | undefined> {
    const { table, clock } = this.#dependencies;
    const row = { ...this.#rowKey(number), format: FORMAT, value, expires: clock.now() + KEPT_FOR };
    return this.#retrying(() => table.put(row, over && { revision: over.revision }));
  }

  #rowKey(number: number): RowKey {
    return { partition: `piece#${this.#key}#${number}`, sort: 'piece' };
  }

  #retrying<Result>(step: () => Promise<Result>): Promise<Result> {
    return retrying(this.#dependencies.clock, step);
  }
}

export function uploadsIn({ outputs, begun = [] }: PieceWork): Upload[] {
  return [...outputs.flatMap(({ upload }) => upload ?? []), ...begun];
}
