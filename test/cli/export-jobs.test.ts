import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { installInto, runProgram } from '../support/cli.ts';
import { scratchFolder, startTestServer } from '../support/server.ts';

const ORDERS = `<export><order id="1"><zip>01067</zip><total>7.50</total></order>
  <order id="2"><zip>75001</zip><total>n/a</total></order>
  <order id="3"><zip>10115</zip><total>2</total></order></export>`;

test('a job lists its failed records, and can be changed to tolerate them', async () => {
  const folder = scratchFolder();
  const [{ command }, server] = await Promise.all([installInto(folder), startTestServer()]);
  onTestFinished(async () => {
    await server.close();
    rmSync(folder, { recursive: true });
  });
  await server.putFile('orders.xml', ORDERS);
  const jobs = (...args: string[]) =>
    runProgram(process.execPath, [command, 'jobs', ...args, '--url', server.url], {});
  const table = ['--rows', '/export/order', '-c', 'id=@id', '-c', 'total=xs:decimal(total)'];
  const places = ['--context', 'orders.xml', '--target', 'out/t.jsonl', '--partition', 'id'];
  const failed = await jobs('create', ...table, ...places, '--id', 'totals', '--wait');
  expect([failed.code, failed.err]).toEqual([1, expect.stringContaining('record 2, at byte 68')]);

  await jobs('update', 'totals', '--tolerate', '1');
  expect((await jobs('run', 'totals', '--wait')).out).toBe('out/id=1/t.jsonl\nout/id=3/t.jsonl\n');
  expect((await jobs('athena', 'totals')).out).toContain('PARTITIONED BY');
});
