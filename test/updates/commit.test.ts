import { createHash } from 'node:crypto';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { unavailable } from '../../lib/contract/problem.ts';
import { holds, preconditionFailed } from '../../lib/storage/file-store.ts';
import { keyOf, MANIFESTS_PREFIX, markersPrefix } from '../../lib/storage/pending-paths.ts';
import { WriteConflict } from '../../lib/storage/updates/changes.ts';
import { Committer } from '../../lib/storage/updates/commit.ts';
import { Journal } from '../../lib/storage/updates/journal.ts';

const log = { info() {}, warn() {}, error() {} };
const etagOf = (text) => createHash('md5').update(text).digest('hex');

const writeIds = new WeakMap();

/** As in S3, equal content has an equal ETag. Every change passes through `around`. */
function storeOver(texts: Map<string, string>, around = (_path, change) => change()) {
  if (!writeIds.has(texts)) writeIds.set(texts, new Map());
  const ids = writeIds.get(texts);
  const info = (path) =>
    texts.has(path) ? { path, etag: etagOf(texts.get(path)), writeId: ids.get(path) } : undefined;
  const change = async (path, condition, apply) =>
    around(path, () => {
      if (!holds(condition, info(path)?.etag)) throw preconditionFailed(path, condition);
      apply();
      return info(path);
    });
  return {
    stat: async (path) => info(path),
    read: async (path) => info(path) && { ...info(path), bytes: Buffer.from(texts.get(path)) },
    list: async (prefix) => ({
      files: [...texts.keys()].filter((path) => path.startsWith(prefix)).map(info),
    }),
    write: (path, bytes, condition = {}) =>
      change(path, condition, () => {
        texts.set(path, String(bytes));
        ids.set(path, condition.writeId);
      }),
    delete: (path, condition = {}) => change(path, condition, () => texts.delete(path)),
  };
}

/** Too large for its backup to be kept within the journal's entry. */
const LARGE = 'x'.repeat(300_000);
const BEFORE = { a: '10', b: '0', large: LARGE, old: 'x' };
const AFTER = { a: '7', b: '3', large: 'z', new: 'y' };
const write = (path, text, was) => ({
  path,
  bytes: text && Buffer.from(text),
  expected: was && etagOf(was),
});
const TRANSFER = [
  write('a', '7', '10'),
  write('b', '3', '0'),
  write('large', 'z', LARGE),
  write('new', 'y', null),
  write('old', null, 'x'),
];
const once = { key: 'run', receipt: { body: '', mediaType: 'text/plain', updated: ['a'] } };
const patience = () => ({ deadline: Date.now() + 5000 });
const passLease = () => vi.setSystemTime(Date.now() + 60_000);

function world() {
  const files = new Map(Object.entries(BEFORE));
  const internal = new Map();
  const stores = (around?) => ({
    files: storeOver(files, around),
    internal: storeOver(internal, around),
  });
  return {
    stores,
    files,
    state: () => Object.fromEntries(files),
    leftovers: () =>
      [...internal.keys()].filter((path) => /^updates\/(journal|backups)/.test(path)),
    commit: (changes, around?, key?) =>
      new Committer(stores(around), log).commit({ changes }, patience(), key),
  };
}

/** From the `step`th change on, nothing reaches the stores. */
function dyingAt(step) {
  let count = 0;
  const around = (_path, change) => {
    if (count++ < step) return change();
    around.hasDied = true;
    throw unavailable('The process has died.');
  };
  around.hasDied = false;
  around.restart = () => (count = 0);
  return around;
}

/** Runs `scenario` with a death at each change in turn, until one comes too late. */
async function atEachStep(scenario) {
  let step = 0;
  for (let death = dyingAt(0); await scenario(death).then(() => death.hasDied);)
    death = dyingAt(++step);
  return step;
}

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());

