import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { FileStore } from '../../lib/storage/file-store.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { directReads } from '../../lib/storage/s3-direct/reads.ts';
import { S3Reader } from '../../lib/storage/s3-reader.ts';
import { S3Store, sdkReads } from '../../lib/storage/s3-store.ts';
import { plainEnvironment, startFauxqs } from '../support/fauxqs.ts';
import { scratchFolder } from '../support/server.ts';

const bytes = (text: string) => Buffer.from(text);
const status = (code: number) => ({ details: { status: code } });

async function openFolder() {
  const folder = scratchFolder();
  return {
    store: new FolderStore(folder),
    // Straight to disk, as a user would copy them in.
    async addMany(paths: string[]) {
      mkdirSync(join(folder, 'many/sub'), { recursive: true });
      for (const path of paths) writeFileSync(join(folder, path), '');
    },
    close: async () => rmSync(folder, { recursive: true }),
  };
}

async function openS3() {
  const fauxqs = await startFauxqs('files');
  const store = new S3Store(fauxqs.s3, 'files');
  return {
    store,
    async addMany(paths: string[]) {
      for (const path of paths) await store.write(path, bytes(''), { ifNoneMatch: '*' });
    },
    endpoint: fauxqs.endpoint,
    close: fauxqs.close,
  };
}

/** Reads fail here if they turn to the SDK, but for the two refusals of a range that are its to explain. */
async function openDirectS3() {
  const { store, endpoint, ...rest } = await openS3();
  const environment = plainEnvironment(endpoint);
  const withoutSdk = directReads(environment, () =>
    Promise.reject(new Error('The SDK was asked.')),
  );
  const reader = new S3Reader(withoutSdk, 'files');
  const rangeReader = new S3Reader(
    directReads(environment, async () => sdkReads(store.client)),
    'files',
  );
  const direct: FileStore = {
    stat: reader.stat.bind(reader),
    read: reader.read.bind(reader),
    list: reader.list.bind(reader),
    readRange: rangeReader.readRange.bind(rangeReader),
    write: store.write.bind(store),
    delete: store.delete.bind(store),
    place: store.place,
  };
  return { ...rest, store: direct };
}

