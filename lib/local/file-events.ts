import { statSync } from 'node:fs';
import { join } from 'node:path';
import { firesOn } from '../contract/input-file.ts';
import type { Log } from '../contract/log.ts';
import { hasSuffix } from '../contract/paths.ts';
import type { Skipped } from '../contract/warnings.ts';
import type { Triggers } from '../jobs/triggers/triggers.ts';
import type { FileInfo, FileStore } from '../storage/file-store.ts';
import { observed } from '../storage/observed.ts';
import { checkedValue, FORMAT } from '../storage/stored-format.ts';
import type { Table } from '../storage/table.ts';
import { Deletions } from './deletions.ts';

/** A file that changed more recently may still be being copied. */
const SETTLE_MILLISECONDS = 300;
const SCANNED_KEY = { partition: 'local', sort: 'files-scanned' };

export interface FileEventsOptions {
  /** The folder of `files`. */
  folder: string;
  files: FileStore;
  internal: FileStore;
  table: Table;
  triggers: () => Triggers;
  log: Log;
  /** The files of the updates that were undone as the server started. */
  touched?: readonly string[];
}

/**
 * Stands in for the bucket's events. Changes through the server fire triggers at once. Files put
 * into the folder or removed from it are found by scans, also if the server was down at the time.
 */
export class FileEvents {
  /** The store for all else to use. */
  readonly files: FileStore;
  readonly #options: FileEventsOptions;
  readonly #deletions: Deletions;
  /** The ETag of each watched file, as last handled. */
  #handled = new Map<string, string>();
  /** What the last scan covered, and when it began. */
  #lastScan = { patterns: new Set<string>(), begun: 0 };
  /** Files that changed before this time were handled before the server started. */
  #handledBefore: number | undefined;
  #hasNews = false;
  /** Files that show an update which may yet be undone. */
  readonly #provisional = new Set<string>();
  /** When an update that came to nothing changed a file's ctime, until a scan has passed that time. */
  readonly #touched = new Map<string, number>();
  readonly #reported = new Set<string>();

  constructor(options: FileEventsOptions) {
    this.#options = options;
    const touched = (paths: readonly string[]): void => {
      for (const path of paths) this.#touched.set(path, Date.now());
    };
    touched(options.touched ?? []);
    this.#deletions = new Deletions(options);
    const leaveToScan = (path: string, firing: Promise<void>): Promise<void> =>
      firing.catch((error: unknown) =>
        options.log.warn('A trigger is left to the next scan', { path, error }),
      );
    this.files = observed(options.files, {
      changed: async (path, etag) => {
        if (etag === undefined) return;
        await leaveToScan(path, this.#deletions.noteFile(path));
        await leaveToScan(path, this.#fire({ path, etag }, Date.now()));
      },
      deleted: (path) => leaveToScan(path, this.#deletions.fire(path)),
      provisional: (paths, isProvisional) => {
        for (const path of paths) this.#provisional[isProvisional ? 'add' : 'delete'](path);
      },
      touched,
    });
  }

  async scan(): Promise<void> {
    const { table, triggers } = this.#options;
    this.#handledBefore ??= await timeOfLastScan(table);
    const begun = Date.now();
    const patterns = new Set<string>();
    const present = new Set<string>();
    let isComplete = true;
    for (const watched of await triggers().patterns()) {
      const { prefix, suffix } = watched;
      const wantsNew = firesOn(watched, 'created');
      const pattern = `${prefix}\n${suffix}\n${wantsNew}`;
      if (patterns.has(pattern)) continue;
      patterns.add(pattern);
      const isWatched = this.#lastScan.patterns.has(pattern);
      for await (const file of this.#list(prefix)) {
        if (!hasSuffix(file.path, suffix)) continue;
        present.add(file.path);
        if (!wantsNew) continue;
        if (this.#provisional.has(file.path)) isComplete = false;
        else if (this.#handled.get(file.path) !== file.etag) await this.#examine(file, isWatched);
      }
    }
    this.#handled = new Map([...this.#handled].filter(([path]) => present.has(path)));
    this.#lastScan = { patterns, begun };
    // A file that was passed over must be found after a crash, if its update is then completed.
    if (isComplete) await this.#recordScan(begun - SETTLE_MILLISECONDS, present);
    await this.#deletions.compare(present, this.#provisional);
  }

  /** Keeps what has been learnt since the last scan. */
  async close(): Promise<void> {
    await this.#deletions
      .save()
      .catch((error: unknown) =>
        this.#options.log.warn('The watched files were not recorded', { error }),
      );
  }

  /** Stores the time only if a restart would otherwise take a handled file for a new one. */
  async #recordScan(time: number, present: ReadonlySet<string>): Promise<void> {
    for (const [path, touched] of this.#touched) {
      if (touched >= time) continue;
      this.#touched.delete(path);
      if (present.has(path)) this.#hasNews = true;
    }
    if (!this.#hasNews) return;
    this.#hasNews = false;
    try {
      await this.#options.table.put({ ...SCANNED_KEY, format: FORMAT, value: { time } });
    } catch (error) {
      this.#hasNews = true;
      throw error;
    }
  }

  async #examine(file: FileInfo, isWatched: boolean): Promise<void> {
    // Unlike the time of modification, the ctime is not carried along when a file is moved or copied.
    const stats = statSync(join(this.#options.folder, file.path), { throwIfNoEntry: false });
    const changed = this.#touched.has(file.path) ? stats?.mtimeMs : stats?.ctimeMs;
    if (changed === undefined || Math.abs(Date.now() - changed) < SETTLE_MILLISECONDS) return;
    const isMovedIn = isWatched && changed < this.#lastScan.begun - SETTLE_MILLISECONDS;
    if (isWatched || changed >= (this.#handledBefore ?? 0)) {
      await this.#fire(file, isMovedIn ? this.#lastScan.begun : changed);
    }
    this.#handled.set(file.path, file.etag);
  }

  async #fire({ path, etag }: { path: string; etag: string }, time: number): Promise<void> {
    const fired = await this.#options.triggers().fire({ path, etag, version: etag, time });
    if (fired > 0) this.#hasNews = true;
  }

  #report({ path, reason }: Skipped): void {
    if (this.#reported.has(path)) return;
    this.#reported.add(path);
    this.#options.log.warn('Something in a watched folder fires no trigger', { path, reason });
  }

  async *#list(prefix: string): AsyncGenerator<FileInfo> {
    let cursor: string | undefined;
    do {
      const page = await this.#options.files.list(prefix, cursor);
      for (const skipped of page.skipped ?? []) this.#report(skipped);
      yield* page.files;
      cursor = page.cursor;
    } while (cursor !== undefined);
  }
}

async function timeOfLastScan(table: Table): Promise<number> {
  const row = await table.get<{ time: number }>(SCANNED_KEY);
  return row ? checkedValue(row, 'The time of the last scan').time : 0;
}
