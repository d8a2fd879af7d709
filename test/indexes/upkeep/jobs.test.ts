import { expect, test } from 'vitest';
import { ADMIN } from '../../../lib/contract/permission.ts';
import { Problem } from '../../../lib/contract/problem.ts';
import { dueDatabases } from '../../../lib/indexes/upkeep/due.ts';
import { IndexOpener } from '../../../lib/indexes/upkeep/opener.ts';
import { Indexes } from '../../../lib/indexes/upkeep/service.ts';
import { Upkeep } from '../../../lib/indexes/upkeep/upkeep.ts';
import { MANIFESTS_PREFIX, keyOf, markPending } from '../../../lib/storage/pending-paths.ts';
import { Cloud } from '../../jobs/simulation/cloud.ts';
import { Bucket, modelWorker, through } from './world.ts';

const MINUTE = 60_000;
const MEGABYTE = 2 ** 20;
const log = { info() {}, warn() {}, error() {} };

/** The real scheduler and upkeep on a virtual clock. A part has ten files, and takes five seconds. */
function deployment(count: number, { seed = 0, bytesPerFile = 1000 } = {}) {
  const cloud = new Cloud(seed);
  const [files, internal] = [cloud.files, new Bucket()];
  const put = (path: string) => files.write(path, new Uint8Array(1));
  for (let number = 0; number < count; number++) void put(`db/${number}.xml`);
  const seen = { steps: [], requests: 0, atOnce: 0, mostAtOnce: 0, refuse: (_step) => {} };
  cloud.upkeepIn = (process, remote) => {
    const call = (operation) => (seen.requests++, remote(operation)());
    const stores = { files: through(files, call), internal: through(internal, call) };
    const worker = modelWorker(stores.files, stores.internal, undefined, bytesPerFile);
    async function runStep(step) {
      seen.steps.push(step);
      seen.refuse(step);
      seen.mostAtOnce = Math.max(seen.mostAtOnce, ++seen.atOnce);
      await process.sleep(step.step === 'build' ? 5000 : 10);
      seen.atOnce--;
      return worker(step);
    }
    const timing = { now: cloud.clock.now, sleep: process.sleep };
    const part = { bytes: Infinity, files: 10 };
    return new Upkeep({ ...stores, ...timing, log, jobSeconds: 840, part, runStep });
  };
  async function tick() {
    const due = await dueDatabases({ files, internal, log, jobSeconds: 840 }, cloud.clock.now());
    await cloud.invoke((jobs) => jobs.indexes.start(...due));
  }
  const tickEachMinute = () => (void tick(), cloud.clock.after(MINUTE, tickEachMinute));
  const indexes = new Indexes({ internal, log });
  return {
    cloud,
    internal,
    seen,
    put,
    indexes,
    info: () => indexes.get(ADMIN, 'db'),
    open: () => new IndexOpener(internal).open('db'),
    start: async (time: number) => {
      await indexes.put(ADMIN, 'db', {});
      cloud.startTicking();
      tickEachMinute();
      await cloud.clock.advance(time);
    },
  };
}

test('a build is shared out among lanes, shows its progress, and stays out of lists and events', async () => {
  const { cloud, start, info, seen } = deployment(400);
  await start(9000);
  const { state, job } = await info();
  expect(state).toBe('building');
  const details = (permission) =>
    cloud.call((jobs) => jobs.service.details({ owner: 'other', permission }, job));
  expect((await details('create')).progress).toMatchObject({ total: 400, done: 160 });
  await expect(details('write')).rejects.toMatchObject({ details: { status: 404 } });
  expect(await cloud.table.entries('all', 'jobs', { limit: 10 })).toEqual([]);

  await cloud.clock.advance(MINUTE);
  expect(await info()).toMatchObject({ state: 'ready', documents: 400, pending: 0 });
  expect(seen.mostAtOnce).toBe(16);
  expect(cloud.events).toEqual([]);
});

test('a build resumes after crashes, and does not start over', async () => {
  for (let seed = 0; seed < 5; seed++) {
    const { cloud, start, info, seen } = deployment(400, { seed });
    Object.assign(cloud.faults, { crash: 0.003, lose: 0.1, repeat: 0.1 });
    await start(40 * MINUTE);
    expect(await info()).toMatchObject({ state: 'ready', documents: 400 });
    const builds = seen.steps.filter(({ step }) => step === 'build').length;
    expect(builds).toBeGreaterThanOrEqual(40);
    expect(builds).toBeLessThan(60);
  }
});