describe.each([
  ['a folder', openFolder],
  ['S3', openS3],
  ['S3, read directly', openDirectS3],
])('the file store on %s', (_name, open) => {
  let opened: Awaited<ReturnType<typeof open>>;
  let store: FileStore;
  const text = async (path: string) => Buffer.from((await store.read(path))!.bytes).toString();
  beforeAll(async () => {
    opened = await open();
    store = opened.store;
  });
  afterAll(() => opened.close());

  test('reads a range of one version', async () => {
    const { etag } = await store.write('range.txt', bytes('0123456789'));
    const read = async (range) =>
      Buffer.from((await store.readRange('range.txt', range))!).toString();
    expect(await read({ start: 2, length: 3, ifMatch: etag })).toBe('234');
    expect(await read({ start: 8, length: 5 })).toBe('89');
    expect(await read({ start: 10, length: 5 })).toBe('');
    expect(await store.readRange('no-range.txt', { start: 0, length: 1 })).toBeUndefined();
    await store.write('range.txt', bytes('another version'));
    await expect(read({ start: 2, length: 3, ifMatch: etag })).rejects.toMatchObject(status(412));
  });

  test('keeps bytes unchanged, and gives each version an ETag', async () => {
    const content = Uint8Array.from({ length: 300_000 }, (_, index) => index % 256);
    const first = await store.write('a/b.bin', content);
    expect(first.created).toBe(true);
    const file = await store.read('a/b.bin');
    expect(Buffer.compare(file!.bytes, content)).toBe(0);
    expect(await store.stat('a/b.bin')).toMatchObject({ size: 300_000, etag: first.etag });
    expect(file!.etag).toBe(first.etag);
    const second = await store.write('a/b.bin', content.toReversed());
    expect(second.created).toBe(false);
    expect(second.etag).not.toBe(first.etag);
    await expect(store.read('a/b.bin', 1000)).rejects.toMatchObject(status(413));
  });

  test('a sample has a few files from any depth, or is the whole empty listing', async () => {
    const paths = ['few/a/b/1', 'few/a/2', 'few/c/3'];
    for (const path of paths) await store.write(path, bytes('x'));
    const { files } = await store.list('few/', undefined, 2);
    expect(paths.filter((path) => files.some((file) => file.path === path))).toHaveLength(2);
    expect(await store.list('few/none/', undefined, 2)).toEqual({ files: [] });
    for (const path of paths) await store.delete(path);
  });

  test('treats a missing file and a folder as absent', async () => {
    await store.write('folder/file', bytes('x'));
    for (const path of ['none', 'folder', 'folder/file/below']) {
      expect(await store.stat(path)).toBeUndefined();
      expect(await store.read(path)).toBeUndefined();
    }
    await store.delete('folder/file');
    await store.delete('folder/file');
    expect((await store.list('folder')).files).toEqual([]);
    expect((await store.write('folder', bytes('now a file'))).created).toBe(true);
  });

  test('refuses writes and deletes whose condition fails, and keeps the file', async () => {
    const { etag } = await store.write('c', bytes('old'), { ifNoneMatch: '*' });
    for (const condition of [{ ifNoneMatch: '*' }, { ifNoneMatch: etag }, { ifMatch: 'other' }]) {
      await expect(store.write('c', bytes('new'), condition)).rejects.toMatchObject(status(412));
      await expect(store.delete('c', condition)).rejects.toMatchObject(status(412));
    }
    for (const ifMatch of [etag, '*']) {
      await expect(store.write('absent', bytes(''), { ifMatch })).rejects.toMatchObject(
        status(412),
      );
    }
    expect(await text('c')).toBe('old');
    await store.write('c', bytes('new'), { ifMatch: etag });
    const last = await store.write('c', bytes('newer'), { ifMatch: '*' });
    await store.delete('c', { ifMatch: last.etag });
    expect(await store.stat('c')).toBeUndefined();
  });

  test('lets one of ten racing conditional writes win', async () => {
    const { etag } = await store.write('race', bytes('start'));
    const outcomes = await Promise.allSettled(
      Array.from({ length: 10 }, (_, n) => store.write('race', bytes(`${n}`), { ifMatch: etag })),
    );
    const states = outcomes.map((outcome) => outcome.status);
    expect(states.filter((state) => state === 'fulfilled')).toHaveLength(1);
    expect(await text('race')).toBe(String(states.indexOf('fulfilled')));
  });

  test('takes Unicode names, and lists in the order of their bytes', async () => {
    const paths = ['u/a b+c&d.xml', 'u/a-b', 'u/a/b', 'u/a0', 'u/größe.xml', 'u/請求書.xml'];
    for (const path of paths.toReversed()) await store.write(path, bytes(path));
    expect((await store.list('u/')).files.map((file) => file.path)).toEqual(paths);
    expect((await store.list('u/a')).files).toHaveLength(4);
    for (const path of paths) expect(await text(path)).toBe(path);
  });

  test('pages past 1,000 files', async () => {
    const paths = Array.from({ length: 1100 }, (_, n) => `many/${n % 2 ? 'sub/' : ''}${1000 + n}`);
    await opened.addMany(paths);
    const first = await store.list('many/');
    const second = await store.list('many/', first.cursor);
    expect(first.files).toHaveLength(1000);
    expect(second.cursor).toBeUndefined();
    expect([...first.files, ...second.files].map((file) => file.path)).toEqual(paths.toSorted());
    await expect(store.list('many/', '!')).rejects.toMatchObject(status(400));
  });

  test.each([
    '../x',
    'a/../../x',
    '/etc/x',
    'a//b',
    'a/',
    '',
    '.',
    'a\\b',
    'a\0',
    'a/.%0123abcd-draft',
    'é'.repeat(600),
  ])('refuses the path %j', async (path) => {
    await expect(store.write(path, bytes('x'))).rejects.toMatchObject(status(400));
    await expect(store.read(path)).rejects.toMatchObject(status(400));
    await expect(store.delete(path)).rejects.toMatchObject(status(400));
  });
});

describe('a folder alone', () => {
  const outer = scratchFolder();
  const root = join(outer, 'root');
  const store = new FolderStore(root);
  afterAll(() => rmSync(outer, { recursive: true }));

  test('follows neither links nor prefixes out of the tree', async () => {
    writeFileSync(join(outer, 'secret'), 'secret');
    symlinkSync(outer, join(root, 'link'));
    expect(await store.read('link/secret')).toBeUndefined();
    for (const prefix of ['', 'link/', '../']) expect((await store.list(prefix)).files).toEqual([]);
    await expect(store.write('link/new', bytes(''))).rejects.toMatchObject(status(400));
    expect(readdirSync(outer)).toEqual(['root', 'secret']);
  });

  test('explains what a disk cannot hold, and leaves no draft behind', async () => {
    await store.write('d/file', bytes(''));
    await expect(store.write('d', bytes(''))).rejects.toMatchObject(status(409));
    await expect(store.write('d/file/x', bytes(''))).rejects.toMatchObject(status(409));
    await expect(store.write(`d/${'x'.repeat(300)}`, bytes(''))).rejects.toMatchObject(status(400));
    expect(readdirSync(join(root, 'd'))).toEqual(['file']);
  });
});
