import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';

const server = await startTestServer();
afterAll(() => server.close());

/** 200 MB, in gzip members of 1,000 records each. */
const member = gzipSync(`<r k="a key that is long">${'x'.repeat(4000)}</r>`.repeat(1000));
const members = [gzipSync('<x>'), ...Array.from({ length: 50 }, () => member), gzipSync('</x>')];
await server.send('PUT', '/v1/files/large.bin', Buffer.concat(members));

const LOOP = 'for $r in xqless:records("large.bin", "/x/r")';
const options = { memory: 100 };

test('groups and strings do not keep their records', async () => {
  const query = `${LOOP} let $start := substring($r, 1, 20) group by $k := $r/@k
    return (count($r), count(distinct-values($start)))`;
  const { body } = await server.send('POST', '/v1/eval', { query, options });
  expect(body).toMatchObject({ items: [{ value: '50000' }, { value: '1' }] });
});

test('a query that holds records is told what to write', async () => {
  const query = `${LOOP} order by $r/@k return string-length($r)`;
  const { body } = await server.send('POST', '/v1/eval', { query, options });
  expect(body).toMatchObject({
    code: 'xquery:memory',
    detail: expect.stringContaining('keep only the values that it needs'),
  });
});
