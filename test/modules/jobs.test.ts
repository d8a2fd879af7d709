import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import { caught, problemOf } from './support.ts';

let server;
beforeAll(
  async () => (server = await startTestServer({ settings: { workers: 2, jobWorkers: 2 } })),
);
afterAll(() => server.close());

const values = (query) => server.values(query);
const resultOf = (start) => `${start} ! (jobs:wait(.), jobs:result(.))`;

describe('one scheduler', () => {
  test('a job of a query is seen over HTTP', async () => {
    const [id] = await values(`jobs:eval('6 * 7')`);
    expect((await server.get(`/v1/jobs/${id}/result?wait=20`)).body.items[0].value).toBe('42');
  });

  test('a job sent over HTTP is seen, with its bindings, and stopped by a query', async () => {
    await server.putFile('in.xml', '<in/>');
    const bindings = { $n: 1, file: { type: 'file', value: 'in.xml' } };
    const { id } = (
      await server.post('/v1/jobs', { query: '1', bindings, options: { start: 'PT1H' } })
    ).body;
    const query = `jobs:list() = '${id}', jobs:bindings('${id}') ! (?n, ?file), jobs:stop('${id}')`;
    expect(await values(query)).toEqual(['true', '1', '<in/>']);
    expect((await server.get(`/v1/jobs/${id}`)).body.state).toBe('stopped');
  });
});

test('bindings and results keep their types', async () => {
  const query = `
    let $v := (1.10, xs:short(2), QName('u', 'p:a'), <a b="c"/>, map { xs:date('2020-01-02'): [(), 1e0] })
    let $back := ${resultOf(`jobs:eval('declare variable $Q{u}v external; $Q{u}v', map { '{u}v': $v })`)}
    return (deep-equal($back, $v), $back[2] instance of xs:short, $back[5]?*?2 instance of xs:double)`;
  expect(await values(query)).toEqual(['true', 'true', 'true']);
});

test('keep leaves the result for another reading', async () => {
  const query = `jobs:eval('5') ! (jobs:wait(.), jobs:result(., map { 'keep': true() }), jobs:result(.), ${caught('jobs:result(.)')})`;
  expect(await values(query)).toEqual(['5', '5', 'jobs:unknown']);
});

test("a job's query resolves against the module that started it, and may update", async () => {
  await server.putFile('work/n.xml', '<n>1</n>');
  await server.putFile(
    'work/bump.xq',
    'replace value of node doc("n.xml")/n with doc("n.xml")/n + 1',
  );
  await server.putFile(
    'work/start.xq',
    `jobs:wait(jobs:invoke('bump.xq')), ${resultOf(`jobs:eval('string(doc("n.xml"))')`)}`,
  );
  expect((await server.post('/v1/invoke', { uri: 'work/start.xq' })).body.items[0].value).toBe('2');
});

test("a job has its own limits, and no more than its starter's permission", async () => {
  const query = [
    resultOf(`jobs:eval('prof:sleep(60000)', (), map { 'timeout': 0.2 })`),
    resultOf(`jobs:eval('doc("in.xml")', (), map { 'permission': 'none' })`),
    resultOf(`xquery:eval('jobs:eval("put(<a/>, ''a.xml'')")', (), map { 'permission': 'read' })`),
  ]
    .map(caught)
    .join();
  expect(await values(query)).toEqual(['xquery:timeout', 'xquery:permission', 'xquery:permission']);
});

test('waiting obeys a nested timeout, and stop interrupts the job', async () => {
  const wait = `xquery:eval('jobs:wait(.)', map { '': . }, map { 'timeout': 0.1 })`;
  const query = `jobs:eval('prof:sleep(600000)') ! (${caught(wait)}, jobs:stop(.), jobs:wait(.))`;
  expect(await values(query)).toEqual(['xquery:timeout']);
});

test('more waiters than workers, waiting through jobs that wait, all get their answers', async () => {
  const nested = (n) => `job:execute('job:execute("${n}")')`;
  const patient = { options: { timeout: 25 } };
  const answers = await Promise.all([1, 2, 3, 4].map((n) => server.values(nested(n), patient)));
  expect(answers.flat()).toEqual(['1', '2', '3', '4']);
});

test('a map in the place of the bindings is bindings if the query declares them', async () => {
  const start = `jobs:eval('declare variable $start external; $start', map { 'start': 'PT1H' })`;
  expect(await values(resultOf(start))).toEqual(['PT1H']);
});

test('a plain stop only pauses a service', async () => {
  const query = `
    jobs:eval('1', (), map { 'id': 'nightly', 'cron': '0 3 * * *', 'service': 'true' }), jobs:stop('nightly'),
    jobs:services()/string(@cron), jobs:list() = 'nightly',
    job:remove('nightly', map { 'service': true() }), count(job:services())`;
  expect(await values(query)).toEqual(['nightly', '0 3 * * *', 'false', '0']);
});

describe('job:', () => {
  test('caches only when asked', async () => {
    const run = (options) =>
      `count(job:eval('1', (), map { ${options} }) ! (job:wait(.), job:result(.)))`;
    expect(await values(`${run('')}, ${run('"cache": true()')}`)).toEqual(['0', '1']);
  });

  test('takes an unknown id calmly, but not a failed job', async () => {
    expect(await values(`job:result('none'), job:finished('none'), job:remove('none')`)).toEqual([
      'true',
    ]);
    const failing = `job:eval('jobs:result("none")', (), map { 'cache': true() }) ! (job:wait(.), job:result(.))`;
    expect((await problemOf(server, failing)).code).toMatch(/:unknown$/);
  });

  test('has errors of its own namespace', async () => {
    expect(await values(caught(`job:eval('1', (), map { 'interval': 'PT0.1S' })`))).toEqual([
      'job:range',
    ]);
  });

  test('next gives the due times of a cron expression', async () => {
    const query = `count(job:next('* * * * *')), job:next('30 4 1 * *', 3) ! format-dateTime(., '[D] [H]:[m]')`;
    expect(await values(query)).toEqual(
      ['1', '1 4:30', '1 4:30', '1 4:30'].map((text) =>
        expect.stringMatching(text.replace(' 4', ' 0?4')),
      ),
    );
    expect((await problemOf(server, `job:next('often')`)).detail).toContain('often');
  });
});
