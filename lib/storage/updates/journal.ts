import { randomUUID } from 'node:crypto';
import type { Log } from '../../contract/log.ts';
import { mapConcurrently } from '../concurrently.ts';
import { isDiskFull } from '../disk/errors.ts';
import { fateOf, thisProcess } from '../disk/processes.ts';
import { type FileStore, listAll, type Stores } from '../file-store.ts';
import { notePending } from '../pending-paths.ts';
import type { StagedFile } from '../staging.ts';
import { Backups } from './backups.ts';
import { unlessOvertaken } from './changes.ts';
import { ENTRY_FORMAT, type EntryState, JournalEntry, type Receipt } from './journal-entry.ts';
import { type Holder, type Lease, type Lock, Locks } from './locks.ts';
import { markIfEmptied } from './markers.ts';
import { Records } from './records.ts';
import { holderOfWrite, RESTORING } from './write-ids.ts';

const HOUR = 3_600_000;
/** A run is tried again within hours. On AWS, the bucket's rule for `results/` removes receipts. */
export const RECEIPT_MILLISECONDS = 7 * 24 * HOUR;
const REPORTED_PATHS = 20;

/** Whether a lease's holder can be taken for gone. */
type Abandoned = (lease: Lease) => boolean;

const hasEnded: Abandoned = ({ expires, process }) =>
  expires <= Date.now() || (process !== undefined && fateOf(process) === 'ended');

/** Only one server uses a folder, so as it starts only a command can be at work there. */
const isNoRunningCommand: Abandoned = ({ expires, process }) =>
  expires <= Date.now() || process === undefined || fateOf(process) !== 'running';

/** The updates that are under way, with all that it takes to complete or undo each after a crash. */
export class Journal {
  readonly locks: Locks;
  readonly backups: Backups;
  readonly #files: FileStore;
  readonly #internal: FileStore;
  readonly #log: Log;
  readonly #entries: Records<EntryState>;
  readonly #receipts: Records<Receipt>;
  /** The attempts whose writes to a bucket were taken back. The bucket's events outlive them. */
  readonly #undone: Records<object>;
  #lastDiscard = 0;

  constructor(stores: Stores, log: Log) {
    const { files, internal } = stores;
    this.locks = new Locks(internal);
    this.backups = new Backups(stores);
    this.#files = files;
    this.#internal = internal;
    this.#log = log;
    this.#entries = new Records(internal, 'updates/journal/', ENTRY_FORMAT);
    this.#receipts = new Records(internal, 'results/updates/');
    this.#undone = new Records(internal, 'results/updates/undone-');
  }

  /** What a lease says of its holder. Lambda's instances cannot tell each other's processes apart. */
  get process(): string | undefined {
    return this.#files.staging && thisProcess();
  }

