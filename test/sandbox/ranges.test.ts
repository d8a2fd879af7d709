import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { answerCall } from '../../lib/sandbox/host/calls.ts';
import { MemoryFiles } from '../support/memory-files.ts';

async function open(permission = 'read', more = {}) {
  const files = new MemoryFiles();
  const { etag } = await files.write('a.xml', Buffer.from('0123456789'));
  const { signal } = new AbortController();
  const context = { files, signal, evaluation: { caller: { owner: '', permission } }, ...more };
  const ask = (call, input) => answerCall({ call, input }, context as never, () => {});
  const read = async (start: number, ahead?: boolean) =>
    String(await ask('readRange', { path: 'a.xml', etag, start, length: 4, ahead }));
  return { files, ask, read };
}

test('the next range is fetched ahead, once', async () => {
  const { files, read } = await open();
  const requests = vi.spyOn(files, 'readRange');
  expect(await read(0, true)).toBe('0123');
  await vi.waitFor(() => expect(requests).toHaveBeenCalledTimes(2));
  expect([await read(4, true), await read(8)]).toEqual(['4567', '89']);
  expect(requests.mock.calls.map(([, { start }]) => start)).toEqual([0, 4, 8]);
});

test.each(['changed', 'deleted'])('a range of a file that was %s is refused', async (how) => {
  const { files, read } = await open();
  await read(0, true);
  await (how === 'changed'
    ? files.write('a.xml', Buffer.from('abcdefghij'))
    : files.delete('a.xml'));
  await expect(read(4)).rejects.toMatchObject({ details: { status: 412 } });
});

test('a range needs the permission to read', async () => {
  await expect((await open('none')).read(0)).rejects.toMatchObject({ details: { status: 403 } });
});

test('output waits for its taker, and is refused without one', async () => {
  const output = { folder: '', bytes: Buffer.from('a') };
  const taken: unknown[] = [];
  const onOutput = async (each) => void taken.push(await setImmediate(each));
  await (await open('read', { onOutput })).ask('writeOutput', output);
  expect(taken).toEqual([output]);
  await expect((await open()).ask('writeOutput', output)).rejects.toThrow('nowhere to stream');
});
