import { randomUUID } from 'node:crypto';
import type { Log } from '../../contract/log.ts';
import { conflict, unavailable } from '../../contract/problem.ts';
import { mapConcurrently } from '../concurrently.ts';
import type { FileStore } from '../file-store.ts';
import { sha256 } from '../sha256.ts';
import { applyChange, checkVersion, type FileChange, type Version } from './changes.ts';
import { type JournalEntry, LEASE_MILLISECONDS, type Receipt } from './journal-entry.ts';
import { Journal, type Stores } from './journal.ts';
import { backOff, locksFor, type Waiting } from './locks.ts';

/** How long a caller waits for other updates. */
export interface Patience {
  /** In epoch milliseconds. */
  deadline: number;
  signal?: AbortSignal;
}

/** For an update that must not be applied twice. */
export interface Once {
  key: string;
  receipt: Receipt;
}

/**
 * Stores the changes of a query, all or none. It locks the files and checks their versions. One
 * file is then simply written. For several, the journal first gets what is needed to undo them;
 * after the last write one conditional change of its entry commits the update.
 */
export class Committer {
  readonly #files: FileStore;
  readonly #journal: Journal;
  readonly #log: Log;

  constructor(stores: Stores, log: Log) {
    this.#files = stores.files;
    this.#journal = new Journal(stores);
    this.#log = log;
  }

  /** The receipt of the update with this key, if it was applied. Waits for one under way. */
  async receiptOf(key: string, { deadline, signal }: Patience): Promise<Receipt | undefined> {
    const id = sha256(key);
    for (let attempt = 0; !(await this.#journal.settle(id)); attempt++) {
      signal?.throwIfAborted();
      if (Date.now() > deadline)
        throw unavailable('An earlier try of this run is still storing its changes.');
      await backOff(attempt);
    }
    return this.#journal.receipt(id);
  }

  /**
   * Rejects with a `WriteConflict` if a file is no longer as the query saw it. Resolves to a
   * receipt only if `once` names an update that was applied before; nothing is changed then.
   */
  async commit(
    changes: readonly FileChange[],
    patience: Patience,
    once?: Once,
  ): Promise<Receipt | undefined> {
    if (changes.length === 1 && !once) {
      await this.#commitOne(changes[0], patience);
      return undefined;
    }
    const locks = locksFor(changes.map(({ path }) => path));
    const entry = await this.#journal.open(once ? sha256(once.key) : randomUUID(), locks);
    if (!entry) throw unavailable('Another try of this run is storing its changes.');
    let earlier: Receipt | undefined;
    try {
      earlier = once && (await this.#journal.receipt(entry.id));
      if (!earlier) await this.#commitMany(entry, changes, patience, once?.receipt);
    } catch (error) {
      if (!(await this.#isCommittedAfterAll(entry))) {
        await this.#journal.close(entry);
        throw error;
      }
    }
    // What is left is certain to be done, by recovery if need be.
    await this.#journal.close(entry).catch((error: unknown) => this.#noteUntidy(error));
    return earlier;
  }

  async #commitOne(change: FileChange, patience: Patience): Promise<void> {
    const { locks } = this.#journal;
    const attempt = randomUUID();
    const holder = { update: attempt, attempt };
    const [lock] = locksFor([change.path]);
    await locks.take(lock, holder, LEASE_MILLISECONDS, this.#waiting(change, patience));
    try {
      const version = await this.#checkedVersion(change);
      patience.signal?.throwIfAborted();
      await applyChange(this.#files, change, version);
    } finally {
      await locks.release(lock, holder).catch((error: unknown) => this.#noteUntidy(error));
    }
  }

  async #commitMany(
    entry: JournalEntry,
    changes: readonly FileChange[],
    patience: Patience,
    receipt: Receipt | undefined,
  ): Promise<void> {
    const waiting = this.#waiting(changes[0], patience);
    for (const lock of entry.state.locks)
      await this.#journal.locks.take(lock, entry.holder, 0, waiting);
    const deletes = await mapConcurrently(
      changes.filter(({ bytes }) => bytes === null),
      async (change) => ({ path: change.path, version: await this.#checkedVersion(change) }),
    );
    const writes = changes.filter(({ bytes }) => bytes !== null);
    const versions: Version[] = [];
    const planned = await mapConcurrently(writes, async (change, index) => {
      const old = await this.#files.read(change.path);
      checkVersion(change, (versions[index] = old?.etag ?? null));
      const backup = old && (await this.#journal.backUp(entry.id, index, writes.length, old.bytes));
      return { path: change.path, digest: sha256(change.bytes ?? ''), backup };
    });
    await entry.change({ stage: 'writing', writes: planned });
    await mapConcurrently(writes, (change, index) => {
      patience.signal?.throwIfAborted();
      entry.checkLease();
      return applyChange(this.#files, change, versions[index]);
    });
    await entry.change({ stage: 'committed', writes: [], deletes, receipt });
  }

  /** The write that commits may have landed although it was reported as failed. */
  async #isCommittedAfterAll(entry: JournalEntry): Promise<boolean> {
    try {
      await entry.reread();
    } catch (error) {
      entry.stop();
      throw error;
    }
    return entry.state.stage === 'committed';
  }

  async #checkedVersion(change: FileChange): Promise<Version> {
    const version = (await this.#files.stat(change.path))?.etag ?? null;
    checkVersion(change, version);
    return version;
  }

  /** Whoever holds the lock is likely to change the file, and then the wait is in vain. */
  #waiting(change: FileChange, { deadline, signal }: Patience): Waiting {
    return {
      settle: (holder) => this.#journal.settleHolder(holder),
      check: async () => {
        signal?.throwIfAborted();
        await this.#checkedVersion(change);
        if (Date.now() <= deadline) return;
        throw conflict(
          `Other updates kept ${change.path} busy until the time limit. Nothing was changed.`,
        );
      },
    };
  }

  #noteUntidy(error: unknown): void {
    this.#log.error('An update could not clear up after itself', { error });
  }
}
