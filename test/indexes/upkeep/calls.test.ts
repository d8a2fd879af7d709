import { expect, test } from 'vitest';
import { indexCalls } from '../../../lib/sandbox/host/index-calls.ts';
import { quietLog as log } from '../../support/server.ts';
import { Bucket, CRASH, through } from './world.ts';

const bytes = new Uint8Array([1, 2, 3]);
const run = (call: keyof typeof indexCalls, input: object, context: object) =>
  indexCalls[call].run(input as never, { log, ...context } as never);

test('only a step of upkeep writes, and only under its own name', async () => {
  const [internal, indexName] = [new Bucket(), 'indexes/objects/k/step'];
  const write = (name: string, context = {}) =>
    run('writeIndex', { name, bytes }, { internal, ...context });
  await expect(write(`${indexName}.0`)).rejects.toThrow('Only a step of upkeep');
  for (const name of ['indexes/manifests/k', `${indexName}/../../../manifests/k`])
    await expect(write(name, { indexName })).rejects.toThrow('its own name');
  await write(`${indexName}.0`, { indexName });
  expect([...internal.stored.keys()]).toEqual([`${indexName}.0`]);
});

test('a query reads nothing else of the internal store', async () => {
  const internal = new Bucket();
  const names = ['indexes/objects/k/s', 'tokens/t', 'indexes/../tokens/t'];
  for (const name of names) await internal.write(name, bytes);
  const ranges = names.map((name) => ({ name, start: 1, length: 2 }));
  expect(await run('readIndex', { ranges }, { internal })).toEqual([bytes.subarray(1), null, null]);
});

test('an outage of the internal store fails no query', async () => {
  const internal = through(new Bucket(), () => Promise.reject(CRASH));
  const ranges = [{ name: 'indexes/objects/k/s', start: 0, length: 1 }];
  expect(await run('openIndex', { database: 'db' }, { internal })).toBeNull();
  expect(await run('readIndex', { ranges }, { internal })).toEqual([null]);
});

test('a folder without an index costs two requests at once', async () => {
  const events: string[] = [];
  const internal = through(new Bucket(), (operation) => {
    events.push('asked');
    return operation().finally(() => events.push('answered'));
  });
  expect(await run('openIndex', { database: 'db' }, { internal })).toBeNull();
  expect(events).toEqual(['asked', 'asked', 'answered', 'answered']);
});
