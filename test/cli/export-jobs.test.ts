import { rmSync } from 'node:fs';
import { zipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { installInto, runProgram } from '../support/cli.ts';
import { scratchFolder, startTestServer } from '../support/server.ts';

const ORDERS = `<export><order id="1"><zip>01067</zip><total>7.50</total></order>
  <order id="2"><zip>75001</zip><total>n/a</total></order>
  <order id="3"><zip>10115</zip><total>2</total></order></export>`;

async function served() {
  const folder = scratchFolder();
  const [{ command }, server] = await Promise.all([installInto(folder), startTestServer()]);
  onTestFinished(async () => {
    await server.close();
    rmSync(folder, { recursive: true });
  });
  const xqless = (...args: string[]) =>
    runProgram(process.execPath, [command, ...args, '--url', server.url], {});
  return { server, xqless };
}

test('a job lists its failed records, and can be changed to tolerate them', async () => {
  const { server, xqless } = await served();
  await server.putFile('orders.xml', ORDERS);
  const jobs = (...args: string[]) => xqless('jobs', ...args);
  const table = ['--rows', '/export/order', '-c', 'id=@id', '-c', 'total=xs:decimal(total)'];
  const places = ['--context', 'orders.xml', '--target', 'out/t.jsonl', '--partition', 'id'];
  const failed = await jobs('create', ...table, ...places, '--id', 'totals', '--wait');
  expect([failed.code, failed.err]).toEqual([1, expect.stringContaining('record 2, at byte 68')]);

  await jobs('update', 'totals', '--tolerate', '1');
  expect((await jobs('run', 'totals', '--wait')).out).toBe('out/id=1/t.jsonl\nout/id=3/t.jsonl\n');
  expect((await jobs('athena', 'totals')).out).toContain('PARTITIONED BY');
});

test("a job exports one of an archive's entries", async () => {
  const { server, xqless } = await served();
  const other = Buffer.from('<export><order id="9"/></export>');
  await server.putFile('two.zip', zipSync({ 'a.xml': other, 'b.xml': Buffer.from(ORDERS) }));
  const table = ['--rows', '//order', '-c', 'id=@id', '--target', 'ids.csv'];
  await xqless('jobs', 'create', ...table, '--context', 'two.zip/b.xml', '--wait');
  expect((await xqless('files', 'get', 'ids.csv')).out).toBe('id\r\n1\r\n2\r\n3\r\n');
});

test('a trigger takes the flags of an export', async () => {
  const { server, xqless } = await served();
  const table = ['--rows', '//order', '-c', 'total=xs:decimal(total)', '--tolerate', '1'];
  const places = ['--prefix', 'in/', '--suffix', '.xml', '--target', 'out/{name}.csv'];
  expect(await xqless('triggers', 'put', 't', ...table, ...places)).toMatchObject({ code: 0 });
  await server.putFile('in/a.xml', ORDERS);
  await expect
    .poll(async () => (await xqless('files', 'get', 'out/a.csv')).out, { timeout: 30_000 })
    .toBe('total\r\n7.5\r\n2\r\n');
  expect((await xqless('triggers', 'put', 'u')).err).toContain('needs --module or --rows');
});

test('partitions take their inferred column from the first file that has records', async () => {
  const { server, xqless } = await served();
  await server.putFile('in/a.xml', '<export/>');
  await server.putFile('in/b.xml', '<export><order id="1" zip="a"/></export>');
  const create = ['jobs', 'create', '--rows', '//order', '--partition', 'id', '--wait'];
  const batch = await xqless(...create, '--each', 'in/', '--target', 'out/{part}.csv');
  expect([batch.code, batch.out]).toEqual([0, 'out/id=1/00002.csv\n']);
  const lone = await xqless(...create, '--context', 'in/a.xml', '--target', 'lone/{part}.csv');
  expect([lone.code, lone.err]).toEqual([2, expect.stringContaining('no record gave a row')]);
});
