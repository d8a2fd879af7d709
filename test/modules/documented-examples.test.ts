// What BaseX's documentation of its XQuery and Jobs modules shows, across its versions.
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { startTestServer } from '../support/server.ts';
import { meetingOf, problemOf, startWebServer } from './support.ts';

const PATIENTLY = { timeout: 40_000, interval: 100 };

let server;
let web;
beforeAll(async () => {
  web = await startWebServer(meetingOf(4));
  server = await startTestServer({ settings: { allowedHosts: [web.host] } });
  await server.putFile('factbook/europe.xml', '<part><country>Norway</country></part>');
  await server.putFile('factbook/asia.xml', '<part><country>Laos</country></part>');
});
afterAll(async () => {
  web.close();
  await server.close();
});

const jobInfo = async (id) => (await server.get(`/v1/jobs/${id}`)).body;

describe('xquery:', () => {
  test.each(['eval', 'evaluate'])('%s adds', async (name) => {
    expect(await server.values(`xquery:${name}("1+3")`)).toEqual(['4']);
  });

  test.each([':', ' :='])('a database is the context, written with "%s"', async (separator) => {
    const query = `xquery:eval("//country", map { ''${separator} db:open('factbook') }) ! string()`;
    expect((await server.values(query)).sort()).toEqual(['Laos', 'Norway']);
  });

  const plain = 'declare variable $xml external; $xml';
  const prefixed = "declare namespace pref='URI'; declare variable $pref:xml external; $pref:xml";
  test.each([
    ['.', "''"],
    [plain, "'xml'"],
    [plain, "'$xml'"],
    [plain, "xs:QName('xml')"],
    [prefixed, "'{URI}xml'"],
    [prefixed, "xs:QName('pref:xml')"],
  ])('%s is bound by the key %s', async (nested, key) => {
    const undeclared = nested.replace(/declare variable \S+ external; /, '');
    const query = `declare namespace pref = 'URI';
      xquery:eval("${nested}", map { ${key}: 'XML' }),
      xquery:eval("${nested}", map{ ${key} := 'XML' }),
      xquery:eval("${undeclared}", map{ ${key} := 'XML' }, map { 'autodeclare': true() })`;
    expect(await server.values(query)).toEqual(['XML', 'XML', 'XML']);
  });

  test('a variable that is bound but not declared is an error that says what to do', async () => {
    const { code, detail } = await problemOf(server, `xquery:eval("$xml", map { 'xml': 'XML' })`);
    expect(code).toBe('err:XPST0008');
    expect(detail).toContain('declare variable $xml external');
  });

  test.each([
    '<xquery:options><xquery:permission value="none"/></xquery:options>',
    'map { "permission": "none" }',
    'map { "permission" := "none" }',
  ])('the options %s take away the files', async (options) => {
    const query = `xquery:eval("doc('factbook/asia.xml')", map {}, ${options})`;
    expect(await problemOf(server, query)).toMatchObject({
      status: 403,
      code: 'xquery:permission',
    });
  });

  test('the plan of a sum', async () => {
    expect(await server.values('xquery:parse("1 + 3")')).toEqual([
      '<MainModule updating="false"><QueryPlan compiled="false"><Arith op="+">' +
        '<Int value="1" type="xs:integer"/><Int value="3" type="xs:integer"/>' +
        '</Arith></QueryPlan></MainModule>',
    ]);
  });

  test.each([
    '<xquery:options><xquery:compile value="true"/></xquery:options>',
    'map { "compile": true() }',
  ])('the options %s give the optimized plan', async (options) => {
    const query = `xquery:parse("1 + 3", ${options})/QueryPlan ! (string(@compiled), *)`;
    expect(await server.values(query)).toEqual(['true', '<Int value="4" type="xs:integer"/>']);
  });

  test('xquery:type passes its argument on and traces its type', async () => {
    const { body } = await server.post('/v1/eval', { query: 'count(xquery:type((1, 2.5)))' });
    expect(body.items[0].value).toBe('2');
    expect(body.trace).toEqual(['xs:decimal+, size: 2']);
  });

  test('one sleeping function is forked twice', async () => {
    const query = `let $nap := function() { prof:sleep(1000) } return xquery:fork-join(($nap, $nap))`;
    expect(await server.values(query)).toEqual([]);
  });

  test('four requests are under way at once', async () => {
    const query = `
      let $calls :=
        for $part in 1 to 4
        let $url := '${web.url}/path' || $part
        return function() { http:send-request((), $url) }
      return xquery:fork-join($calls)[. instance of xs:string]`;
    expect(await server.values(query)).toEqual(['/path1', '/path2', '/path3', '/path4']);
  });
});

