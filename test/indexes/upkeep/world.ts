/** Virtual time, stores whose every operation takes a while and can be the last of its process, and a model of the worker. */
import { setImmediate as settle } from 'node:timers/promises';
import { type IndexingStep, SEGMENT_FORMAT, type Segment } from '../../../lib/contract/indexes.ts';
import { unavailable } from '../../../lib/contract/problem.ts';
import type { RunStep } from '../../../lib/indexes/upkeep/steps.ts';
import { type FileStore, holds, preconditionFailed } from '../../../lib/storage/file-store.ts';
import { MemoryFiles } from '../../support/memory-files.ts';

export class VirtualTime {
  now = 0;
  #waiting: { at: number; wake: () => void }[] = [];

  sleep(milliseconds: number): Promise<void> {
    const at = this.now + Math.max(0, milliseconds);
    return new Promise((wake) => {
      const later = this.#waiting.findIndex((other) => other.at > at);
      this.#waiting.splice(later < 0 ? this.#waiting.length : later, 0, { at, wake });
    });
  }

  async run<Result>(work: Promise<Result>): Promise<Result> {
    let isOver = false;
    const end = () => (isOver = true);
    work.then(end, end);
    for (await settle(); !isOver; await settle()) {
      const next = this.#waiting.shift();
      if (!next) throw new Error('Everything waits, and nothing is due.');
      this.now = next.at;
      next.wake();
    }
    return work;
  }
}

export class Bucket extends MemoryFiles {
  override async delete(path: string, condition = {}) {
    if (!holds(condition, this.stored.get(path)?.etag)) throw preconditionFailed(path, condition);
    this.stored.delete(path);
  }
}

/** The same store, with `around` wrapped about each operation. */
export function through(
  store: FileStore,
  around: <Result>(operation: () => Promise<Result>) => Promise<Result>,
): FileStore {
  return {
    stat: (...call) => around(() => store.stat(...call)),
    read: (...call) => around(() => store.read(...call)),
    readRange: (...call) => around(() => store.readRange(...call)),
    write: (...call) => around(() => store.write(...call)),
    delete: (...call) => around(() => store.delete(...call)),
    list: (...call) => around(() => store.list(...call)),
  };
}

export const CRASH = unavailable('The process has died.');

export type Entry = [path: string, etag: string];

/** A segment is a JSON list of its files. `written` keeps each for the checks, even once it is deleted. */
export function modelWorker(
  files: FileStore,
  internal: FileStore,
  written = new Map<string, Entry[]>(),
  bytesPerFile = 100_000,
): RunStep {
  async function store(name: string, entries: Entry[]): Promise<Segment[]> {
    if (entries.length === 0) return [];
    written.set(
      name,
      entries.sort(([a], [b]) => (a < b ? -1 : 1)),
    );
    await internal.write(name, Buffer.from(JSON.stringify(entries)));
    const { length } = entries;
    const lists = { packs: [], dead: [], malformed: [], faults: [], dependencies: [] };
    const sizes = { bytes: length * bytesPerFile, headBytes: 1, files: length };
    return [{ name, format: SEGMENT_FORMAT, ...sizes, ...lists }];
  }

  return async ({ step, input }: IndexingStep) => {
    if (step === 'build') {
      const read = await Promise.all(input.paths.map((path) => files.read(path)));
      const entries = read.flatMap((file): Entry[] => (file ? [[file.path, file.etag]] : []));
      return { output: await store(input.name, entries) };
    }
    const live = [];
    for (const { name, dead } of input.segments) {
      const object = await internal.read(name);
      if (!object) return { damaged: name };
      const entries: Entry[] = JSON.parse(String(object.bytes));
      for (const [file, [path, etag]] of entries.entries())
        if (!dead.includes(file)) live.push({ path, etag, segment: name, file });
    }
    if (step === 'merge')
      return {
        output: await store(
          input.name,
          live.map(({ path, etag }) => [path, etag]),
        ),
      };
    const wanted = input.paths && new Set(input.paths);
    return { output: live.filter(({ path }) => wanted?.has(path) ?? true) };
  };
}
