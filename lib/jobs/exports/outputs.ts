import { MEGABYTE } from '../../contract/settings.ts';
import { concurrently, mapConcurrently } from '../../storage/concurrently.ts';
import { type Upload, type UploadedPart, uploadsOf } from '../../storage/uploads.ts';
import type { JobDependencies } from '../dependencies.ts';
import { jobProblem } from '../errors.ts';
import { retrying } from '../retry.ts';

/** Above S3's least. Parts grow by as much at every `PARTS_PER_STEP`, so that 10,000 hold 800 GB. */
const PART_BYTES = 8 * MEGABYTE;
const PARTS_PER_STEP = 500;

/** Beyond this, what waits for its part to fill up goes to the internal store. */
const MOST_HELD_BYTES = 48 * MEGABYTE;
const UPLOADS_AT_ONCE = 4;

/** One file that a piece writes. It is the `parts` of the upload, and then the `tail`. */
export interface Output {
  path: string;
  upload?: Upload;
  parts: UploadedPart[];
  /** Objects in the internal store. */
  tail: { path: string; size: number }[];
}

interface OpenOutput extends Output {
  /** What follows the tail. */
  held: Uint8Array[];
  heldBytes: number;
}

export interface OutputPlace {
  /** Rejects a path that the job may not write. */
  pathFor: (folder: string) => string;
  tailFolder: string;
  /** Stores the names of new uploads, so that they can be given up after a crash. */
  note: (uploads: Upload[]) => Promise<void>;
}

/** Turns what a worker writes during one turn into parts of uploads, in bounded memory. */
export class Outputs {
  /** The uploads that this turn has begun. */
  readonly begun: Upload[] = [];
  hasSpilled = false;
  readonly #dependencies: JobDependencies;
  readonly #place: OutputPlace;
  readonly #open = new Map<string, OpenOutput>();
  #heldBytes = 0;
  /** One part goes up while the worker makes the next. */
  #sending: Promise<void> = Promise.resolve();
  #writing: Promise<void> = Promise.resolve();

  constructor(dependencies: JobDependencies, place: OutputPlace, earlier: Output[]) {
    this.#dependencies = dependencies;
    this.#place = place;
    for (const output of structuredClone(earlier))
      this.#open.set(output.path, { ...output, held: [], heldBytes: 0 });
  }

  write(folder: string, bytes: Uint8Array): Promise<void> {
    return (this.#writing = this.#append(folder, bytes));
  }

  /** Stores all that is held, so that another process can go on. */
  async suspend(): Promise<Output[]> {
    await this.#sending;
    await mapConcurrently([...this.#open.values()], (output) => this.#spill(output));
    return this.#list();
  }

  /** Sends the last parts. The uploads then only need to be completed. */
  async finish(): Promise<Output[]> {
    await this.#sending;
    const outputs = [...this.#open.values()];
    await this.#begin(outputs);
    await concurrently(outputs, UPLOADS_AT_ONCE, async (output) => {
      if (waitingIn(output) > 0 || output.parts.length === 0) await this.#send(output);
    });
    return this.#list();
  }

  /** Resolves once nothing is under way, however that went. */
  async settled(): Promise<void> {
    await this.#writing.catch(() => undefined);
    await this.#sending.catch(() => undefined);
  }

  async #append(folder: string, bytes: Uint8Array): Promise<void> {
    const path = this.#place.pathFor(folder);
    const output = this.#open.get(path) ?? { path, parts: [], tail: [], held: [], heldBytes: 0 };
    this.#open.set(path, output);
    // A view would keep all of its message's buffer alive.
    const isView = bytes.buffer.byteLength > 2 * bytes.length;
    output.held.push(isView ? new Uint8Array(bytes) : bytes);
    output.heldBytes += bytes.length;
    this.#heldBytes += bytes.length;
    const steps = 1 + Math.floor(output.parts.length / PARTS_PER_STEP);
    if (waitingIn(output) >= steps * PART_BYTES) {
      await this.#sending;
      await this.#begin([output]);
      this.#sending = this.#send(output);
      this.#sending.catch(() => undefined);
    }
    if (this.#heldBytes > MOST_HELD_BYTES) await this.#spillLargest();
  }

  async #begin(outputs: OpenOutput[]): Promise<void> {
    const fresh = outputs.filter(({ upload }) => !upload);
    if (fresh.length === 0) return;
    await mapConcurrently(fresh, async (output) => {
      const begin = (): Promise<Upload> => uploadsOf(this.#dependencies.files).begin(output.path);
      output.upload = await this.#retrying(begin);
      this.begun.push(output.upload);
    });
    await this.#place.note([...this.begun]);
  }

  async #send(output: OpenOutput): Promise<void> {
    const { files, internal } = this.#dependencies;
    const { upload, parts, tail } = output;
    if (!upload) throw new Error('The upload has not been begun.');
    const held = this.#take(output);
    output.tail = [];
    const stored = await mapConcurrently(tail, async ({ path }) => {
      const file = await this.#retrying(() => internal.read(path));
      if (!file)
        throw jobProblem('crashed', `Some bytes that were kept for ${upload.path} are missing.`);
      return file.bytes;
    });
    const bytes = Buffer.concat([...stored, ...held]);
    const last = parts.at(-1);
    const place = { number: parts.length + 1, start: last ? last.start + last.size : 0 };
    parts.push(await this.#retrying(() => uploadsOf(files).putPart(upload, place, bytes)));
  }

  async #spillLargest(): Promise<void> {
    const bySize = [...this.#open.values()].sort((a, b) => b.heldBytes - a.heldBytes);
    let excess = this.#heldBytes - MOST_HELD_BYTES / 2;
    const enough = bySize.findIndex(({ heldBytes }) => (excess -= heldBytes) <= 0);
    await mapConcurrently(bySize.slice(0, enough + 1), (output) => this.#spill(output));
  }

  async #spill(output: OpenOutput): Promise<void> {
    const { internal, randomId } = this.#dependencies;
    if (output.heldBytes === 0) return;
    const bytes = Buffer.concat(this.#take(output));
    this.hasSpilled = true;
    const path = this.#place.tailFolder + randomId();
    await this.#retrying(() => internal.write(path, bytes));
    output.tail.push({ path, size: bytes.length });
  }

  #take(output: OpenOutput): Uint8Array[] {
    this.#heldBytes -= output.heldBytes;
    output.heldBytes = 0;
    return output.held.splice(0);
  }

  #list(): Output[] {
    return [...this.#open.values()].map(({ path, upload, parts, tail }) => ({
      path,
      upload,
      parts,
      tail,
    }));
  }

  #retrying<Result>(step: () => Promise<Result>): Promise<Result> {
    return retrying(this.#dependencies.clock, step);
  }
}

function waitingIn({ tail, heldBytes }: OpenOutput): number {
  return tail.reduce((sum, { size }) => sum + size, heldBytes);
}