  /** Undefined if an update with this id is under way. */
  open(id: string, locks: string[], written: readonly string[]): Promise<JournalEntry | undefined> {
    const attempt = randomUUID();
    const draftOf = (path: string, index: number): StagedFile => ({
      path,
      id: `${attempt}-${index}`,
    });
    const state = {
      attempt,
      process: this.process,
      stage: 'preparing' as const,
      locks,
      writes: [],
      drafted: this.#files.staging && written.map(draftOf),
      deletes: [],
    };
    return JournalEntry.lease(this.#entries, id, state, null);
  }

  async receipt(id: string): Promise<Receipt | undefined> {
    return (await this.#receipts.get(id))?.value;
  }

  /** Completes a committed update, undoes any other, and removes its traces. It can be repeated. */
  async close(entry: JournalEntry): Promise<void> {
    try {
      const { stage, writes, staged = [], deletes } = entry.state;
      const paths = [...writes, ...staged, ...deletes].map(({ path }) => path);
      const ending = stage === 'committed' ? this.#complete(entry) : this.#undo(entry);
      // Also when it is undone, because an index may have read what it wrote.
      await ending.finally(() => notePending(this.#internal, paths, this.#log));
      await this.backups.remove(entry);
      await entry.remove();
      await this.locks.release(entry.state.locks, entry.holder);
    } finally {
      entry.stop();
    }
  }

  /** Closes an update that was abandoned. False if it is still under way. */
  async settle(id: string, isAbandoned = hasEnded): Promise<boolean> {
    const stored = await this.#entries.get(id);
    if (!stored) return true;
    if (!isAbandoned(stored.value)) return false;
    const state = { ...stored.value, process: this.process };
    const entry = await JournalEntry.lease(this.#entries, id, state, stored.etag).catch(
      (error: unknown) => {
        if (!isDiskFull(error)) throw error;
        return JournalEntry.unleased(this.#entries, id, stored);
      },
    );
    if (!entry) return false;
    await this.close(entry);
    this.#report(stored.value);
    return true;
  }

  /** Whether a lock's holder has ended, or could be closed. */
  async settleLock(lock: Lock, isAbandoned = hasEnded): Promise<boolean> {
    return isAbandoned(lock) && this.#settleHolder(lock, isAbandoned);
  }

  /** What became of a write to a bucket. Only one that stands is news to a trigger. */
  async fateOfWrite(writeId: string): Promise<'stands' | 'undone' | 'under way'> {
    if (writeId === RESTORING) return 'undone';
    const holder = holderOfWrite(writeId);
    if (!holder) return 'stands';
    const entry = (await this.#entries.get(holder.update))?.value;
    if (entry?.attempt === holder.attempt && entry.stage === 'writing') return 'under way';
    return (await this.#undone.get(holder.attempt)) ? 'undone' : 'stands';
  }

  /** Closes every update that has been abandoned. */
  async recover(isAbandoned = hasEnded): Promise<void> {
    const { prefix } = this.#entries;
    const entries = await listAll(this.#internal, prefix);
    const outcomes = await Promise.allSettled(
      entries.map(({ path }) => this.settle(path.slice(prefix.length), isAbandoned)),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** For the local server as it starts, which need not wait for its predecessor's leases. */
  async recoverAfterRestart(): Promise<void> {
    await this.recover(isNoRunningCommand);
    await this.locks.breakAbandoned((lock) => this.settleLock(lock, isNoRunningCommand));
  }

  /** Looks once an hour, however often it is called. */
  async discardOldReceipts(now = Date.now()): Promise<void> {
    if (now < this.#lastDiscard + HOUR) return;
    this.#lastDiscard = now;
    for (const { path, modified } of await listAll(this.#internal, this.#receipts.prefix)) {
      if (modified.getTime() < now - RECEIPT_MILLISECONDS) await this.#internal.delete(path);
    }
  }

  async #settleHolder({ update, attempt }: Holder, isAbandoned: Abandoned): Promise<boolean> {
    const stored = await this.#entries.get(update);
    return stored?.value.attempt !== attempt || this.settle(update, isAbandoned);
  }

  /** What needs space comes last. */
  async #complete(entry: JournalEntry): Promise<void> {
    const { deletes, thins, staged, receipt } = entry.state;
    await mapConcurrently(deletes, async ({ path, version }) => {
      entry.checkLease();
      if (version !== null) await unlessOvertaken(this.#files.delete(path, { ifMatch: version }));
    });
    if (staged) await this.#files.staging?.keep(staged);
    await markIfEmptied(this.#files, thins);
    if (receipt) await this.#receipts.put(entry.id, receipt, null);
  }

  async #undo(entry: JournalEntry): Promise<void> {
    const { attempt, writes, drafted, staged } = entry.state;
    const { staging } = this.#files;
    if (staged) await staging?.undo(staged);
    else if (drafted) await staging?.discard(drafted);
    if (writes.length === 0) return;
    if (!staging) await this.#undone.put(attempt, {}, null);
    await this.backups.undo(entry);
  }

  #report({ stage, writes, drafted = [], staged = [], deletes }: EntryState): void {
    const paths = [...writes, ...drafted, ...staged, ...deletes].map(({ path }) => path);
    const outcome = stage === 'committed' ? 'completed' : 'undone';
    this.#log.warn(`An update that was cut off has been ${outcome}`, {
      files: paths.length,
      paths: paths.slice(0, REPORTED_PATHS),
    });
  }
}
