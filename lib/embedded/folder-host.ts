import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { notFound, Problem, tooLarge } from '../contract/problem.ts';
import { describeLimit, type Limits, MEGABYTE } from '../contract/settings.ts';
import type { FileContent, FileRequest } from '../sandbox/calls/files.ts';
import type { CallHost } from '../sandbox/host-calls.ts';
import { FolderStore } from '../storage/folder-store.ts';

function refusal(detail: string): Problem {
  return new Problem({ status: 403, code: 'xquery:permission', detail });
}

/** Answers a query's host calls at once, from the folder `root`. It reads, and does nothing else. */
export function folderHost(root: string | undefined, limits: Limits): CallHost {
  if (root !== undefined && !statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
    throw notFound(`The root ${root} is not a folder.`);
  }
  const store = root === undefined ? undefined : new FolderStore(root);

  function readFile({ path, knownEtag }: FileRequest): FileContent | null {
    const info = store?.info(path);
    if (!info) return null;
    if (info.etag === knownEtag) return { etag: knownEtag };
    if (info.size > limits.documentMegabytes * MEGABYTE) {
      throw tooLarge(`${path} is over ${describeLimit(limits, 'documentMegabytes')}.`);
    }
    return { etag: info.etag, bytes: readFileSync(join(root!, path)) };
  }

  function answer(call: string, input: unknown): unknown {
    if (!store) throw refusal('Reading files needs the option "root".');
    if (call === 'readFile') return readFile(input as FileRequest);
    if (call !== 'listFiles') throw refusal('Jobs and HTTP requests need a server.');
    const { prefix, cursor } = input as { prefix: string; cursor?: string };
    return store.page(prefix, cursor);
  }
  return answer as CallHost;
}