describe('jobs:', () => {
  test.each(['', ", (), map { 'cache': true() }"])(
    'a second query gets the result%s',
    async (rest) => {
      const [id] = await server.values(`jobs:eval("1+3"${rest})`);
      expect(await server.values(`jobs:wait('${id}'), jobs:result('${id}')`)).toEqual(['4']);
      expect((await problemOf(server, `jobs:result('${id}')`)).code).toBe('jobs:unknown');
    },
  );

  test.each(['', ", map { }, map { 'cache': true() }"])(
    'a query polls for its job%s',
    async (rest) => {
      const query = `
      let $id := jobs:eval('(1 to 10000000)[. = 1]'${rest})
      return (
        hof:until(function($_) { jobs:finished($id) }, function($_) { prof:sleep(10) }, ()),
        jobs:result($id)
      )`;
      expect(await server.values(query)).toEqual(['1']);
    },
  );

  test('every job is stopped', async () => {
    await server.values(`(1 to 3) ! jobs:eval('1', (), map { 'start': 'PT1H' })`);
    expect(await server.values('count(jobs:ids())')).toEqual(['3']);
    await server.values('jobs:ids() ! jobs:stop(.)');
    expect(await server.values('jobs:ids()')).toEqual([]);
  });

  test('the details show the calling query', async () => {
    const [element] = await server.values('jobs:list-details()');
    expect(element).toMatch(
      /^<job id="job\w+" type="XQuery" state="running" user="admin" duration="PT[\d.]+S"[^>]*>XQUERY jobs:list-details\(\)<\/job>$/,
    );
  });

  test('a service is due at one every night until it is unregistered', async () => {
    await server.values(`jobs:eval('db:drop("tmp")', (),
      map { 'id': 'cleanup', 'start': '01:00:00', 'interval': 'P1D', 'service': true() })`);
    expect(await server.values('jobs:services() ! (@id, @start, @interval, .) ! string()')).toEqual(
      ['cleanup', '01:00:00', 'P1D', 'db:drop("tmp")'],
    );
    expect((await jobInfo('cleanup')).nextRun).toMatch(/T01:00:00/);
    await server.values(`jobs:stop('cleanup', map { 'service': true() })`);
    expect(await server.values('jobs:services()')).toEqual([]);
  });

  test('a greeting from a repository module waits for its day', async () => {
    await server.putFile(
      'repo/mail.xqm',
      `module namespace mail = 'mail'; declare function mail:send($text) { 'sent ' || $text };`,
    );
    const greeting = `"import module namespace mail='mail'; mail:send('Happy birthday!')"`;
    const on = (start) => `jobs:eval(${greeting}, (), map { 'start': '${start}' })`;
    const [id] = await server.values(on('2118-09-01T06:00:00'));
    expect((await jobInfo(id)).nextRun).toBe('2118-09-01T06:00:00.000Z');
    expect((await problemOf(server, on('2018-09-01T06:00:00'))).code).toBe('jobs:range');
    expect(await server.values(`${on('PT0.1S')} ! (jobs:wait(.), jobs:result(.))`)).toEqual([
      'sent Happy birthday!',
    ]);
  });

  test('a run that outlasts the interval makes the next be skipped', async () => {
    const [id] = await server.values(
      `jobs:eval("prof:sleep(1500)", (), map { 'interval': 'PT1S', 'end': 'PT10S' })`,
    );
    await server.values(`jobs:wait('${id}')`);
    const { runs, skipped } = await jobInfo(id);
    expect(runs).toBeGreaterThan(0);
    expect(runs).toBeLessThanOrEqual(6);
    expect(skipped).toBeGreaterThanOrEqual(runs - 1);
  });

  test('a stored file runs once', async () => {
    await server.putFile('tmp/old.xml', '<old/>');
    await server.putFile('cleanup.xq', 'db:drop("tmp")');
    await server.values(`jobs:wait(jobs:eval(xs:anyURI('cleanup.xq')))`);
    expect((await server.get('/v1/files/tmp/old.xml')).status).toBe(404);
  });

  test.each([
    ['again.xq', ''],
    ['loops/again.xq', 'map { }, '],
  ])('%s schedules itself', async (uri, bindings) => {
    await server.putFile(uri, `jobs:eval(static-base-uri(), ${bindings}map { 'start': 'PT0.3S' })`);
    const started = async () =>
      (await server.get('/v1/jobs')).body.jobs.filter((job) => job.uri === uri);
    await server.post('/v1/invoke', { uri });
    await vi.waitFor(async () => expect((await started()).length).toBeGreaterThan(2), PATIENTLY);
    await server.send('DELETE', `/v1/files/${uri}`);
    const [{ options }] = await started();
    expect(options.start).toBe('PT0.3S');
  });
});

describe('RESTXQ functions over jobs', () => {
  beforeAll(() =>
    server.putFile(
      'app/jobs.xq',
      `declare %rest:POST("{$query}") %rest:path('/eval') function local:eval($query) { jobs:eval($query) };
       declare %rest:path('/result/{$id}') function local:result($id) { jobs:result($id) };
       declare %rest:POST("{$query}") %rest:path('/start-scheduling') function local:start($query) {
         jobs:eval($query, (), map { 'start': '02:00:00', 'interval': 'P1D' })
       };
       declare %rest:path('/stop-scheduling/{$id}') function local:stop($id) { jobs:stop($id) };
       ()`,
    ),
  );

  test('one starts a posted query, and another gives its result', async () => {
    const { text: id } = await server.post('/app/eval', '1+3');
    await server.values(`jobs:wait('${id}')`);
    expect((await server.get(`/app/result/${id}`)).text).toBe('4');
  });

  test('one schedules it for two every night, and another stops that', async () => {
    const { text: id } = await server.post('/app/start-scheduling', '1+3');
    expect((await jobInfo(id)).nextRun).toMatch(/T02:00:00/);
    await server.get(`/app/stop-scheduling/${id}`);
    expect((await jobInfo(id)).state).toBe('stopped');
  });
});
