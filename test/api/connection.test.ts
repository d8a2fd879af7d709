import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import type { TestServer } from '../support/server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer({ settings: { workers: 1, requestSeconds: 3600 } });
  await server.putFile(
    'app/slow.xqm',
    'module namespace s = "s"; declare %rest:path("/slow") function s:f() { prof:sleep(3000000) };',
  );
  await server.putFile('log.xml', '<log/>');
});
afterAll(() => server.close());

async function hangUpOn(path: string, body: string) {
  const request = fetch(server.url + path, {
    method: 'POST',
    body,
    signal: AbortSignal.timeout(1500),
  });
  await expect(request).rejects.toThrow('timeout');
}

test.each([
  ['/v1/eval', 'prof:sleep(3000000)'],
  ['/v1/rows', '{"rows": "prof:sleep(3000000)", "columns": {"A": "."}}'],
  ['/app/slow', ''],
])('hanging up on %s frees the only worker', async (path, body) => {
  await hangUpOn(path, body);
  expect(await server.values('1 + 3')).toEqual(['4']);
});

test('an update is stored although its caller hangs up', async () => {
  await hangUpOn(
    '/v1/eval-update',
    'insert node <a>{prof:sleep(2000)}</a> into doc("log.xml")/log',
  );
  const stored = async () => (await server.get('/v1/files/log.xml')).text;
  await expect.poll(stored, { timeout: 30_000 }).toBe('<log><a/></log>');
});

test.each([
  ['is unpacked', gzipSync('1 + 3'), 'gzip', 200, '4'],
  ['keeps to the limit', gzipSync(' '.repeat(5 * 2 ** 20)), 'gzip', 413, 'XQLESS_BODY_MEGABYTES'],
  ['must be whole', gzipSync('1 + 3').subarray(0, 12), 'gzip', 400, 'cut short'],
  ['must be gzip', '1 + 3', 'br', 400, 'Use gzip'],
])('a compressed body %s', async (_name, body, coding, status, text) => {
  const answer = await server.post('/v1/eval', body, { 'content-encoding': coding });
  expect([answer.status, answer.text]).toEqual([status, expect.stringContaining(text)]);
});
