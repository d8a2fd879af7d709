import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';

const MODULE = `
  declare %rest:path("/submit") %rest:POST("{$text}") function local:submit($text) { jobs:eval($text) };
  declare %rest:path("/collect/{$job}") function local:collect($job) { jobs:result($job) };
  declare %rest:path("/nightly") %rest:POST("{$text}") function local:nightly($text) {
    jobs:eval($text, (), map { "interval": "P1D", "start": "02:00:00" })
  };
  declare %rest:path("/cancel/{$job}") function local:cancel($job) { jobs:stop($job) };
  ()`;

let server;
beforeAll(async () => {
  server = await startTestServer();
  await server.putFile('app/jobs.xq', MODULE);
});
afterAll(() => server.close());

test.each(['text/plain', 'application/xquery', 'application/x-www-form-urlencoded'])(
  'a query posted as %s runs as a job, whose result is fetched once',
  async (type) => {
    const { text: id } = await server.post('/app/submit', '1+3', { 'content-type': type });
    expect((await server.get(`/v1/jobs/${id}/result?wait=20`)).status).toBe(200);
    expect((await server.get(`/app/collect/${id}`)).text).toBe('4');
    expect((await server.get(`/app/collect/${id}`)).body.code).toBe('jobs:unknown');
  },
);

test('a posted query is scheduled for two each night, and cancelled', async () => {
  const { text: id } = await server.post('/app/nightly', 'current-dateTime()');
  expect((await server.get(`/v1/jobs/${id}`)).body).toMatchObject({
    state: 'scheduled',
    nextRun: expect.stringContaining('T02:00:00'),
  });
  expect(await server.get(`/app/cancel/${id}`)).toMatchObject({ status: 200, text: '' });
  expect((await server.get(`/v1/jobs/${id}`)).body.state).toBe('stopped');
});
