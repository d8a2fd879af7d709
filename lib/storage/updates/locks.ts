import { setTimeout as sleep } from 'node:timers/promises';
import { type FileStore, listAll } from '../file-store.ts';
import { sha256 } from '../sha256.ts';
import { Records } from './records.ts';

/** Paths share this many locks, so that no update needs more. It is part of the stored format. */
const LOCKS = 64;

/** Holds its locks for as long as it has an entry in the journal. */
export interface Holder {
  update: string;
  /** Unique, whereas all tries of a job's run are the same update. */
  attempt: string;
}

interface Lock extends Holder {
  /** It is also held until this time, in epoch milliseconds. */
  expires: number;
}

export interface Waiting {
  /** Completes or undoes the holder's update if that was abandoned. False while it is under way. */
  settle(holder: Holder): Promise<boolean>;
  /** Throws once waiting has lost its purpose. */
  check(): Promise<void>;
}

/** In the order in which every update takes them, which rules out deadlocks. */
export function locksFor(paths: readonly string[]): string[] {
  // Some local file systems ignore case and Unicode normalization.
  const hashes = paths.map((path) => sha256(path.normalize().toLowerCase()).slice(0, 4));
  return Array.from(new Set(hashes.map((hash) => String(parseInt(hash, 16) % LOCKS)))).sort();
}

/** Waits longer with each attempt, and at random so that rivals drift apart. */
export function backOff(attempt: number): Promise<void> {
  return sleep(Math.random() * Math.min(5 * 2 ** attempt, 400));
}

/** Keeps updates from writing the same files at once. Readers take no locks. */
export class Locks {
  readonly #store: FileStore;
  readonly #records: Records<Lock>;

  constructor(internal: FileStore) {
    this.#store = internal;
    this.#records = new Records(internal, 'updates/locks/');
  }

  async take(
    name: string,
    holder: Holder,
    leaseMilliseconds: number,
    waiting: Waiting,
  ): Promise<void> {
    for (let round = 0; ; round++) {
      const held = await this.#records.get(name);
      const isFree =
        !held || (held.value.expires <= Date.now() && (await waiting.settle(held.value)));
      const lock = { ...holder, expires: leaseMilliseconds && Date.now() + leaseMilliseconds };
      if (isFree && (await this.#records.put(name, lock, held?.etag ?? null))) return;
      await backOff(round);
      await waiting.check();
    }
  }

  async release(name: string, { attempt }: Holder): Promise<void> {
    const held = await this.#records.get(name);
    if (held?.value.attempt === attempt) await this.#records.delete(name, held.etag);
  }

  /** Only for a process that knows that no other uses the store. */
  async breakAll(): Promise<void> {
    for (const { path } of await listAll(this.#store, this.#records.prefix))
      await this.#store.delete(path);
  }
}