describe('a death at each write in turn', () => {
  test('is completed or undone, also when recovery dies at each of its writes', async () => {
    const outcomes = new Set();
    const steps = await atEachStep((death) =>
      atEachStep(async (secondDeath) => {
        death.restart();
        const { stores, commit, state, leftovers } = world();
        const succeeded = await commit(TRANSFER, death).then(
          () => true,
          () => false,
        );
        passLease();
        await new Journal(stores(secondDeath), log).recover().catch(() => undefined);
        passLease();
        await new Journal(stores(), log).recover();
        expect(state()).toEqual(succeeded ? AFTER : BEFORE);
        expect(leftovers()).toEqual([]);
        outcomes.add(succeeded);
      }),
    );
    expect(steps).toBeGreaterThan(10);
    expect(outcomes.size).toBe(2);
  });

  test('leaves an index a marker for every file that was changed, even for a while', async () => {
    const changes = TRANSFER.map((change) => ({ ...change, path: `db/${change.path}` }));
    const changedSets = new Set<number>();
    await atEachStep(async (death) => {
      const { stores, commit, files } = world();
      for (const [path, text] of Object.entries(BEFORE)) files.set(`db/${path}`, text);
      const { internal } = stores();
      await internal.write(MANIFESTS_PREFIX + keyOf('db'), Buffer.from('{}'));
      const changed = new Set<string>();
      const noting = (path: string, change: () => unknown) =>
        death(path, () => (path.startsWith('db/') && changed.add(path), change()));
      await commit(changes, noting).catch(() => undefined);
      passLease();
      await new Journal(stores(), log).recover();
      const { files: markers } = await internal.list(markersPrefix('db'));
      const read = await Promise.all(markers.map(({ path }) => internal.read(path)));
      const marked = read.flatMap(({ bytes }) => JSON.parse(String(bytes)).paths);
      expect(marked).toEqual(expect.arrayContaining([...changed]));
      changedSets.add(changed.size);
    });
    expect([...changedSets]).toEqual(expect.arrayContaining([0, 1, changes.length]));
  });

  test('is settled by the next update of those files, without waiting for recovery', async () => {
    await atEachStep(async (death) => {
      const { commit, state, files } = world();
      const succeeded = await commit(TRANSFER, death).then(
        () => true,
        () => false,
      );
      passLease();
      const addOne = () => commit([write('b', String(Number(files.get('b')) + 1), files.get('b'))]);
      await addOne().catch((error) =>
        error instanceof WriteConflict ? addOne() : Promise.reject(error),
      );
      expect(state()).toMatchObject(succeeded ? { a: '7', b: '4' } : { a: '10', b: '1' });
    });
  });

  test("leaves a job's run applied exactly once after its next try", async () => {
    await atEachStep(async (death) => {
      const { stores, commit, state } = world();
      const succeeded = await commit(TRANSFER, death, once).then(
        () => true,
        () => false,
      );
      passLease();
      const receipt = await new Committer(stores(), log).receiptOf(once.key, patience());
      expect(receipt).toEqual(succeeded ? once.receipt : undefined);
      expect(await commit(TRANSFER, undefined, once)).toEqual(receipt);
      expect(state()).toEqual(AFTER);
    });
  });
});

test.each([
  ['several files', TRANSFER],
  ['one file', TRANSFER.slice(0, 1)],
])("another's write of the same bytes is a conflict for an update of %s", async (_, changes) => {
  const { stores, commit, state } = world();
  const equalRival = async (path, change) => {
    if (path === 'a') await stores().files.write('a', Buffer.from('7'));
    return change();
  };
  await expect(commit(changes, equalRival)).rejects.toThrow(WriteConflict);
  expect(state()).toEqual({ ...BEFORE, a: '7' });
});

test('copies can exchange two files, and fail if their source has changed', async () => {
  const { commit, state } = world();
  const copy = (from, path) => ({ path, bytes: { from, etag: etagOf(BEFORE[from]) } });
  await commit([copy('a', 'b'), copy('b', 'a')]);
  expect(state()).toEqual({ ...BEFORE, a: '0', b: '10' });
  await expect(commit([copy('a', 'c')])).rejects.toThrow(WriteConflict);
});

test('a commit that lands although it is reported as failed is a success', async () => {
  const { commit, state, files } = world();
  let isReported = false;
  await commit(TRANSFER, (path, change) => {
    const result = change();
    if (isReported || !files.has('new') || !path.includes('journal')) return result;
    isReported = true;
    throw unavailable('The answer was lost.');
  });
  expect([state(), isReported]).toEqual([AFTER, true]);
});

test('a file that is replaced from outside between two writes undoes the others, and is kept', async () => {
  const { commit, state, files, leftovers } = world();
  const intrude = (path, change) => {
    if (path === 'b') files.set('b', 'uploaded');
    return change();
  };
  await expect(commit(TRANSFER, intrude)).rejects.toThrow(WriteConflict);
  expect([state(), leftovers()]).toEqual([{ ...BEFORE, b: 'uploaded' }, []]);
});

test('recovery leaves an update alone while its lease lasts, and a rival waits for it', async () => {
  const { stores, commit, state } = world();
  let rival: Promise<unknown> | undefined;
  await commit(TRANSFER, async (path, change) => {
    if (path === 'b') {
      await new Journal(stores(), log).recover();
      rival = commit([write('a', '8', '7')]);
      await new Promise((resolve) => setTimeout(resolve, 20));
      expect(state().a).toBe('7');
    }
    return change();
  });
  await rival;
  expect(state()).toEqual({ ...AFTER, a: '8' });
});

test('an update that wakes after its lease has been taken cannot commit', async () => {
  const { stores, commit, state } = world();
  const sleepThroughLease = async (path, change) => {
    const result = change();
    if (path === 'new') {
      passLease();
      await new Journal(stores(), log).recover();
    }
    return result;
  };
  await expect(commit(TRANSFER, sleepThroughLease)).rejects.toMatchObject({
    details: { status: 503 },
  });
  expect(state()).toEqual(BEFORE);
});
