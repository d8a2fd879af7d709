import { expect, test } from 'vitest';
import { Tokens } from '../../lib/access/tokens.ts';
import { ADMIN } from '../../lib/contract/permission.ts';
import { firstAdminToken } from '../../lib/local/admin-token.ts';
import { Cloud } from '../jobs/simulation/cloud.ts';
import { MemoryFiles } from '../support/memory-files.ts';

const LATER = { details: { status: 503, detail: expect.stringContaining('a later release') } };

function rewriteRows(table, prefix) {
  const rows = [...table.stored.values()].filter((row) => row.partition.startsWith(prefix));
  expect(rows).not.toEqual([]);
  for (const row of rows) row.format++;
}

function rewriteFiles(store) {
  for (const file of store.stored.values()) {
    const record = JSON.parse(file.bytes);
    file.bytes = Buffer.from(JSON.stringify({ ...record, format: record.format + 1 }));
  }
}

async function ranJob(query, options = {}) {
  const cloud = new Cloud();
  const request = { source: { query }, bindings: {}, options };
  const id = await cloud.call((jobs) => jobs.creator.create(ADMIN, request));
  await cloud.clock.advance(30_000);
  return { cloud, ask: (method) => cloud.call((jobs) => jobs.service[method](ADMIN, id)) };
}

test.each([
  ['job#', 'details'],
  ['runs#', 'runs'],
])('a row under %s from a later release is refused', async (prefix, method) => {
  const { cloud, ask } = await ranJob('1', { interval: 'PT1S', end: 'PT20S' });
  rewriteRows(cloud.table, prefix);
  await expect(ask(method)).rejects.toMatchObject(LATER);
});

test('a large query from a later release is refused', async () => {
  const { cloud, ask } = await ranJob('1'.padEnd(10_000));
  rewriteFiles(cloud.internal);
  await expect(ask('details')).rejects.toMatchObject(LATER);
});

test('a trigger from a later release is neither read nor overwritten', async () => {
  const cloud = new Cloud();
  const put = () => cloud.call((jobs) => jobs.triggers.put(ADMIN, 'in', { uri: 'in.xq' }));
  await put();
  rewriteRows(cloud.table, 'triggers');
  await expect(cloud.call((jobs) => jobs.triggers.list(ADMIN))).rejects.toMatchObject(LATER);
  await expect(put()).rejects.toMatchObject(LATER);
});

test('tokens from a later release are refused', async () => {
  const store = new MemoryFiles();
  const { token } = await new Tokens(store).create('reports', 'read');
  await (await firstAdminToken(store, undefined)).keep();
  rewriteFiles(store);
  await expect(new Tokens(store).authenticate(`Bearer ${token}`)).rejects.toMatchObject(LATER);
  await expect(firstAdminToken(store, undefined)).rejects.toMatchObject(LATER);
});
