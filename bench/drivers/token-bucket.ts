import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Tokens } from '../../lib/access/tokens.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { withFolder } from '../with-folder.ts';

/** Runs `use` beside a loopback stand-in for S3, which serves one token's record and nothing else. */
export function withTokenBucket<Result>(
  bucket: string,
  use: (endpoint: string, token: string) => Promise<Result>,
): Promise<Result> {
  return withFolder(async (folder) => {
    const store = new FolderStore(folder);
    const { token } = await new Tokens(store).create('benchmark', 'read');
    const [{ path, etag }] = (await store.list('')).files;
    const record = await store.read(path);
    const server = createServer(({ url }, response) => {
      if (url?.split('?')[0] !== `/${bucket}/${path}`) response.statusCode = 404;
      response.setHeader('etag', `"${etag}"`).end(record?.bytes);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      return await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, token);
    } finally {
      server.close();
    }
  });
}
