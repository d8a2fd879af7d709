/** Calls about many files at once. The host makes their requests concurrently. */
import { mapConcurrently } from '../../storage/concurrently.ts';
import { cursorAfter } from '../../storage/file-store.ts';
import type { CallHandler } from '../host-calls.ts';
import { type FileContent, fileCalls } from './files.ts';

/** Sorts after every name in a folder. */
const LAST_CHARACTER = '\u{10ffff}';

const readFiles: CallHandler<{ paths: string[] }, (FileContent | null)[]> = {
  needs: ({ paths }) => ['read', `Reading ${paths[0]}`],
  run: ({ paths }, context) =>
    mapConcurrently(paths, (path) => fileCalls.readFile.run({ path }, context)),
};

/** An ETag for each file, or null if it is missing. */
const readVersions: CallHandler<{ paths: string[] }, (string | null)[]> = {
  needs: ({ paths }) => ['read', `Reading ${paths[0]}`],
  run: ({ paths }, { files }) =>
    mapConcurrently(paths, async (path) => (await files.stat(path))?.etag ?? null),
};

/** The top-level folders. It reads at most one page of each. */
const listFolders: CallHandler<null, string[]> = {
  needs: () => ['read', 'Listing the folders'],
  async run(_input, { files, signal }) {
    const folders = new Set<string>();
    let cursor: string | undefined;
    do {
      signal.throwIfAborted();
      const page = await files.list('', cursor);
      let last: string | undefined;
      for (const { path } of page.files) {
        last = path.includes('/') ? path.slice(0, path.indexOf('/')) : undefined;
        if (last !== undefined) folders.add(last);
      }
      const pastFolder = cursorAfter(`${last}/${LAST_CHARACTER}`);
      cursor =
        page.cursor && (last === undefined || cursor === pastFolder ? page.cursor : pastFolder);
    } while (cursor);
    return Array.from(folders).sort();
  },
};

export const folderCalls = { readFiles, readVersions, listFolders };
