import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { apiAt, quietLog, startTestServer } from '../support/server.ts';
import { ENDLESS, jobsAt, until } from './support.ts';

const ADMIN_TOKEN = 'an-admin-token-for-the-job-tests-0123456789';
const logged = [];
const events = [];
let server, jobs;

beforeAll(async () => {
  server = await startTestServer({
    auth: true,
    adminToken: ADMIN_TOKEN,
    log: { ...quietLog, info: (message, fields) => logged.push({ message, ...fields }) },
    onJobEvent: (event) => void events.push(event),
  });
  jobs = jobsAt(server);
});
afterAll(() => server.close());

async function user(permission, api = server) {
  const { body } = await api.post('/v1/tokens', { name: permission, permission });
  const own = apiAt(api.url, body.token);
  return { id: body.id, api: own, jobs: jobsAt(own) };
}

describe('a single run', () => {
  test('1+3 gives 4, as often as it is read', async () => {
    const id = await jobs.start({ query: '1+3' });
    expect(id).toMatch(/^job\w+$/);
    expect((await jobs.result(id)).body).toEqual({ items: [{ type: 'xs:integer', value: '4' }] });
    expect(await jobs.values(id)).toEqual(['4']);
    expect(await jobs.details(id)).toMatchObject({ state: 'succeeded', runs: 1, query: '1+3' });
    expect(await jobs.runs(id)).toMatchObject([{ outcome: 'succeeded', attempts: 1 }]);
  });

  test('the body may be the query itself', async () => {
    expect(await jobs.values(await jobs.start('2 * 21'))).toEqual(['42']);
  });

  test('start: PT0.1S is not early', async () => {
    const id = await jobs.start({ query: '1', options: { start: 'PT0.1S' } });
    await jobs.values(id);
    const [{ created }, [run]] = [await jobs.details(id), await jobs.runs(id)];
    expect(Date.parse(run.due) - Date.parse(created)).toBe(100);
    expect(run.started >= run.due).toBe(true);
  });

  test('a stored module gets typed bindings and a context', async () => {
    await server.putFile('jobs/shop.xml', '<shop><item/><item/></shop>');
    await server.putFile('jobs/count.xq', 'declare variable $day external; count(//item), $day');
    const day = { type: 'xs:date', value: '2030-01-31' };
    const context = { type: 'file', value: 'jobs/shop.xml' };
    const id = await jobs.start({ uri: 'jobs/count.xq', bindings: { day }, context });
    expect((await jobs.result(id)).body.items).toEqual([{ type: 'xs:integer', value: '2' }, day]);
  });

  test("a query's own error is kept, and not tried again", async () => {
    const id = await jobs.start({ query: 'xs:integer("a" || count(1 to 2))' });
    const { status, body } = await jobs.result(id);
    expect([status, body.code]).toEqual([422, 'err:FORG0001']);
    expect(await jobs.runs(id)).toMatchObject([
      { outcome: 'failed', attempts: 1, error: { code: 'err:FORG0001' } },
    ]);
  });

  test('timeout ends a run', async () => {
    const id = await jobs.start({ query: ENDLESS, options: { timeout: '0.2' } });
    expect((await jobs.result(id)).body.code).toBe('xquery:timeout');
  });

  test('without cache there is history and no result', async () => {
    const id = await jobs.start({ query: '1', options: { cache: false } });
    const { status, body } = await jobs.result(id);
    expect([status, body.code]).toEqual([404, 'jobs:unknown']);
    expect(await jobs.runs(id)).toHaveLength(1);
  });

  test('log writes an entry before and one after, and the end is an event', async () => {
    const id = await jobs.start({ query: '1', options: { log: 'nightly' } });
    await until(() => events.some((event) => event.id === id));
    expect(logged.filter((entry) => entry.job === id)).toMatchObject([
      { message: 'A run starts', log: 'nightly' },
      { message: 'A run has ended', log: 'nightly', outcome: 'succeeded' },
    ]);
    expect(events.find((event) => event.id === id)).toMatchObject({
      outcome: 'succeeded',
      final: true,
    });
  });
});

describe('stopping', () => {
  test('a scheduled job has no result yet, and none after a stop', async () => {
    const id = await jobs.start({ query: '1', options: { start: 'PT1H' } });
    expect(await jobs.details(id)).toMatchObject({
      state: 'scheduled',
      nextRun: expect.any(String),
    });
    expect(await jobs.result(id, 0.05)).toMatchObject({
      status: 409,
      body: { code: 'jobs:running' },
    });
    expect((await jobs.stop(id)).status).toBe(204);
    expect(await jobs.details(id)).toMatchObject({ state: 'stopped', runs: 0 });
    expect(await jobs.result(id)).toMatchObject({ status: 404, body: { code: 'jobs:unknown' } });
    expect((await jobs.stop(id)).status).toBe(404);
  });

  test('an id is taken while its job is live, and free afterwards', async () => {
    const body = { query: '1', options: { id: 'März report' } };
    await jobs.values(await jobs.start(body));
    expect((await server.post('/v1/jobs', body)).body.code).toBe('jobs:id');
    await jobs.stop('März report');
    expect(await jobs.values(await jobs.start({ ...body, query: '2' }))).toEqual(['2']);
    expect(await jobs.runs('März report')).toHaveLength(1);
  });
});

