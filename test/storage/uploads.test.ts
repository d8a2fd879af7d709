import { readdirSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { FileStore } from '../../lib/storage/file-store.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { observed } from '../../lib/storage/observed.ts';
import { S3Store } from '../../lib/storage/s3-store.ts';
import { SMALLEST_PART_BYTES, uploadsOf } from '../../lib/storage/uploads.ts';
import { startFauxqs } from '../support/fauxqs.ts';
import { scratchFolder } from '../support/server.ts';

const status = (code: number) => ({ details: { status: code } });
const FIRST = { number: 1, start: 0 };

async function openFolder() {
  const folder = scratchFolder();
  return {
    connect: () => new FolderStore(folder),
    close: () => rmSync(folder, { recursive: true }),
  };
}

async function openS3() {
  const { s3, close } = await startFauxqs('files');
  return { connect: () => new S3Store(s3, 'files'), close };
}

async function inOnePart(store: FileStore, path: string, text: string) {
  const upload = await uploadsOf(store).begin(path);
  return { upload, parts: [await uploadsOf(store).putPart(upload, FIRST, Buffer.from(text))] };
}

describe.each([
  ['a folder', openFolder],
  ['S3', openS3],
])('an upload to %s', (_name, open) => {
  let opened: Awaited<ReturnType<typeof open>>;
  let store: FileStore;
  const text = async (path: string) => Buffer.from((await store.read(path))!.bytes).toString();
  beforeAll(async () => {
    opened = await open();
    store = opened.connect();
  });
  afterAll(() => opened.close());

  test('is continued by another store, and appears only when it is completed', async () => {
    const [head, tail] = [Buffer.alloc(SMALLEST_PART_BYTES, 'head'), Buffer.from('tail')];
    const upload = JSON.parse(JSON.stringify(await uploadsOf(store).begin('out/a.txt')));
    const second = await uploadsOf(store).putPart(upload, { number: 2, start: head.length }, tail);
    const changes: unknown[] = [];
    const other = observed(opened.connect(), { changed: (...change) => void changes.push(change) });
    const content = {
      upload,
      parts: [await uploadsOf(other).putPart(upload, FIRST, head), second],
    };
    expect((await store.list('out/')).files).toEqual([]);

    const { etag, created } = await other.write('out/a.txt', content, { ifNoneMatch: '*' });
    expect([created, changes]).toEqual([true, [['out/a.txt', etag]]]);
    expect(Buffer.concat([head, tail]).equals((await store.read('out/a.txt'))!.bytes)).toBe(true);
    expect((await store.write('out/a.txt', content, { ifNoneMatch: '*' })).etag).toBe(etag);
  });

  test('outlives a condition that does not hold', async () => {
    const { etag } = await store.write('b.txt', Buffer.from('old'));
    const content = await inOnePart(store, 'b.txt', 'new');
    await expect(store.write('b.txt', content, { ifNoneMatch: '*' })).rejects.toMatchObject(
      status(412),
    );
    expect(await text('b.txt')).toBe('old');
    await store.write('b.txt', content, { ifMatch: etag });
    expect(await text('b.txt')).toBe('new');
  });

  test('refuses a part that was replaced, and drops those that are not named', async () => {
    const { upload, parts } = await inOnePart(store, 'c.txt', 'the first try');
    const again = await uploadsOf(store).putPart(upload, FIRST, Buffer.from('second'));
    await uploadsOf(store).putPart(upload, { number: 2, start: 6 }, Buffer.from('more'));
    await expect(store.write('c.txt', { upload, parts })).rejects.toMatchObject(status(409));
    await store.write('c.txt', { upload, parts: [again] });
    expect(await text('c.txt')).toBe('second');
  });

  test('ends when it is aborted', async () => {
    const content = await inOnePart(store, 'd.txt', 'text');
    await uploadsOf(store).abort(content.upload);
    await uploadsOf(store).abort(content.upload);
    await expect(store.write('d.txt', content)).rejects.toMatchObject(status(410));
    expect(await store.stat('d.txt')).toBeUndefined();
  });
});

test('a folder sweeps an upload only once it has been idle for a day', async () => {
  const folder = scratchFolder();
  const store = new FolderStore(folder);
  await inOnePart(store, 'out/a.txt', 'text');
  const idleFor = (hours: number) => {
    const time = new Date(Date.now() - hours * 3_600_000);
    utimesSync(join(folder, 'out', readdirSync(join(folder, 'out'))[0]), time, time);
    store.sweep();
    return readdirSync(folder);
  };
  expect([idleFor(23), idleFor(25)]).toEqual([['out'], []]);
  rmSync(folder, { recursive: true });
});
