import { orderOf } from '../../contract/cursor.ts';
import type {
  CallHost,
  CallInput,
  CallName,
  CallOutput,
  ListedFile,
  ListedPage,
} from '../../contract/host-calls.ts';
import { isPendingVersion, type PendingFile, type PendingWrites } from './pending-writes.ts';

type Answers = {
  [Name in CallName]?: (input: CallInput<Name>, host: CallHost) => CallOutput<Name>;
};

function orderOfCursor(cursor: string): string {
  return Buffer.from(cursor, 'base64url').toString('latin1');
}

function listed({ path, etag, size, modified }: PendingFile): ListedFile {
  return { path, etag, size, modified };
}

/** The host as it would answer if the pending writes were stored. */
export function overlay(
  host: CallHost,
  pending: PendingWrites,
  isListed: (path: string, prefix: string) => boolean,
): CallHost {
  const { files } = pending;

  function merged<Answer>(
    paths: string[],
    ofStored: (paths: string[]) => (Answer | null)[],
    ofPending: (file: PendingFile) => Answer | null,
  ): (Answer | null)[] {
    const others = paths.filter((path) => !files.has(path));
    const stored = others.length > 0 ? ofStored(others) : [];
    let next = 0;
    return paths.map((path) => {
      const file = files.get(path);
      return file === undefined ? stored[next++] : file && ofPending(file);
    });
  }

  function mergedPage(page: ListedPage, { prefix, cursor }: CallInput<'listFiles'>): ListedPage {
    const after = cursor ? orderOfCursor(cursor) : '';
    const last = page.cursor && orderOfCursor(page.cursor);
    const all = page.files.filter(({ path }) => !files.has(path));
    for (const file of files.values()) {
      if (!file || !isListed(file.path, prefix)) continue;
      const order = orderOf(file.path);
      if (order > after && (!last || order <= last)) all.push(listed(file));
    }
    const ordered = all.map((file) => ({ file, order: orderOf(file.path) }));
    ordered.sort((left, right) => (left.order < right.order ? -1 : 1));
    return { ...page, files: ordered.map(({ file }) => file) };
  }

  const answers: Answers = {
    statFiles: (input, ask) =>
      merged(input.paths, (paths) => ask('statFiles', { ...input, paths }), listed),
    readFiles: (input, ask) =>
      merged(
        input.paths,
        (paths) => ask('readFiles', { ...input, paths }),
        (file) => pending.read(file, input.maxBytes),
      ),
    readRange: (input, ask) =>
      files.has(input.path) ? pending.readRange(input, ask) : ask('readRange', input),
    listFiles(input, ask) {
      // An empty first page must mean an empty folder, also if a whole page has been deleted.
      for (let request = input; ;) {
        const stored = ask('listFiles', request);
        const page = mergedPage(stored, request);
        const wasSample = request.sample !== undefined && stored.files.length > 0;
        if (page.files.length > 0 || (!wasSample && (page.skipped || !page.cursor))) return page;
        request = { prefix: input.prefix, cursor: wasSample ? undefined : page.cursor };
      }
    },
    readSnapshot: (input, ask) =>
      isPendingVersion(input.etag) ? null : ask('readSnapshot', input),
    storeSnapshot: (input, ask) =>
      isPendingVersion(input.etag) ? null : ask('storeSnapshot', input),
  };

  return (call, input, permission) => {
    const answer = answers[call];
    if (!answer) return host(call, input, permission);
    return answer(input, (name, given) => host(name, given, permission));
  };
}
