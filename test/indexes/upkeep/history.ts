import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import type { OpenedIndex } from '../../../lib/contract/indexes.ts';
import { ADMIN } from '../../../lib/contract/permission.ts';
import { hasStatus } from '../../../lib/contract/problem.ts';
import { dueDatabases } from '../../../lib/indexes/upkeep/due.ts';
import { IndexOpener } from '../../../lib/indexes/upkeep/opener.ts';
import { Indexes } from '../../../lib/indexes/upkeep/service.ts';
import { Upkeep } from '../../../lib/indexes/upkeep/upkeep.ts';
import type { FileStore } from '../../../lib/storage/file-store.ts';
import { markPending, writeMarker } from '../../../lib/storage/pending-paths.ts';
import { takingTurns } from '../../../lib/storage/updates/taking-turns.ts';
import { seededRandom } from '../../jobs/simulation/cloud.ts';
import { Bucket, CRASH, type Entry, modelWorker, through, VirtualTime } from './world.ts';

/** Each leaves out one rule of the protocol. */
export const FLAWS = [
  'markers are deleted at once',
  'a slow opening does not read the manifest again',
  'manifests are written without a condition',
  'a marker is written before its file',
  'writers leave no markers during the first build',
] as const;

export type Flaw = (typeof FLAWS)[number];

const HOUR = 3_600_000;
const BUSY_TIME = 25_000;
const PATHS = Array.from({ length: 7 }, (_, index) => `db/${index}.xml`);
const log = { info() {}, warn() {}, error() {} };

export class Violation extends Error {}

/** Writers, queries, upkeeps and an administrator race for a while, and then all must settle. */
export class History {
  readonly counts = { opened: 0, crashes: 0, merges: 0, parts: 0, lostEvents: 0, damages: 0 };
  readonly #random: () => number;
  readonly #flaw?: Flaw;
  readonly #time = new VirtualTime();
  readonly #files = new Bucket();
  readonly #internal = new Bucket();
  readonly #written = new Map<string, Entry[]>();
  /** By path, each version that it has had, and how many of them have been superseded for certain. */
  readonly #versions = new Map(PATHS.map((path) => [path, [undefined] as (string | undefined)[]]));
  readonly #acknowledged = new Map(PATHS.map((path) => [path, 0]));
  #isCalm = false;

  constructor(seed: number, flaw?: Flaw) {
    const { below } = seededRandom(seed);
    this.#random = () => below(2 ** 32) / 2 ** 32;
    this.#flaw = flaw;
    this.#files.pageSize = 4;
    this.#internal.pageSize = 6;
  }

  async run(): Promise<void> {
    // Names decide the order of listings, and so of all that follows.
    const { randomUUID } = crypto;
    crypto.randomUUID = () => `${this.#random()}`.slice(2).concat('-0-0-0-0') as never;
    syncBuiltinESMExports();
    try {
      await this.#time.run(this.#play());
    } finally {
      crypto.randomUUID = randomUUID;
      syncBuiltinESMExports();
    }
  }

  async #play(): Promise<void> {
    for (const path of PATHS) if (this.#random() < 0.7) await this.#change(path);
    for (const path of PATHS) this.#acknowledge(path)();
    const opener = this.#opener();
    await Promise.all([
      this.#repeat(1500, () => this.#write()),
      this.#repeat(3000, () => this.#write()),
      this.#repeat(8000, () => this.#writeFromOutside()),
      this.#repeat(500, () => this.#query(opener)),
      this.#repeat(1000, () => this.#query(this.#opener())),
      this.#repeat(600, () => this.#keepUp()),
      this.#repeat(1500, () => this.#keepUp()),
      this.#repeat(25_000, () => this.#administer()),
      this.#repeat(60_000, () => this.#damage()),
      this.#service(this.#process(0)).put(ADMIN, 'db', {}),
    ]);
    await this.#converge();
  }

