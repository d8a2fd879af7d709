import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import { ENDLESS, jobsAt, until } from './support.ts';

const COUNT = 120;
const each = { prefix: 'invoices/', suffix: '.xml' };
const numbers = Array.from({ length: COUNT }, (_, index) => index + 100);
let server, jobs;

beforeAll(async () => {
  server = await startTestServer({ settings: { jobWorkers: 4 } });
  jobs = jobsAt(server);
  const folder = join(server.data, 'files', 'invoices');
  mkdirSync(folder);
  for (const number of numbers)
    writeFileSync(join(folder, `${number}.xml`), `<total>${number}</total>`);
  writeFileSync(join(folder, '150-torn.xml'), '<total>');
  writeFileSync(join(folder, 'readme.txt'), 'not an invoice');
});
afterAll(() => server.close());

test('gives the results in path order, and lists the files that failed', async () => {
  const id = await jobs.start({ query: 'xs:integer(/total)', each });
  const { body } = await jobs.result(id);
  expect(body.items).toEqual(numbers.map((number) => ({ type: 'xs:integer', value: `${number}` })));
  const failures = [{ path: 'invoices/150-torn.xml', error: { code: 'err:FODC0002' } }];
  expect(body.failures).toMatchObject(failures);
  const progress = { total: COUNT + 1, done: COUNT, failed: 1 };
  expect(await jobs.details(id)).toMatchObject({ state: 'succeeded', progress, failures });
  expect(await jobs.list()).toMatchObject([{ id, progress }]);
});

test('combine gets the results and the bindings', async () => {
  const id = await jobs.start({
    query: 'declare variable $rate external; xs:integer(/total) * $rate',
    combine:
      'declare variable $results external; declare variable $rate external; sum($results), $rate',
    bindings: { rate: 2 },
    each,
  });
  expect(await jobs.values(id)).toEqual([`${2 * numbers.reduce((a, b) => a + b)}`, '2']);
});

test('no matching file is an empty batch', async () => {
  const combine = 'declare variable $results external; count($results)';
  const id = await jobs.start({ query: '1', each: { prefix: 'nothing/' }, combine });
  expect(await jobs.values(id)).toEqual(['0']);
  expect((await jobs.details(id)).progress).toEqual({ total: 0, done: 0, failed: 0 });
});

test('an error in combine fails the job and says so', async () => {
  const combine = 'declare variable $results external; xs:date(string($results[1]))';
  const id = await jobs.start({ query: '1', each: { prefix: 'invoices/10' }, combine });
  expect((await jobs.result(id)).body).toMatchObject({
    code: 'err:FORG0001',
    detail: expect.stringContaining('combine'),
  });
});

test('a stop frees every worker', async () => {
  const id = await jobs.start({ query: ENDLESS, each: { ...each, concurrency: 4 } });
  await until(async () => (await jobs.details(id)).progress.total > 0);
  await jobs.stop(id);
  expect(await jobs.values(await jobs.start({ query: '1' }))).toEqual(['1']);
  expect(await jobs.details(id)).toMatchObject({
    state: 'stopped',
    progress: { total: COUNT + 1 },
  });
});

test.each([
  [{ combine: '1 +' }, /combine/],
  [{ each: { prefix: '/invoices/' } }, /No path has the prefix/],
  [{ context: 1 }, /no context/],
  [{ each: { concurrency: 101 } }, /XQLESS_BATCH_CONCURRENCY/],
  [{ each: { glob: '*' } }, /each\.glob/],
])('refuses %j', async (more, detail) => {
  const { body } = await server.post('/v1/jobs', { query: '1', each, ...more });
  expect(body).toMatchObject({ status: 400, detail: expect.stringMatching(detail) });
});
