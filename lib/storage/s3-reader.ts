import type { Readable } from 'node:stream';
import type { GetObjectRequest } from '@aws-sdk/client-s3';
import { cursorAfter } from '../contract/cursor.ts';
import { checkPath, pathFault } from '../contract/paths.ts';
import { Problem, unavailable } from '../contract/problem.ts';
import {
  type ByteRange,
  type FileInfo,
  type FilePage,
  fileTooLarge,
  PAGE_SIZE,
  pathOfCursor,
  preconditionFailed,
  type StoredFile,
} from './file-store.ts';
import { countBytes, countRequest } from './meter.ts';
import { failure, isMissingKey, statusOf } from './s3-errors.ts';
import { unquote, WRITE_ID } from './s3-objects.ts';
import type { Listing, S3Reads } from './s3-reads.ts';
import { checksumOf } from './uploads.ts';

/** For a body that is cut short or damaged, which the SDK does not retry itself. */
const ATTEMPTS = 3;

/** The reading half of a store whose keys are the paths. A listing reports other keys as skipped. */
export class S3Reader {
  readonly bucket: string;
  readonly #reads: S3Reads;

  constructor(reads: S3Reads, bucket: string) {
    this.#reads = reads;
    this.bucket = bucket;
  }

  async stat(path: string, versionId?: string): Promise<FileInfo | undefined> {
    try {
      const object = { ...this.#object(path), VersionId: versionId };
      const head = await this.#request().head(object);
      return describe(path, head.ContentLength, head);
    } catch (error) {
      if (isMissingKey(error)) return undefined;
      throw failure(`look up ${path}`, error);
    }
  }

  read(path: string, maxBytes = Infinity, versionId?: string): Promise<StoredFile | undefined> {
    return this.#get(path, { VersionId: versionId }, maxBytes);
  }

  async readRange(path: string, range: ByteRange): Promise<Uint8Array | undefined> {
    const { start, length, ifMatch } = range;
    const request = {
      Range: `bytes=${start}-${start + length - 1}`,
      IfMatch: ifMatch && `"${ifMatch}"`,
      VersionId: range.versionId,
    };
    try {
      return (await this.#get(path, request))?.bytes;
    } catch (error) {
      const status = statusOf((error as Error).cause ?? error);
      if (status === 416) return new Uint8Array();
      throw status === 412 ? preconditionFailed(path, range) : error;
    }
  }

  async list(prefix: string, cursor?: string, sample?: number): Promise<FilePage> {
    try {
      const { Contents: objects = [], IsTruncated } = await this.#nextPage(prefix, cursor, sample);
      const listed = objects.map((object) => describe(object.Key ?? '', object.Size, object));
      const page = pageOf(listed);
      // The few keys of a sample may all be markers of folders.
      if (sample && IsTruncated && page.files.length === 0) return await this.list(prefix, cursor);
      const last = listed.at(-1);
      return IsTruncated && last ? { ...page, cursor: cursorAfter(last.path) } : page;
    } catch (error) {
      throw failure('list files', error);
    }
  }

  async #get(
    path: string,
    request: Pick<GetObjectRequest, 'VersionId' | 'Range' | 'IfMatch'>,
    maxBytes = Infinity,
  ): Promise<StoredFile | undefined> {
    for (let attempt = 1; ; attempt++) {
      let answered = false;
      try {
        const object = await this.#request().get({ ...this.#object(path), ...request });
        answered = true;
        const info = describe(path, object.ContentLength, object);
        const body = object.Body as Readable;
        if (info.size <= maxBytes)
          return { ...info, bytes: countBytes(await collect(body, info.size, object.crc32)) };
        body.destroy();
        throw fileTooLarge(path, info.size, maxBytes);
      } catch (error) {
        if (isMissingKey(error)) return undefined;
        const cutShort = answered && !(error instanceof Problem);
        if (!cutShort || attempt === ATTEMPTS) throw failure(`read ${path}`, error);
      }
    }
  }

  /** A truncated page may hold no key, and a cursor is made from the last key. */
  async #nextPage(prefix: string, cursor?: string, maxKeys = PAGE_SIZE): Promise<Listing> {
    let token: string | undefined;
    for (;;) {
      const page = await this.#request().list({
        Bucket: this.bucket,
        Prefix: prefix,
        StartAfter: cursor ? pathOfCursor(cursor) : undefined,
        ContinuationToken: token,
        MaxKeys: maxKeys,
      });
      if (!page.IsTruncated || page.Contents?.length) return page;
      token = page.NextContinuationToken;
      if (!token) throw unavailable('S3 cut a listing short, and gave no way to go on.');
    }
  }

  #request(): S3Reads {
    countRequest();
    return this.#reads;
  }

  #object(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: checkPath(path) };
  }
}

function pageOf(objects: FileInfo[]): FilePage {
  const page: FilePage = { files: [] };
  for (const object of objects) {
    const { path, size } = object;
    const reason = pathFault(path);
    const isFolderMarker = path.endsWith('/') && size === 0;
    if (!reason) page.files.push(object);
    else if (!isFolderMarker) (page.skipped ??= []).push({ path, reason });
  }
  return page;
}

function describe(
  path: string,
  size: number | undefined,
  object: { ETag?: string; LastModified?: Date; Metadata?: Record<string, string> },
): FileInfo {
  const modified = object.LastModified ?? new Date(0);
  const writeId = object.Metadata?.[WRITE_ID];
  return {
    path,
    size: size ?? 0,
    etag: unquote(object.ETag),
    modified,
    ...(writeId && { writeId }),
  };
}

/** Fills one buffer, so that a large document is never held twice. */
async function collect(body: Readable, size: number, crc32?: string): Promise<Uint8Array> {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  if (filled < size) throw new RangeError(`The body ended after ${filled} of ${size} bytes.`);
  if (crc32 && crc32 !== checksumOf(bytes)) throw new Error('The body fails its checksum.');
  return bytes;
}
