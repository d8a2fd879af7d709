import { expect, test } from 'vitest';
import { ADMIN } from '../../lib/contract/permission.ts';
import { Problem } from '../../lib/contract/problem.ts';
import { seedsFor } from '../support/seeds.ts';
import { Cloud, NO_FAULTS } from './simulation/cloud.ts';

const MINUTE = 60_000;
const RECORD_BYTES = 100;
const COUNT = 24;
const FILE = 'in.xml';
const STALE = 'out/00077.csv';

const at = (record) =>
  record < COUNT
    ? { offset: record * RECORD_BYTES, context: `group ${Math.floor(record / 10)}` }
    : undefined;

/** A file whose records are their own numbers, read by a worker that often guesses wrong. */
function modelWorker({ random, files, ...cloud }, { malformedAt, failing }, seen, faults) {
  async function read(task, signal, process) {
    const { stretch, file, format, onOutput, seconds, tolerates } = task;
    const { from, until = Infinity, before } = stretch;
    const first = Math.ceil((from?.near ?? from?.offset ?? 0) / RECORD_BYTES);
    const mistake = from?.near && random.pick([undefined, undefined, 'offset', 'context', 'error']);
    let start = from?.offset === undefined ? at(first) : from;
    if (mistake === 'offset') start = { offset: from.near + 0.5, context: 'group 0' };
    if (mistake === 'context' && start) start = { ...start, context: 'guessed' };
    const isWrong = JSON.stringify(start) !== JSON.stringify(at(first));
    if (isWrong) seen.add('wrong guess');
    if (mistake === 'error') throw new Problem({ status: 422, code: 'decoy', detail: 'A decoy.' });
    const outcome = { start, records: 0, lines: 0, rows: 0, failed: 0, failures: [] };
    const ends = cloud.clock.now() + seconds * 1000;
    let next = first;
    for (; next < COUNT && next * RECORD_BYTES < until && outcome.failed <= tolerates; next++) {
      if (cloud.clock.now() >= ends) {
        seen.add('suspended');
        outcome.suspended = 'state';
        break;
      }
      if (random.chance(faults().crashWhileEvaluating)) process.die();
      await process.sleep(random.below(2500));
      signal.throwIfAborted();
      if (files.stored.get(FILE).etag !== file.etag)
        throw new Problem({ status: 412, code: 'changed', detail: 'Changed.' });
      const record = (before?.records ?? 0) + ++outcome.records;
      const line = (before?.lines ?? 0) + ++outcome.lines;
      const error = { status: 422, code: 'bad', detail: `Line ${line}.` };
      if (next === malformedAt) return { ...outcome, error };
      if (failing.includes(next)) {
        outcome.failed++;
        outcome.failures.push({ record, offset: next * RECORD_BYTES, error });
        continue;
      }
      const folder = format.partition ? `odd=${next % 2}/` : '';
      await onOutput({ folder, bytes: Buffer.from(isWrong ? 'wrong\n' : `${next}\n`) });
      outcome.rows++;
    }
    const end = at(next);
    // A reader keeps the ancestors that it was given until they close.
    const keeps = isWrong && end?.context === at(first)?.context;
    return { ...outcome, end: end && keeps ? { ...end, context: start.context } : end };
  }
  return async (task, signal, process) => {
    const plan = { work: { ...task.work, columns: [['n', '.']] }, isDivisible: true };
    const answer = task.kind === 'export' ? await read(task, signal, process) : plan;
    return { body: Buffer.from(JSON.stringify(answer)) };
  };
}

