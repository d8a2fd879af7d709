import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Files } from '../../lib/client/files.ts';
import type { Fetch } from '../../lib/client/redirects.ts';
import { Transport } from '../../lib/client/transport.ts';
import { startTestServer, type TestServer } from '../support/server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer({
    settings: { bodyMegabytes: 0.1, answerMegabytes: 0.1, documentMegabytes: 1 },
  });
});
afterAll(() => server.close());

const connect = (fetch?: Fetch) => new Files(new Transport({ url: server.url, fetch }));
const xml = (rows: number) =>
  Buffer.from(`<a>${Array.from({ length: rows }, (_, at) => `<r>${at}</r>`).join('')}</a>`);
const LARGE = xml(120_000);
const partBytes = 300_000;
const scratchFiles = () =>
  readdirSync(join(server.data, 'files')).filter((name) => name.startsWith('.'));

test.each([
  ['bytes', () => LARGE, partBytes],
  ['a blob', () => new Blob([LARGE]), partBytes],
  ['a stream', () => Readable.from([LARGE.subarray(0, 7), LARGE.subarray(7)]), partBytes],
  ['less than a part', () => LARGE, undefined],
])(
  'a file over the limit for documents goes up and comes down, from %s',
  async (name, content, size) => {
    const [files, path, progress] = [connect(), `${name}.xml`, [] as number[]];
    const { warnings } = await files.put(path, content(), {
      partBytes: size,
      onProgress: (bytes) => progress.push(bytes),
    });
    expect(warnings).toMatchObject([
      { code: 'xqless:unchecked', detail: expect.stringContaining('limit of 1 MB') },
    ]);
    expect(progress.at(-1)).toBe(LARGE.length);
    expect((await buffer(files.stream(path))).equals(LARGE)).toBe(true);
    const { body } = await server.post('/v1/eval', { query: `doc("${path}")` });
    expect(body.detail).toContain('xqless:records');
  },
);

test('a smaller one is checked, and nothing is left of it if it is malformed', async () => {
  const files = connect();
  const cut = xml(100).subarray(0, -1);
  await expect(files.put('cut.xml', cut, { partBytes: 500 })).rejects.toMatchObject({
    status: 400,
  });
  await expect(files.get('cut.xml')).rejects.toMatchObject({ status: 404 });
  expect(scratchFiles()).toEqual([]);
  expect((await files.put('cut.xml', xml(100), { partBytes: 500 })).warnings).toBeUndefined();
});

test('parts that fail are sent again, and a lost answer is no conflict', async () => {
  let [puts, completions] = [0, 0];
  const files = connect(async (url, init) => {
    if (init.method === 'PUT' && ++puts <= 2)
      return new Response('', { status: puts === 1 ? 500 : 503 });
    const response = await fetch(url, init);
    if (url.pathname.endsWith('/complete') && ++completions === 1) throw new Error('lost');
    return response;
  });
  const options = { partBytes: 500, ifNoneMatch: '*' as const };
  const { etag } = await files.put('once.xml', xml(100), options);
  expect(await files.get('once.xml')).toEqual({ etag, bytes: new Uint8Array(xml(100)) });
  await expect(files.put('once.xml', xml(101), options)).rejects.toMatchObject({ status: 412 });
});

test('a stream that fails stores nothing', async () => {
  async function* failing() {
    yield Buffer.alloc(1200);
    throw new Error('The source failed.');
  }
  await expect(connect().put('none.bin', failing(), { partBytes: 500 })).rejects.toThrow(
    'The source failed.',
  );
  await expect(connect().get('none.bin')).rejects.toMatchObject({ status: 404 });
  expect(scratchFiles()).toEqual([]);
});

test('a download goes on after a broken connection, but never with another version', async () => {
  function breakingOnce(meanwhile: () => unknown) {
    let isFirst = true;
    return connect(async (url, init) => {
      const response = await fetch(url, init);
      if (!isFirst) return response;
      isFirst = false;
      const start = (await response.bytes()).subarray(0, 100);
      await meanwhile();
      const body = new ReadableStream({
        start: (controller) => controller.enqueue(start),
        pull: (controller) => controller.error(new Error('cut')),
      });
      return new Response(body, response);
    }).stream('down.xml');
  }
  await connect().put('down.xml', xml(100));
  expect(await buffer(breakingOnce(() => {}))).toEqual(xml(100));
  await expect(
    buffer(breakingOnce(() => connect().put('down.xml', xml(101)))),
  ).rejects.toMatchObject({ status: 412 });
});
