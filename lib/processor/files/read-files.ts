import { cursorAfter } from '../../contract/cursor.ts';
import type { CallHost, FileContent, ListedPage } from '../../contract/host-calls.ts';
import { hasStatus, tooLarge } from '../../contract/problem.ts';
import {
  describeLimit,
  LARGEST_READ_MEGABYTES,
  type Limits,
  MEGABYTE,
} from '../../contract/settings.ts';

/** Sorts after every name in a folder. */
const LAST_CHARACTER = '\u{10ffff}';

/** Null for a missing file. One over the limit for documents is refused by name. */
export function readFile(path: string, host: CallHost, limits: Limits): FileContent | null {
  try {
    return host('readFiles', { paths: [path], maxBytes: limits.documentMegabytes * MEGABYTE })[0];
  } catch (error) {
    if (!hasStatus(error, 413)) throw error;
    const fault =
      limits.documentMegabytes >= LARGEST_READ_MEGABYTES
        ? (error as Error).message
        : `${path} is over ${describeLimit(limits, 'documentMegabytes')}.`;
    throw tooLarge(`${fault} XML of any size can be read record by record, with xqless:records.`);
  }
}

/** The host fetches them side by side. If one is too large, each is asked for alone, to name it. */
export function readFiles(paths: string[], host: CallHost, limits: Limits): (FileContent | null)[] {
  try {
    return host('readFiles', { paths, maxBytes: limits.documentMegabytes * MEGABYTE });
  } catch (error) {
    if (!hasStatus(error, 413)) throw error;
    return paths.map((path) => readFile(path, host, limits));
  }
}

/** The top-level folders. It reads at most one page of each. */
export function topFolders(host: CallHost): string[] {
  const folders = new Set<string>();
  let cursor: string | undefined;
  do {
    const page: ListedPage = host('listFiles', { prefix: '', cursor });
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
}
