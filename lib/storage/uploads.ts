/** Files that are written in parts, by any number of processes, and appear whole or not at all. */
import { crc32 } from 'node:zlib';
import { badRequest, Problem, tooLarge } from '../contract/problem.ts';

/** S3's limits. A folder takes smaller parts too. The last part may have any size. */
export const SMALLEST_PART_BYTES = 5 * 2 ** 20;
export const MOST_PARTS = 10_000;

/** Plain data, with which another process can go on. It is given up after a day. */
export interface Upload {
  format: 1;
  path: string;
  id: string;
  writeId: string;
}

export interface PartPlace {
  /** From 1, without gaps. */
  number: number;
  /** The sum of the sizes of the parts before it. */
  start: number;
}

export interface UploadedPart extends PartPlace {
  size: number;
  etag: string;
  /** As S3 writes it. */
  crc32: string;
}

/**
 * As the content of a `write` to the upload's path, it completes the upload. That write can be
 * repeated. Parts that are not named are dropped, and a named one that was replaced is status 409.
 */
export interface UploadedParts {
  upload: Upload;
  parts: UploadedPart[];
}

/** An upload that was aborted, completed or given up is status 410. */
export interface Uploads {
  begin(path: string, options?: { writeId?: string }): Promise<Upload>;
  /** Replaces an earlier part of that number. */
  putPart(upload: Upload, place: PartPlace, bytes: Uint8Array): Promise<UploadedPart>;
  /** What completing would store, or undefined if the upload has ended. A bucket cannot show it. */
  read?(content: UploadedParts): Promise<Uint8Array | undefined>;
  /** Succeeds also if the upload has ended. */
  abort(upload: Upload): Promise<void>;
}

export function uploadsOf({ uploads }: { uploads?: Uploads }): Uploads {
  if (!uploads) throw badRequest('Files cannot be written in parts here.');
  return uploads;
}

export function encodeChecksum(checksum: number): string {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(checksum);
  return bytes.toString('base64');
}

export function checksumOf(bytes: Uint8Array): string {
  return encodeChecksum(crc32(bytes));
}

export function checkPlace({ path }: Upload, { number }: PartPlace): void {
  if (number > MOST_PARTS) throw tooLarge(`${path} would have more than ${MOST_PARTS} parts.`);
}

/** Gives the size of the whole. */
export function checkParts(path: string, { upload, parts }: UploadedParts): number {
  if (upload.path !== path) throw badRequest(`The upload is for ${upload.path}, not for ${path}.`);
  if (parts.length === 0) throw badRequest(`The upload of ${path} needs at least one part.`);
  let size = 0;
  for (const [index, part] of parts.entries()) {
    if (part.number !== index + 1 || part.start !== size)
      throw badRequest(`Part ${index + 1} of ${path}, from byte ${size}, is missing.`);
    size += part.size;
  }
  return size;
}

export function uploadEnded({ path }: Upload): Problem {
  const detail = `The upload of ${path} has ended or was given up. Start it again.`;
  return new Problem({ status: 410, code: 'xqless:upload', detail });
}

export function partsDiffer({ path }: Upload): Problem {
  const detail = `A part of ${path} is missing, or is not the one that was named.`;
  return new Problem({ status: 409, code: 'xqless:upload', detail });
}