test('a repeating job keeps to its grid, and with cache keeps the latest result', async () => {
  const options = { interval: 'PT1S', end: 'PT2.5S', cache: true };
  const id = await jobs.start({ query: '1', options });
  const { created, runs, skipped } = await jobs.reaches(id, 'succeeded');
  const offsets = (await jobs.runs(id)).map((run) => Date.parse(run.due) - Date.parse(created));
  expect(offsets.at(-1)).toBe(0);
  expect([2000, 1000, 0]).toEqual(expect.arrayContaining(offsets));
  expect(runs + skipped).toBeGreaterThan(1);
  expect(await jobs.values(id)).toEqual(['1']);
});

test('prof:sleep(1500) each second skips the due times that pass while it runs', async () => {
  const id = await jobs.start({
    query: 'prof:sleep(1500)',
    options: { interval: 'PT1S', end: 'PT10S' },
  });
  const job = await jobs.reaches(id, 'succeeded');
  const runs = (await jobs.runs(id)).reverse();
  expect(job.runs).toBeLessThanOrEqual(5);
  expect(job.skipped).toBeGreaterThanOrEqual(job.runs - 1);
  expect(job.skipped).toBe(runs.reduce((sum, run) => sum + run.skipped, 0));
  expect(runs.length).toBeGreaterThan(1);
  for (const [index, run] of runs.slice(1).entries())
    expect(run.due > runs[index].finished).toBe(true);
});

describe('Idempotency-Key', () => {
  test('repeats, also at once, give one job', async () => {
    const send = () => jobs.start({ query: '"once"' }, { 'idempotency-key': 'k1' });
    const ids = new Set([...(await Promise.all([send(), send(), send()])), await send()]);
    expect(ids.size).toBe(1);
    expect((await jobs.list()).filter((job) => job.query === '"once"')).toHaveLength(1);
  });

  test('works with a custom id, and refuses another request', async () => {
    const [body, headers] = [{ query: '1', options: { id: 'keyed' } }, { 'idempotency-key': 'k2' }];
    expect([await jobs.start(body, headers), await jobs.start(body, headers)]).toEqual([
      'keyed',
      'keyed',
    ]);
    expect((await server.post('/v1/jobs', { ...body, query: '2' }, headers)).status).toBe(409);
  });
});

test.each([
  [{ query: '1 +' }, 400, 'err:XPST0003', /./],
  [{ uri: 'missing.xq' }, 404, expect.any(String), /missing\.xq/],
  [{}, 400, 'xqless:request', /"query" or "uri"/],
  [{ query: '1', options: { start: 'soon' } }, 400, 'jobs:range', /"start".*"soon".*PT5M/],
  [{ query: '1', options: { interval: 'PT0.5S' } }, 400, 'jobs:range', /"interval".*"PT0.5S"/],
  [{ query: '1', options: { id: 'job1' } }, 400, 'jobs:id', /must not start/],
  [{ query: '1', options: { id: 'a/b' } }, 400, 'jobs:id', /"a\/b"/],
  [{ query: '1', options: { every: 'PT1S' } }, 400, 'xqless:request', /options\.every/],
  [{ query: '1', options: { timeout: 841 } }, 400, 'xqless:request', /XQLESS_JOB_SECONDS/],
  [{ query: '1', bindings: { a: 1 }, options: { service: true } }, 400, 'jobs:service', /bindings/],
  [{ query: '1', options: { log: 'bell\u0007' } }, 400, 'xqless:request', /options\.log/],
  [{ query: '1', combine: '1' }, 400, 'xqless:request', /"each"/],
])('refuses %j and stores nothing', async (body, status, code, detail) => {
  const newest = async () => (await jobs.list('?limit=1'))[0]?.id;
  const before = await newest();
  const answer = await server.post('/v1/jobs', body);
  expect(answer.body).toMatchObject({ status, code, detail: expect.stringMatching(detail) });
  expect(await newest()).toBe(before);
});

