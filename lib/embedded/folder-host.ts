import { statSync } from 'node:fs';
import type { CallHost, CallInput, CallName, CallOutput } from '../contract/host-calls.ts';
import { notFound, Problem } from '../contract/problem.ts';
import { listedFile, listedPage, preconditionFailed } from '../storage/file-store.ts';
import { FolderStore } from '../storage/folder-store.ts';

type Answers = { [Name in CallName]?: (input: CallInput<Name>) => CallOutput<Name> };

function fileAnswers(root: string): Answers {
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
    throw notFound(`The root ${root} is not a folder.`);
  }
  const store = new FolderStore(root);
  return {
    statFiles: ({ paths }) =>
      paths.map((path) => store.info(path)).map((info) => (info ? listedFile(info) : null)),
    readFiles: ({ paths, maxBytes }) => paths.map((path) => store.readNow(path, maxBytes) ?? null),
    readRange({ path, etag: ifMatch, start, length }) {
      const bytes = store.readRangeNow(path, { start, length, ifMatch });
      if (!bytes) throw preconditionFailed(path, { ifMatch });
      return bytes;
    },
    statFolder: ({ path }) => store.folders.statNow(path),
    listFolder: (request) => store.folders.listNow(request),
    listFiles: ({ prefix, cursor, sample }) => listedPage(store.page(prefix, cursor, sample)),
    // Only a server keeps indexes.
    openIndex: () => null,
  };
}

/** Answers a query's host calls at once, from the folder `root`. It reads, and does nothing else. */
export function folderHost(root: string | undefined): CallHost {
  const answers = root === undefined ? {} : fileAnswers(root);
  return (call, input) => {
    const answer = answers[call];
    if (answer) return answer(input);
    const detail = 'Files need the option "root". Jobs and HTTP requests need a server.';
    throw new Problem({ status: 403, code: 'xquery:permission', detail });
  };
}