  async #repeat(pause: number, action: () => Promise<unknown>): Promise<void> {
    for (;;) {
      await this.#time.sleep(this.#random() * 2 * pause);
      if (this.#time.now > BUSY_TIME) return;
      await action().catch((error: unknown) => {
        if (error !== CRASH && !hasStatus(error, 404)) throw error;
      });
    }
  }

  /** The stores as one process sees them. It can die before or after any operation. */
  #process(crashRate = 0.006) {
    let isDead = false;
    const pause = async () => {
      const longest = this.#random() < 0.02 ? 5000 : 30;
      if (!isDead && !this.#isCalm) await this.#time.sleep(this.#random() * longest);
      if (!isDead && !this.#isCalm && this.#random() < crashRate) {
        isDead = true;
        this.counts.crashes++;
      }
      if (isDead) throw CRASH;
    };
    const around = async <Result>(operation: () => Promise<Result>) => {
      await pause();
      const result = await operation();
      await pause();
      return result;
    };
    const internal = through(this.#internal, around);
    return { files: through(this.#files, around), internal, around, isDead: () => isDead };
  }

  #anyPath(): string {
    return PATHS[Math.floor(this.#random() * PATHS.length)];
  }

  async #change(path: string, deletes = false): Promise<() => void> {
    void (deletes ? this.#files.delete(path) : this.#files.write(path, new Uint8Array(1)));
    this.#versions.get(path)!.push(this.#files.stored.get(path)?.etag);
    return this.#acknowledge(path);
  }

  /** The returned function makes the path's present version the oldest that queries may see. */
  #acknowledge(path: string): () => void {
    const version = this.#versions.get(path)!.length - 1;
    return () => this.#acknowledged.set(path, Math.max(version, this.#acknowledged.get(path)!));
  }

  async #write(): Promise<void> {
    const process = this.#process();
    const [path, deletes] = [this.#anyPath(), this.#random() < 0.25];
    let acknowledge = () => {};
    const change = async () =>
      void (acknowledge = await process.around(() => this.#change(path, deletes)));
    if (this.#flaw === 'a marker is written before its file') {
      await markPending(process.internal, [path]);
      await change();
    } else {
      const files = { write: change, delete: change } as unknown as FileStore;
      const store = takingTurns({ files, internal: this.#asWritersSee(process.internal) }, log);
      await (deletes ? store.delete(path) : store.write(path, new Uint8Array(1)));
    }
    if (!process.isDead()) acknowledge();
  }

  #asWritersSee(internal: FileStore): FileStore {
    if (this.#flaw !== 'writers leave no markers during the first build') return internal;
    const stat = async (path: string) => {
      const file = await internal.read(path);
      return file && JSON.parse(String(file.bytes)).built ? file : undefined;
    };
    return { ...internal, stat };
  }

  /** Several files at once, so that some changes are too many for one worker. */
  async #writeFromOutside(): Promise<void> {
    const paths = PATHS.filter(() => this.#random() < 0.5);
    const acknowledgements = [];
    for (const path of paths) acknowledgements.push(await this.#change(path, this.#random() < 0.2));
    if (this.#random() < 0.3) {
      this.counts.lostEvents++;
      return;
    }
    await this.#time.sleep(this.#random() * 6000);
    await markPending(this.#process().internal, paths);
    for (const acknowledge of acknowledgements) acknowledge();
  }

  #opener(): IndexOpener {
    const isTimeless = this.#flaw === 'a slow opening does not read the manifest again';
    return new IndexOpener(this.#process(0).internal, () => (isTimeless ? 0 : this.#time.now));
  }

  async #query(opener: IndexOpener): Promise<OpenedIndex | null> {
    const oldest = new Map(this.#acknowledged);
    const index = await opener.open('db');
    if (!index) return null;
    this.counts.opened++;
    const live = index.segments.flatMap(({ name, dead }) =>
      this.#written.get(name)!.filter((_, file) => !dead.includes(file)),
    );
    const etags = new Map(live);
    if (etags.size < live.length) throw new Violation('A path is live in two segments.');
    for (const path of PATHS.filter((each) => !index.pending.includes(each))) {
      if (!this.#versions.get(path)!.includes(etags.get(path), oldest.get(path)))
        throw new Violation(`A query misses an acknowledged write of ${path}.`);
    }
    return index;
  }

  #timing() {
    const isHasty = this.#flaw === 'markers are deleted at once';
    return {
      now: () => this.#time.now,
      sleep: (time: number) => this.#time.sleep(isHasty ? 0 : time),
    };
  }

  #upkeep(): Upkeep {
    const { files, internal } = this.#process();
    const worker = modelWorker(files, internal, this.#written);
    const isCareless = this.#flaw === 'manifests are written without a condition';
    return new Upkeep({
      files,
      internal: isCareless
        ? { ...internal, write: (path, content) => internal.write(path, content) }
        : internal,
      log,
      jobSeconds: 840,
      part: { bytes: Infinity, files: 3 },
      ...this.#timing(),
      runStep: (step) => {
        if (step.step === 'merge') this.counts.merges++;
        return worker(step);
      },
    });
  }

  /** As the job of an index does, but with no lease that would keep a second one away. */
  async #keepUp(): Promise<void> {
    const upkeep = this.#upkeep();
    for (let rounds = 0; this.#isCalm || this.#time.now < BUSY_TIME; rounds++) {
      if (rounds > 200) throw new Violation('The upkeep does not end.');
      const next = await upkeep.advance('db');
      if (next === 'idle') return;
      if (next === 'more') continue;
      this.counts.parts += next.files.length;
      await Promise.all(
        next.files.map((_, part) => this.#upkeep().buildPart('db', next.build, part)),
      );
    }
  }

  #service({ internal } = this.#process()): Indexes {
    return new Indexes({ internal, log, timing: this.#timing() });
  }

  async #administer(): Promise<void> {
    if (this.#random() < 0.5) await this.#service().delete(ADMIN, 'db');
    await this.#service().put(ADMIN, 'db', { fullText: this.#random() < 0.5 });
  }

  async #damage(): Promise<void> {
    const [segment] = (await this.#opener().open('db'))?.segments ?? [];
    if (!segment) return;
    this.counts.damages++;
    this.#internal.stored.delete(segment.name);
    if (this.#random() < 0.5)
      await writeMarker(this.#process().internal, 'db', { paths: [], damaged: segment.name });
  }

  /** Ticks alone must repair everything, and in the end leave nothing that is not needed. */
  async #converge(): Promise<void> {
    await this.#time.sleep(60_000);
    this.#isCalm = true;
    await this.#service().put(ADMIN, 'db', {});
    await this.#tickFor(25);
    for (const path of PATHS) this.#acknowledge(path)();
    await this.#query(this.#opener());
    await this.#tickFor(24);
    const index = await this.#query(this.#opener());
    if (!index || index.pending.length > 0) throw new Violation('The index has not caught up.');
    if (index.segments.some(({ dead }) => dead.length > 0)) throw new Violation('Dead files stay.');
    const stored: string[] = [...this.#internal.stored.keys()].filter(
      (path) => !path.includes('manifests'),
    );
    if (String(stored.sort()) !== String(index.segments.map(({ name }) => name).sort()))
      throw new Violation(`The store holds other objects than the segments: ${stored.join()}`);

    await this.#service().delete(ADMIN, 'db');
    await this.#tickFor(2);
    if (this.#internal.stored.size > 0) throw new Violation('A deleted index leaves objects.');
  }

  async #tickFor(hours: number): Promise<void> {
    const stores = { files: this.#files, internal: this.#internal, log, jobSeconds: 840 };
    for (let hour = 0; hour < hours; hour++) {
      if ((await dueDatabases(stores, this.#time.now)).length > 0) await this.#keepUp();
      await this.#time.sleep(HOUR);
    }
  }
}
