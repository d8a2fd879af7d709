import { randomUUID } from 'node:crypto';
import type { Log } from '../../contract/log.ts';
import { conflict, unavailable } from '../../contract/problem.ts';
import type { FileChange, Update, Version } from '../../contract/updates.ts';
import { mapConcurrently } from '../concurrently.ts';
import { type Content, type FileStore, listAll, type Stores } from '../file-store.ts';
import { notePending } from '../pending-paths.ts';
import { sha256 } from '../sha256.ts';
import type { Staging } from '../staging.ts';
import { applyChange, checkVersion, WriteConflict } from './changes.ts';
import { type FileWrite, isWrite, withContent } from './contents.ts';
import { type JournalEntry, LEASE_MILLISECONDS, type Receipt } from './journal-entry.ts';
import { Journal } from './journal.ts';
import { backOff, type Claim, claimOf, type Lock, type Waiting } from './locks.ts';
import { markIfEmptied } from './markers.ts';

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
  readonly #stores: Stores;
  readonly #journal: Journal;
  readonly #log: Log;

  constructor(stores: Stores, log: Log) {
    this.#files = stores.files;
    this.#stores = stores;
    this.#journal = new Journal(stores, log);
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
  async commit(update: Update, patience: Patience, once?: Once): Promise<Receipt | undefined> {
    const { changes, replaces = [] } = update;
    if (changes.length === 1 && replaces.length === 0 && !once) {
      await this.inTurn(changes[0], patience, () => this.#commitOne(update, patience));
      await this.notePending([changes[0].path]);
      return undefined;
    }
    const pathOf = ({ path }: FileChange): string => path;
    const claim = claimOf(changes.map(pathOf), replaces);
    const entry = await this.#journal.open(
      once ? sha256(once.key) : randomUUID(),
      [...claim.databases, ...claim.files],
      changes.filter(isWrite).map(pathOf),
    );
    if (!entry) throw unavailable('Another try of this run is storing its changes.');
    let earlier: Receipt | undefined;
    try {
      earlier = once && (await this.#journal.receipt(entry.id));
      if (!earlier) await this.#commitMany(entry, claim, update, patience, once?.receipt);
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

  /** Tells indexes of files that were changed other than by `commit`, or may be out of date there. */
  notePending(paths: readonly string[]): Promise<void> {
    return notePending(this.#stores.internal, paths, this.#log);
  }

  /** Runs one atomic `write` of a file while no update of that file or its database is under way. */
  async inTurn<Result>(
    file: Omit<FileChange, 'bytes'>,
    patience: Patience,
    write: () => Promise<Result>,
  ): Promise<Result> {
    const { locks, process } = this.#journal;
    const attempt = randomUUID();
    const holder = { update: attempt, attempt };
    const lock = (): Lock => ({ ...holder, process, expires: Date.now() + LEASE_MILLISECONDS });
    const claim = claimOf([file.path]);
    try {
      await locks.take(claim, lock, this.#waiting(file, patience));
      return await write();
    } finally {
      await locks.release(claim.files, holder).catch((error: unknown) => this.#noteUntidy(error));
    }
  }

  async #commitOne(update: Update, { signal }: Patience): Promise<void> {
    const [change] = update.changes;
    const [version] = await Promise.all([
      this.#checkedVersion(change),
      this.#checkDatabases(update),
    ]);
    signal?.throwIfAborted();
    const apply = (bytes: Content | null): Promise<void> =>
      applyChange(this.#files, { path: change.path, bytes }, version);
    await (isWrite(change) ? withContent(this.#stores, change, apply) : apply(null));
    await markIfEmptied(this.#files, update.thins).catch((error: unknown) =>
      this.#noteUntidy(error),
    );
  }

  async #commitMany(
    entry: JournalEntry,
    claim: Claim,
    update: Update,
    patience: Patience,
    receipt: Receipt | undefined,
  ): Promise<void> {
    const { changes, thins } = update;
    const { locks, backups } = this.#journal;
    const lock = (): Lock => ({ ...entry.holder, expires: 0 });
    await locks.take(claim, lock, this.#waiting(changes[0], patience));
    await this.#checkDatabases(update);
    const deletes = await mapConcurrently(
      changes.filter((change) => !isWrite(change)),
      async (change) => ({ path: change.path, version: await this.#checkedVersion(change) }),
    );
    const writes = changes.filter(isWrite);
    const { staging } = this.#files;
    if (staging) await this.#swapIn(staging, entry, writes, patience.signal);
    else await backups.write(entry, writes, patience.signal);
    const written = entry.state.writes.map(({ path }) => ({ path }));
    await entry.change({ stage: 'committed', writes: written, deletes, thins, receipt });
  }

  async #swapIn(
    staging: Staging,
    entry: JournalEntry,
    writes: readonly FileWrite[],
    signal?: AbortSignal,
  ): Promise<void> {
    const { drafted = [] } = entry.state;
    const staged = await mapConcurrently(writes, async (planned, index) => {
      signal?.throwIfAborted();
      const write = await withContent(this.#stores, planned, (content) =>
        staging.stage(drafted[index], content),
      );
      checkVersion(planned, write.replaces);
      return write;
    });
    await entry.change({ stage: 'writing', drafted: [], staged });
    signal?.throwIfAborted();
    entry.checkLease();
    const changed = await staging.swap(staged);
    if (changed !== undefined) throw new WriteConflict(changed);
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

  async #checkedVersion(change: Omit<FileChange, 'bytes'>): Promise<Version> {
    const version = (await this.#files.stat(change.path))?.etag ?? null;
    checkVersion(change, version);
    return version;
  }

  /** The versions of the files say nothing of files that have been added, or of a drop. */
  async #checkDatabases({ changes, replaces = [], needs = [] }: Update): Promise<void> {
    const known = new Set(changes.map(({ path }) => path));
    await mapConcurrently(replaces, async (database) => {
      const files = await listAll(this.#files, `${database}/`);
      const added = files.find(({ path }) => !known.has(path));
      if (added) throw new WriteConflict(added.path);
    });
    await mapConcurrently(needs, async ({ database, witness }) => {
      if (await this.#files.stat(witness)) return;
      const { files } = await this.#files.list(`${database}/`);
      if (files.length === 0) throw new WriteConflict(witness);
    });
  }

  /** Whoever holds the lock is likely to change the file, and then the wait is in vain. */
  #waiting(file: Omit<FileChange, 'bytes'>, { deadline, signal }: Patience): Waiting {
    return {
      settle: (lock) => this.#journal.settleLock(lock),
      check: async () => {
        signal?.throwIfAborted();
        if (file.expected !== undefined) await this.#checkedVersion(file);
        if (Date.now() <= deadline) return;
        throw conflict(
          `Other updates kept ${file.path} busy until the time limit. Nothing was changed.`,
        );
      },
    };
  }

  #noteUntidy(error: unknown): void {
    this.#log.error('An update could not clear up after itself', { error });
  }
}
