import { hasStatus, tooLarge } from '../../contract/problem.ts';
import { MEGABYTE, describeLimit } from '../../contract/settings.ts';
import type { CallHandler } from '../host-calls.ts';

export interface FileRequest {
  path: string;
  /** The version that the worker has cached. */
  knownEtag?: string;
}

/** Null for a missing file; no bytes if the worker's version is current. */
export type FileReply = { etag: string; bytes?: Uint8Array } | null;

const readFile: CallHandler<FileRequest, FileReply> = {
  needs: ({ path }) => ['read', `Reading ${path}`],
  async run({ path, knownEtag }, { files, settings }) {
    if (knownEtag !== undefined) {
      const info = await files.stat(path);
      if (!info) return null;
      if (info.etag === knownEtag) return { etag: knownEtag };
    }
    try {
      const file = await files.read(path, settings.documentMegabytes * MEGABYTE);
      return file ? { etag: file.etag, bytes: file.bytes } : null;
    } catch (error) {
      if (!hasStatus(error, 413)) throw error;
      throw tooLarge(`${path} is over ${describeLimit(settings, 'documentMegabytes')}.`);
    }
  },
};

export const fileCalls = { readFile };
