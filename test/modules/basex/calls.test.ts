import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { settledIndex } from '../../indexes/support.ts';
import { startTestServer } from '../../support/server.ts';

// `basex` holds the answers of BaseX 9.7.2, recorded by conformance/basex-calls.ts.
const calls = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.json'))
  .flatMap((file) => JSON.parse(readFileSync(new URL(file, import.meta.url), 'utf8')));

const ANSWER = `
  declare variable $query external;
  try {
    string-join(xquery:eval($query) ! serialize(., map { 'method': 'adaptive' }), ' ')
  } catch * {
    'error ' || $err:code
  }`;

let server;
beforeAll(async () => {
  server = await startTestServer();
  for (const { setup } of calls)
    if (setup) expect((await server.post('/v1/eval-update', { query: setup })).status).toBe(200);
  for (const { database } of (await server.get('/v1/indexes')).body.indexes)
    await settledIndex(server, database);
});
afterAll(() => server.close());

test.each(calls.map((call) => [call.query, call]))('%s', async (query, call) => {
  const [answer] = await server.values(ANSWER, { bindings: { query } });
  expect(answer).toBe(call.difference ? call.xqless : call.basex);
  if (call.difference) expect(answer).not.toBe(call.basex);
});