describe('owners', () => {
  test("see, read and stop only their own jobs; admin sees everyone's", async () => {
    const [one, other] = [await user('read'), await user('write')];
    const id = await one.jobs.start({ query: '1', options: { start: 'PT1H' } });
    for (const answer of [
      other.jobs.result(id, 0),
      other.jobs.stop(id),
      other.api.get(`/v1/jobs/${id}/runs`),
    ]) {
      expect((await answer).status).toBe(404);
    }
    expect(await other.jobs.list()).toEqual([]);
    expect(await one.jobs.list()).toMatchObject([{ id, owner: one.id, permission: 'read' }]);
    expect(await jobs.list('?state=scheduled')).toContainEqual(expect.objectContaining({ id }));
  });

  test('cannot widen their permission, or register a service', async () => {
    const reader = await user('read');
    const id = await reader.jobs.start({ query: '1', options: { permission: 'admin' } });
    expect((await reader.jobs.details(id)).permission).toBe('read');
    const refused = await reader.api.post('/v1/jobs', { query: '1', options: { service: true } });
    expect(refused.body).toMatchObject({ status: 403, detail: expect.stringContaining('admin') });
  });

  test('page through their jobs, newest first', async () => {
    const owner = await user('read');
    const ids = [];
    for (let i = 0; i < 5; i++) {
      ids.unshift(await owner.jobs.start({ query: `${i}`, options: { start: 'P1D' } }));
      await sleep(2);
    }
    const pages = [];
    for (let cursor = ''; cursor !== undefined;) {
      const { body } = await owner.api.get(`/v1/jobs?limit=2&state=scheduled&cursor=${cursor}`);
      pages.push(body.jobs.map((job) => job.id));
      cursor = body.cursor;
    }
    expect(pages).toEqual([ids.slice(0, 2), ids.slice(2, 4), ids.slice(4)]);
    expect((await owner.api.get('/v1/jobs?cursor=nonsense')).status).toBe(400);
  });

  test('lose their jobs with their token', async () => {
    const owner = await user('read');
    const repeating = await owner.jobs.start({ query: '1', options: { interval: 'PT1S' } });
    const running = await owner.jobs.start({ query: ENDLESS });
    await jobs.reaches(running, 'running');
    await server.send('DELETE', `/v1/tokens/${owner.id}`);
    for (const id of [repeating, running]) {
      expect((await jobs.reaches(id, 'stopped')).error.detail).toMatch(/revoked/);
    }
  });
});

test('previews a schedule', async () => {
  const options = { cron: '0 0 29 2 *', start: '2031-01-01T00:00:00', count: 2 };
  const { body } = await server.post('/v1/schedules/preview', options);
  expect(body.times).toEqual(['2032-02-29T00:00:00.000Z', '2036-02-29T00:00:00.000Z']);
});

describe('with tight limits', () => {
  let small, its;
  beforeAll(async () => {
    const settings = { jobWorkers: 1, workers: 1, jobsPerOwner: 3, resultSeconds: 2 };
    small = await startTestServer({ settings });
    its = jobsAt(small);
  });
  afterAll(() => small.close());

  test('a busy job leaves requests their worker, and a stop frees its own', async () => {
    const endless = await its.start({ query: ENDLESS });
    await its.reaches(endless, 'running');
    const next = await its.start({ query: '"next"' });
    expect(await small.values('1+3')).toEqual(['4']);
    expect((await its.details(next)).state).toBe('queued');
    await its.stop(endless);
    expect(await its.values(next)).toEqual(['next']);
    expect(await its.runs(endless)).toMatchObject([{ outcome: 'stopped' }]);
  });

  test('too many waiting jobs are jobs:overflow until one is stopped', async () => {
    const body = { query: '1', options: { start: 'PT1H' } };
    const answers = await Promise.all(
      Array.from({ length: 6 }, () => small.post('/v1/jobs', body)),
    );
    const ids = answers.flatMap((answer) => answer.body.id ?? []);
    expect(ids.length).toBeLessThanOrEqual(3);
    while (ids.length < 3) ids.push(await its.start(body));
    expect((await small.post('/v1/jobs', body)).body).toMatchObject({
      status: 429,
      code: 'jobs:overflow',
      detail: expect.stringContaining('XQLESS_JOBS_PER_OWNER'),
    });
    await its.stop(ids.pop());
    ids.push(await its.start(body));
    for (const id of ids) await its.stop(id);
  });

  test('a large query and result live outside the table, and the result expires', async () => {
    const text = 'é'.repeat(300_000);
    const folder = join(small.data, 'internal', 'results');
    const id = await its.start({ query: `"${text}"` });
    expect(await its.values(id)).toEqual([text]);
    expect(readdirSync(folder)).toHaveLength(1);
    expect((await its.details(id)).query).toHaveLength(300_002);
    expect((await its.list('?limit=1'))[0].query).toHaveLength(1001);
    await until(async () => (await its.result(id, 0)).status === 404);
    await until(() => !existsSync(folder));
    expect((await its.details(id)).state).toBe('succeeded');
  });
});
