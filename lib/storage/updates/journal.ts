import { randomUUID } from 'node:crypto';
import { unavailable } from '../../contract/problem.ts';
import { mapConcurrently } from '../concurrently.ts';
import { type FileStore, listAll } from '../file-store.ts';
import { sha256 } from '../sha256.ts';
import { unlessOvertaken } from './changes.ts';
import { type EntryState, JournalEntry, type PlannedWrite, type Receipt } from './journal-entry.ts';
import { type Holder, Locks } from './locks.ts';
import { Records } from './records.ts';

const HOUR = 3_600_000;
/** A run is tried again within minutes. On AWS, the bucket's rule for `results/` removes receipts. */
const RECEIPT_MILLISECONDS = 7 * 24 * HOUR;

/** For all the old files of one update together. */
const INLINE_BYTES = 2 ** 20;

export interface Stores {
  files: FileStore;
  internal: FileStore;
}

/** The updates that are under way, with all that it takes to complete or undo each after a crash. */
export class Journal {
  readonly locks: Locks;
  readonly #files: FileStore;
  readonly #internal: FileStore;
  readonly #entries: Records<EntryState>;
  readonly #receipts: Records<Receipt>;
  #lastDiscard = 0;

  constructor({ files, internal }: Stores) {
    this.locks = new Locks(internal);
    this.#files = files;
    this.#internal = internal;
    this.#entries = new Records(internal, 'updates/journal/');
    this.#receipts = new Records(internal, 'results/updates/');
  }

  /** Undefined if an update with this id is under way. */
  open(id: string, locks: string[]): Promise<JournalEntry | undefined> {
    const state = {
      attempt: randomUUID(),
      stage: 'preparing' as const,
      locks,
      writes: [],
      deletes: [],
    };
    return JournalEntry.lease(this.#entries, id, state, null);
  }

  /** Small files go into the entry itself, which saves two requests for each. */
  async backUp(
    id: string,
    index: number,
    files: number,
    bytes: Uint8Array,
  ): Promise<PlannedWrite['backup']> {
    if (bytes.length <= INLINE_BYTES / files)
      return { content: Buffer.from(bytes).toString('base64') };
    const path = `updates/backups/${id}/${index}`;
    await this.#internal.write(path, bytes);
    return { path };
  }

  async receipt(id: string): Promise<Receipt | undefined> {
    return (await this.#receipts.get(id))?.value;
  }

  /** Completes a committed update, undoes any other, and removes its traces. It can be repeated. */
  async close(entry: JournalEntry): Promise<void> {
    const { id } = entry;
    try {
      if (entry.state.stage === 'committed') await this.#complete(entry);
      else await this.#undo(entry);
      const backups = await listAll(this.#internal, `updates/backups/${id}/`);
      entry.checkLease();
      await mapConcurrently(backups, ({ path }) => this.#internal.delete(path));
      // Until the entry is gone, nobody may write what a repeated undo would take for ours.
      await entry.remove();
      await mapConcurrently(entry.state.locks, (name) => this.locks.release(name, entry.holder));
    } finally {
      entry.stop();
    }
  }

  /** Closes an update that was abandoned. False if it is still under way. */
  async settle(id: string, now = Date.now()): Promise<boolean> {
    const stored = await this.#entries.get(id);
    if (!stored) return true;
    if (stored.value.expires > now) return false;
    const entry = await JournalEntry.lease(this.#entries, id, stored.value, stored.etag);
    if (entry) await this.close(entry);
    return entry !== undefined;
  }

  /** Whether a lock's holder has ended, or could be closed. */
  async settleHolder({ update, attempt }: Holder): Promise<boolean> {
    const stored = await this.#entries.get(update);
    return stored?.value.attempt !== attempt || this.settle(update);
  }

  /** Closes every update whose lease has run out. */
  async recover(now = Date.now()): Promise<void> {
    const { prefix } = this.#entries;
    const entries = await listAll(this.#internal, prefix);
    const outcomes = await Promise.allSettled(
      entries.map(({ path }) => this.settle(path.slice(prefix.length), now)),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** For the sole user of the stores, as it starts: no lease can still be held. */
  async recoverAfterRestart(): Promise<void> {
    await this.recover(Infinity);
    await this.locks.breakAll();
  }

  /** Looks once an hour, however often it is called. */
  async discardOldReceipts(now = Date.now()): Promise<void> {
    if (now < this.#lastDiscard + HOUR) return;
    this.#lastDiscard = now;
    for (const { path, modified } of await listAll(this.#internal, this.#receipts.prefix)) {
      if (modified.getTime() < now - RECEIPT_MILLISECONDS) await this.#internal.delete(path);
    }
  }

  async #complete(entry: JournalEntry): Promise<void> {
    const { deletes, receipt } = entry.state;
    if (receipt) await this.#receipts.put(entry.id, receipt, null);
    await mapConcurrently(deletes, async ({ path, version }) => {
      entry.checkLease();
      if (version !== null) await unlessOvertaken(this.#files.delete(path, { ifMatch: version }));
    });
  }

  /** A file that holds anything else was never written, or has since been replaced from outside. */
  async #undo(entry: JournalEntry): Promise<void> {
    if (entry.state.stage === 'preparing') return;
    await mapConcurrently(entry.state.writes, async (write) => {
      const current = await this.#files.read(write.path);
      if (!current || sha256(current.bytes) !== write.digest) return;
      const condition = { ifMatch: current.etag };
      entry.checkLease();
      const { backup } = write;
      if (!backup) return unlessOvertaken(this.#files.delete(write.path, condition));
      const old =
        'content' in backup
          ? Buffer.from(backup.content, 'base64')
          : (await this.#internal.read(backup.path))?.bytes;
      if (!old) throw unavailable(`The backup of ${write.path} is missing.`);
      await unlessOvertaken(this.#files.write(write.path, old, condition));
    });
    // The backups go next, and must not be missed if this is repeated.
    await entry.change({ stage: 'preparing', writes: [] });
  }
}