test('sixteen full parts are merged into four segments, which changes leave alone', async () => {
  const { cloud, start, open, put, internal } = deployment(160, { bytesPerFile: 2.6 * MEGABYTE });
  await start(MINUTE);
  const names = async () => (await open()).segments.map(({ name }) => name);
  const large = await names();
  expect(large).toHaveLength(4);
  await put('db/7.xml');
  await markPending(internal, ['db/7.xml']);
  await cloud.clock.advance(2 * MINUTE);
  expect((await open()).pending).toEqual([]);
  expect((await names()).slice(0, 4)).toEqual(large);
});

test('a changed file costs as many requests among many files as among few', async () => {
  async function requestsAmong(count: number) {
    const { cloud, start, put, internal, seen } = deployment(count, { bytesPerFile: 20_000 });
    await start(2 * MINUTE);
    await put('db/7.xml');
    await markPending(internal, ['db/7.xml']);
    seen.requests = 0;
    await cloud.clock.advance(2 * MINUTE);
    return seen.requests;
  }
  const few = await requestsAmong(50);
  expect(few).toBeLessThan(25);
  expect(await requestsAmong(1000)).toBe(few);
});

test('a file that is too much for a worker stays pending, and the others are indexed', async () => {
  const { start, info, open, seen } = deployment(30);
  seen.refuse = ({ step, input }) => {
    if (step === 'build' && input.paths.includes('db/13.xml'))
      throw new Problem({ status: 422, code: 'xquery:memory', detail: 'Too large.' });
  };
  await start(3 * MINUTE);
  expect(await info()).toMatchObject({ state: 'ready', documents: 29, pending: 1 });
  expect((await open()).pending).toEqual(['db/13.xml']);
});

test.each([5, 30])('a failed build of %i files says why, and is tried again', async (count) => {
  const { cloud, start, info, seen } = deployment(count);
  seen.refuse = () => {
    throw new Problem({ status: 403, code: 'xqless:denied', detail: 'The key is disabled.' });
  };
  await start(MINUTE / 2);
  expect(await info()).toMatchObject({ state: 'building', failure: 'The key is disabled.' });
  seen.refuse = () => {};
  await cloud.clock.advance(3 * MINUTE);
  expect(await info()).toMatchObject({ state: 'ready', documents: count });
  expect(await info()).not.toHaveProperty('failure');
});

async function editManifest(internal: Bucket, edit: (manifest) => void) {
  const path = MANIFESTS_PREFIX + keyOf('db');
  const manifest = JSON.parse(String((await internal.read(path)).bytes));
  edit(manifest);
  return (await internal.write(path, Buffer.from(JSON.stringify(manifest)))).etag;
}

test.each([
  ['has a later format', { format: 2 }],
  ['was built with another version of a DTD', { dependencies: [['dtds/a.dtd', 'old']] }],
])('only the segment that %s is built anew', async (_, change) => {
  const { cloud, start, open, info, internal } = deployment(20, { bytesPerFile: 10 * MEGABYTE });
  await start(MINUTE);
  const [outdated, sound] = (await open()).segments;
  await editManifest(internal, ({ built }) => Object.assign(built.segments[0], change));
  await cloud.clock.advance(2 * MINUTE);
  const names = (await open()).segments.map(({ name }) => name);
  expect(names).toContain(sound.name);
  expect(names).not.toContain(outdated.name);
  expect(await info()).toMatchObject({ state: 'ready', documents: 20 });
});

test("a later release's manifest is left as it is", async () => {
  const { cloud, start, indexes, internal } = deployment(5);
  await start(MINUTE);
  const etag = await editManifest(internal, (manifest) => (manifest.format = 2));
  await markPending(internal, ['db/1.xml']);
  await cloud.clock.advance(2 * MINUTE);
  const refusal = { details: { status: 503 } };
  await expect(indexes.put(ADMIN, 'db', { fullText: true })).rejects.toMatchObject(refusal);
  await expect(indexes.delete(ADMIN, 'db')).rejects.toMatchObject(refusal);
  expect((await internal.stat(MANIFESTS_PREFIX + keyOf('db'))).etag).toBe(etag);
});
