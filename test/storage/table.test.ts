import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DynamoDBClient, GetItemCommand, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { mockClient } from 'aws-sdk-client-mock';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openEmbeddedDynamoDb } from '../../lib/local/embedded-dynamodb.ts';
import { LocalTable } from '../../lib/local/local-table.ts';
import { createTable } from '../../lib/storage/create-table.ts';
import { DynamoTable } from '../../lib/storage/dynamo-table.ts';
import { MemoryTable } from '../support/memory-table.ts';

const row = (partition, sort, more = {}) => ({ partition, sort, format: 1, value: sort, ...more });

describe.each([
  ['DynamoDB code on dynalite', () => LocalTable.open()],
  ['the in-memory table of the simulation', async () => new MemoryTable()],
])('%s', (_name, open) => {
  let table;
  beforeAll(async () => {
    table = await open();
  });
  afterAll(() => table.close?.());

  test('returns what was written', async () => {
    const written = row('a', 'é', { format: 3, value: { list: [1, '𝄞', null], empty: '' } });
    const revision = await table.put(written);
    expect(await table.get(written)).toEqual({ ...written, revision });
    expect(await table.get({ partition: 'a', sort: 'other' })).toBeUndefined();
  });

  test('lets one of twenty conditional writes win', async () => {
    const race = (expected) =>
      Promise.all(Array.from({ length: 20 }, () => table.put(row('race', 'x'), expected)));
    const created = (await race('absent')).filter(Boolean);
    expect(created).toHaveLength(1);
    expect((await race({ revision: created[0] })).filter(Boolean)).toHaveLength(1);
    expect(await table.put(row('race', 'missing'), { revision: created[0] })).toBeUndefined();
  });

  test('deletes only the revision that was read', async () => {
    const key = row('delete', 'x');
    const [old, current] = [await table.put(key), await table.put(key)];
    expect(await table.delete(key, { revision: old })).toBe(false);
    expect(await table.delete(key, { revision: current })).toBe(true);
    expect(await table.get(key)).toBeUndefined();
  });

  test('treats an expired row as absent', async () => {
    await table.put(row('expiry', 'a', { expires: Date.now() - 1 }));
    await table.put(row('expiry', 'b', { expires: Date.now() + 60_000 }));
    expect(await table.get(row('expiry', 'a'))).toBeUndefined();
    expect(await table.rows('expiry', { limit: 1 })).toMatchObject([{ sort: 'b' }]);
    expect(await table.put(row('expiry', 'a'), 'absent')).toBeDefined();
  });

  test('reads a partition in order, past a page of 1 MB', async () => {
    const sorts = ['a', 'b', 'c', 'd', 'e', 'f'];
    for (const sort of sorts) await table.put(row('big', sort, { value: 'x'.repeat(300_000) }));
    const read = async (range) => (await table.rows('big', range)).map((each) => each.sort);
    expect(await read()).toEqual(sorts);
    expect(await read({ after: 'b', limit: 2 })).toEqual(['c', 'd']);
    expect(await read({ after: 'c', descending: true })).toEqual(['b', 'a']);
  });

  test('keeps an index in step with its rows', async () => {
    const at = (position) => ({ indexes: { due: { group: 'g', position } } });
    for (const n of '12345') await table.put(row('indexed', `s${n}`, at(n)));
    await table.put(row('indexed', 's1', at('6')));
    await table.put(row('indexed', 's2'));
    await table.delete(row('indexed', 's3'));
    const read = async (range) => (await table.entries('due', 'g', range)).map((e) => e.sort);
    expect(await read()).toEqual(['s4', 's5', 's1']);
    expect(await read({ before: '6' })).toEqual(['s4', 's5']);
    expect(await read({ after: '4', before: '6', limit: 1 })).toEqual(['s5']);
    expect(await read({ after: '6', descending: true })).toEqual(['s5', 's4']);
    expect(await table.count('due', 'g')).toBe(3);
  });
});

test('a write that the SDK repeats after a lost answer still counts as won', async () => {
  const { client, close } = await openEmbeddedDynamoDb();
  await createTable(client, 'twice');
  client.middlewareStack.add((next) => async (call) => next(call).then(() => next(call)), {
    step: 'initialize',
  });
  const table = new DynamoTable(client, 'twice');
  const revision = await table.put(row('a', 'b'), 'absent');
  expect(await table.put(row('a', 'b'), { revision })).toBeDefined();
  await close();
});

test('a failing DynamoDB is a 503 that shows nothing of the cause', async () => {
  const client = new DynamoDBClient({ region: 'local', endpoint: 'http://127.0.0.1' });
  const mock = mockClient(client);
  mock.on(GetItemCommand).rejects(new Error('arn:aws:secret'));
  mock.on(PutItemCommand).rejects({ name: 'ProvisionedThroughputExceededException' });
  const table = new DynamoTable(client, 'table');
  const problem = { details: { status: 503, detail: expect.not.stringContaining('arn') } };
  await expect(table.get(row('a', 'b'))).rejects.toMatchObject(problem);
  await expect(table.put(row('a', 'b'), 'absent')).rejects.toMatchObject(problem);
});

test('the local table removes expired rows, locks its folder and keeps its rows', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'xqless-table-'));
  const indexes = { tagged: { group: 'g', position: 'p' } };
  const first = await LocalTable.open(folder);
  await first.put(row('a', 'old', { expires: Date.now() - 5, indexes }));
  await first.put(row('a', 'new', { expires: Date.now() + 60_000 }));
  await first.removeExpired();
  expect(await first.count('tagged', 'g')).toBe(0);
  await expect(LocalTable.open(folder)).rejects.toThrow(/Another xqless server/);
  await first.close();
  const second = await LocalTable.open(folder);
  expect(await second.rows('a')).toMatchObject([{ sort: 'new' }]);
  await second.close();
  await rm(folder, { recursive: true });
});
