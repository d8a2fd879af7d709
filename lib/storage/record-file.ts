import type { FileVersion } from '../contract/exports.ts';
import { waysIntoArchives } from '../contract/paths.ts';
import type { FileStore } from './file-store.ts';

/** The file whose records a path names. The path may go on into an archive. */
export async function findRecordFile(
  files: Pick<FileStore, 'stat'>,
  path: string,
): Promise<FileVersion | undefined> {
  const file = await files.stat(path);
  if (file) return { path, etag: file.etag, size: file.size };
  for (const { archive, entry } of waysIntoArchives(path)) {
    const found = await files.stat(archive);
    if (found) return { path: archive, etag: found.etag, size: found.size, entry };
  }
  return undefined;
}