async function runHistory(seed, seen) {
  const cloud = new Cloud(seed);
  const { clock, random, files } = cloud;
  const fate = random.pick(['fine', 'fine', 'fine', 'malformed', 'failing', 'stopped', 'changed']);
  const failing = random.chance(0.5) || fate === 'failing' ? [7, 19] : [];
  const malformedAt = fate === 'malformed' ? random.pick([2, 13, 23]) : undefined;
  cloud.runTask = modelWorker(cloud, { malformedAt, failing }, seen, () => cloud.faults);
  await files.write(FILE, Buffer.alloc(COUNT * RECORD_BYTES));
  await files.write(STALE, Buffer.from('stale\n'));
  const partition = random.chance(0.3) ? ['odd'] : undefined;
  const partBytes = random.pick([70, 350, 800, 5000]);
  const request = {
    source: { query: '/e/r' },
    rows: {},
    bindings: { '': { type: 'file', value: FILE } },
    target: 'out/{part}.csv',
    partition,
    options: { id: 'e', 'part-size': partBytes / 2 ** 20, tolerate: fate === 'failing' ? 1 : 2 },
  };
  let job;
  cloud.onCommit = (written) => void (job = written.id === 'e' ? written : job);
  await cloud.call((jobs) => jobs.creator.create(ADMIN, request));
  cloud.startTicking();
  if (fate === 'stopped' || fate === 'changed') {
    await clock.advance(MINUTE, () => files.uploading.size > 0);
    if (job.export?.published !== undefined) return;
    if (fate === 'changed') await files.write(FILE, Buffer.alloc(COUNT * RECORD_BYTES));
    else await cloud.call((jobs) => jobs.service.stop(ADMIN, 'e'));
  }
  const level = random.pick([0, 0.5, 1]);
  cloud.faults = {
    ...NO_FAULTS,
    crash: 0.002 * level,
    error: 0.05 * level,
    lose: 0.2 * level,
    repeat: 0.5 * level,
    delay: 0.2 * level,
    crashWhileEvaluating: 0.04 * level,
  };
  await clock.advance(3 * MINUTE, () => job.ended);
  cloud.faults = { ...NO_FAULTS };
  await clock.advance(30 * MINUTE, () => job.ended);
  await clock.advance(4 * MINUTE);

  const details = await cloud.call((jobs) => jobs.service.details(ADMIN, 'e'));
  const outputs = [...files.stored.keys()]
    .filter((path) => path !== FILE)
    .map(String)
    .sort();
  // An upload whose beginning was never recorded is empty, and is left to the store's own rule.
  expect([...files.uploading.values()].filter((parts) => parts.size > 0)).toEqual([]);
  expect([...cloud.internal.stored.keys()].filter((path) => path.includes('exports/'))).toEqual([]);
  if (details.error?.code === 'jobs:crashed') return void seen.add('given up');
  seen.add(fate);
  const numbers = details.export?.failures?.map(({ record }) => record - 1);
  if (fate !== 'fine') {
    expect(outputs).toEqual([STALE]);
    expect(details.state).toBe(fate === 'stopped' ? 'stopped' : 'failed');
    if (fate === 'malformed') expect(details.error.detail).toContain(`Line ${malformedAt + 1}.`);
    if (fate === 'failing')
      expect([details.error.code, numbers]).toEqual(['xqless:records', failing]);
    if (fate === 'changed') expect(details.error.code).toBe('xqless:precondition');
    return;
  }
  const good = Array.from({ length: COUNT }, (_, n) => n).filter((n) => !failing.includes(n));
  const inOrder = partition ? good.toSorted((a, b) => (a % 2) - (b % 2)) : good;
  const written = outputs.map((path) => String(files.stored.get(path).bytes)).join('');
  expect(written).toBe(inOrder.map((n) => `${n}\n`).join(''));
  expect(details.export).toMatchObject({ records: COUNT, rows: good.length });
  expect(details.export.bytes.done).toBe(COUNT * RECORD_BYTES);
  expect(numbers).toEqual(failing);
}

test('each record is in exactly one part, or nothing is written, whatever goes wrong', async () => {
  const seen = new Set();
  for (const seed of seedsFor(Number(process.env.XQLESS_TEST_HISTORIES ?? 30))) {
    await runHistory(seed, seen).catch((error) => {
      error.message = `Seed ${seed}: ${error.message}`;
      throw error;
    });
  }
  const wanted = ['fine', 'malformed', 'failing', 'stopped', 'changed', 'wrong guess', 'suspended'];
  expect([...seen]).toEqual(expect.arrayContaining(wanted));
});

test('outputs of many partitions keep their bytes in order through spills and full parts', async () => {
  const cloud = new Cloud();
  const { files, internal } = cloud;
  const [folders, rounds, size] = [14, 9, 2 ** 20];
  let mostTails = 0;
  cloud.runTask = async ({ kind, work, onOutput }) => {
    for (let round = 0; kind === 'export' && round < rounds; round++) {
      for (let folder = 0; folder < folders; folder++)
        await onOutput({ folder: `k=${folder}/`, bytes: Buffer.alloc(size, folder * 16 + round) });
      mostTails = Math.max(mostTails, internal.stored.size);
    }
    const outcome = { records: 1, lines: 1, rows: 1, failed: 0, failures: [] };
    return { body: Buffer.from(JSON.stringify(kind === 'export' ? outcome : { work })) };
  };
  await files.write(FILE, Buffer.from('<e/>'));
  const bindings = { '': { type: 'file', value: FILE } };
  const request = { source: { query: '/e' }, rows: {}, bindings, partition: ['k'], options: {} };
  await cloud.call(async (jobs) => {
    const id = await jobs.creator.create(ADMIN, { ...request, target: 'out/all.csv' });
    await jobs.service.result(ADMIN, id, { waitSeconds: 600 });
  });
  expect(mostTails).toBeGreaterThan(folders / 2);
  for (let folder = 0; folder < folders; folder++) {
    const { bytes } = files.stored.get(`out/k=${folder}/all.csv`);
    const blocks = Array.from({ length: rounds }, (_, n) => Buffer.alloc(size, folder * 16 + n));
    expect(Buffer.concat(blocks).equals(bytes)).toBe(true);
  }
});
