import { randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import type {
  CopyObjectRequest,
  GetObjectRequest,
  ListObjectsV2Output,
  S3ClientConfig,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { cursorAfter } from '../contract/cursor.ts';
import { checkPath, pathFault } from '../contract/paths.ts';
import { hasStatus, Problem, tooLarge, unavailable } from '../contract/problem.ts';
import {
  type ByteRange,
  type Content,
  type FileInfo,
  type FilePage,
  type FileStore,
  fileTooLarge,
  holds,
  type Original,
  PAGE_SIZE,
  pathOfCursor,
  type Place,
  preconditionFailed,
  type StoredFile,
  type WriteCondition,
  type WriteOptions,
} from './file-store.ts';
import { countBytes, countRequest } from './meter.ts';
import { failure, isMissingKey, statusOf } from './s3-errors.ts';
import { unquote, WRITE_ID } from './s3-objects.ts';
import { S3Uploads } from './s3-uploads.ts';
import { checkParts, checksumOf, type UploadedParts } from './uploads.ts';

/** For the failures that the SDK does not retry itself: a body cut short, and a write race. */
const ATTEMPTS = 3;

const LARGEST_COPY_BYTES = 5 * 2 ** 30;

export function createS3Client(config: S3ClientConfig = {}): S3Client {
  return new S3Client({
    // By default the SDK signs an empty body's checksum into presigned uploads.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 3000, socketTimeout: 10_000 },
    ...config,
  });
}

/** A bucket whose keys are the paths. A listing reports other keys as skipped. */
export class S3Store implements FileStore {
  readonly client: S3Client;
  readonly bucket: string;
  readonly place: Place;
  readonly uploads: S3Uploads;

  constructor(client: S3Client, bucket: string) {
    this.client = client;
    this.bucket = bucket;
    this.place = { kind: 'bucket', name: bucket };
    this.uploads = new S3Uploads(client, bucket);
  }

  async stat(path: string, versionId?: string): Promise<FileInfo | undefined> {
    try {
      const object = { ...this.#object(path), VersionId: versionId };
      const head = await this.#request().send(new HeadObjectCommand(object));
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

  async write(
    path: string,
    content: Content | UploadedParts,
    { writeId = randomUUID(), ...condition }: WriteOptions = {},
  ): Promise<{ etag: string; created: boolean }> {
    if ('upload' in content) return this.#complete(path, content, condition);
    const { ifMatch, ifNoneMatch } = await this.#expressible(path, condition);
    const created = ifNoneMatch ? true : ifMatch ? false : !(await this.stat(path));
    const put = {
      ...this.#object(path),
      IfMatch: ifMatch && `"${ifMatch}"`,
      IfNoneMatch: ifNoneMatch,
      Metadata: { [WRITE_ID]: writeId },
    };
    const etag = await this.#change(path, condition, {
      send: () =>
        content instanceof Uint8Array ? this.#put(put, content) : this.#copy(put, content),
      ifLanded: (found) => (found?.writeId === writeId ? found.etag : undefined),
    });
    return { etag, created };
  }

  async delete(path: string, condition: WriteCondition = {}): Promise<void> {
    const { ifMatch, ifNoneMatch } = await this.#pin(path, condition);
    if (ifNoneMatch) return;
    const object = { ...this.#object(path), IfMatch: ifMatch && `"${ifMatch}"` };
    await this.#change<object>(path, condition, {
      send: () => this.#request().send(new DeleteObjectCommand(object)),
      ifLanded: (found) => (found ? undefined : {}),
    });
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
        const object = await this.#request().send(
          new GetObjectCommand({ ...this.#object(path), ...request }),
        );
        answered = true;
        const info = describe(path, object.ContentLength, object);
        const body = object.Body as Readable;
        if (info.size <= maxBytes)
          return { ...info, bytes: countBytes(await collect(body, info.size)) };
        body.destroy();
        throw fileTooLarge(path, info.size, maxBytes);
      } catch (error) {
        if (isMissingKey(error)) return undefined;
        const cutShort = answered && !(error instanceof Problem);
        if (!cutShort || attempt === ATTEMPTS) throw failure(`read ${path}`, error);
      }
    }
  }

  async #complete(
    path: string,
    content: UploadedParts,
    condition: WriteCondition,
  ): Promise<{ etag: string; created: boolean }> {
    checkParts(path, content);
    const ifLanded = (found: FileInfo | undefined): string | undefined =>
      found?.writeId === content.upload.writeId ? found.etag : undefined;
    const before = await this.stat(path);
    if (before && ifLanded(before)) return { etag: before.etag, created: false };
    const { ifMatch, ifNoneMatch } = await this.#expressible(path, condition);
    const headers = { IfMatch: ifMatch && `"${ifMatch}"`, IfNoneMatch: ifNoneMatch };
    const send = (): Promise<string> =>
      this.uploads.complete(content, headers).catch(async (error: unknown) => {
        // A request that is repeated may find that the first one has ended the upload.
        const etag = hasStatus(error, 410) && ifLanded(await this.stat(path));
        if (!etag) throw error;
        return etag;
      });
    return { etag: await this.#change(path, condition, { send, ifLanded }), created: !before };
  }

  async #put(target: Target, bytes: Uint8Array): Promise<string> {
    // A bucket with Object Lock takes no write without a checksum.
    const put = { ...target, Body: countBytes(bytes), ChecksumCRC32: checksumOf(bytes) };
    return unquote((await this.#request().send(new PutObjectCommand(put))).ETag);
  }

  async #copy(target: Target, { place, path, etag }: Original): Promise<string> {
    const command = new CopyObjectCommand({
      ...target,
      CopySource: [place.name, ...path.split('/')].map(encodeURIComponent).join('/'),
      CopySourceIfMatch: `"${etag}"`,
      MetadataDirective: 'REPLACE',
      // Copying tags would take two more permissions.
      TaggingDirective: 'REPLACE',
      ChecksumAlgorithm: 'CRC32',
    });
    try {
      return unquote((await this.#request().send(command)).CopyObjectResult?.ETag);
    } catch (error) {
      const source =
        statusOf(error) === 400 && (await new S3Store(this.client, place.name).stat(path));
      if (!source || source.size <= LARGEST_COPY_BYTES) throw error;
      throw tooLarge(`${path} is over 5 GiB, the most that S3 copies in one piece.`);
    }
  }

  /** A truncated page may hold no key, and a cursor is made from the last key. */
  async #nextPage(
    prefix: string,
    cursor?: string,
    maxKeys = PAGE_SIZE,
  ): Promise<ListObjectsV2Output> {
    let token: string | undefined;
    for (;;) {
      const page = await this.#request().send(
        new ListObjectsV2Command({
          Bucket: this.bucket,
          Prefix: prefix,
          StartAfter: cursor ? pathOfCursor(cursor) : undefined,
          ContinuationToken: token,
          MaxKeys: maxKeys,
        }),
      );
      if (!page.IsTruncated || page.Contents?.length) return page;
      token = page.NextContinuationToken;
      if (!token) throw unavailable('S3 cut a listing short, and gave no way to go on.');
    }
  }

  /** The client, for one request. */
  #request(): S3Client {
    countRequest();
    return this.client;
  }

  #object(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: checkPath(path) };
  }

  /** A PUT takes only `If-Match: etag` or `If-None-Match: *`. */
  async #expressible(path: string, condition: WriteCondition): Promise<WriteCondition> {
    const { ifMatch, ifNoneMatch } = condition;
    const direct = ifMatch === undefined ? ifNoneMatch === '*' : ifMatch !== '*' && !ifNoneMatch;
    return direct && ifMatch !== '' ? condition : this.#pin(path, condition);
  }

  /** Checks a condition now, and narrows it to the version that was seen. */
  async #pin(path: string, condition: WriteCondition): Promise<WriteCondition> {
    if (condition.ifMatch === undefined && condition.ifNoneMatch === undefined) return condition;
    const etag = (await this.stat(path))?.etag;
    if (!holds(condition, etag)) throw preconditionFailed(path, condition);
    return etag === undefined ? { ifNoneMatch: '*' } : { ifMatch: etag };
  }

  /** The SDK repeats a request whose answer was lost, and that one then fails its own condition. */
  async #change<T>(path: string, condition: WriteCondition, change: Change<T>): Promise<T> {
    let wasRepeated = false;
    for (let attempt = 1; ; attempt++) {
      try {
        return await change.send();
      } catch (error) {
        if (error instanceof Problem) throw error;
        const status = statusOf(error);
        wasRepeated ||= ((error as Partial<S3ServiceException>).$metadata?.attempts ?? 1) > 1;
        if (status === 409 && attempt < ATTEMPTS) {
          await sleep(Math.random() * 50 * attempt);
          continue;
        }
        const isRefused = status === 412 || isMissingKey(error);
        if (isRefused && !wasRepeated) throw preconditionFailed(path, condition);
        if (isRefused || status === undefined || status >= 500) {
          const result = await this.stat(path).then(change.ifLanded, () => undefined);
          if (result !== undefined) return result;
        }
        if (!isRefused) throw failure(`change ${path}`, error);
        throw unavailable(
          `S3's answer was lost, and ${path} has changed since. Read it before you try again.`,
        );
      }
    }
  }
}

type Target = Pick<CopyObjectRequest, 'Bucket' | 'Key' | 'IfMatch' | 'IfNoneMatch' | 'Metadata'>;

interface Change<Result> {
  send: () => Promise<Result>;
  /** The result, if the file that is found afterwards shows that the change was made. */
  ifLanded: (found: FileInfo | undefined) => Result | undefined;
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
async function collect(body: Readable, size: number): Promise<Uint8Array> {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  if (filled < size) throw new RangeError(`The body ended after ${filled} of ${size} bytes.`);
  return bytes;
}
