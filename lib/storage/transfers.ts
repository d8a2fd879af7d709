import type { Upload, UploadedPart } from './uploads.ts';

export type AnnouncedPart = Omit<UploadedPart, 'etag'>;

export const TRANSFER_SECONDS = 900;

/** Where large answers wait in the internal store. */
export const ANSWERS_PREFIX = 'answers/';

/** Short-lived URLs that need no token, for what is too large to pass through the API. */
export interface Transfers {
  /** A URL to PUT the file `path` to, with that checksum if given. `origin` is the caller's. */
  uploadUrl(path: string, origin: string, crc32?: string): Promise<string>;
  /** A URL to PUT exactly this part to. Its answer has the part's ETag. */
  partUrl(upload: Upload, part: AnnouncedPart, origin: string): Promise<string>;
  /** Whether uploads pass through the server, which then checks them like any other file. */
  readonly checksUploads?: boolean;
  /** Keeps an answer for a while, and gives the URL to GET it from. */
  answerUrl(body: Uint8Array, mediaType: string, origin: string): Promise<string>;
  /** The origins of these URLs, where they are not the API's own. */
  origins?(): Promise<string[]>;
  /** A URL to GET a stored file from. Absent where the server itself can send any size. */
  fileUrl?(path: string, mediaType: string): Promise<string>;
}
