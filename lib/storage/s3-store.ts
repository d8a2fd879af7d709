import { randomUUID } from 'node:crypto';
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
import type { CopyObjectRequest, S3ClientConfig, S3ServiceException } from '@aws-sdk/client-s3';
import { checkPath } from '../contract/paths.ts';
import { hasStatus, Problem, tooLarge, unavailable } from '../contract/problem.ts';
import {
  type Content,
  type FileInfo,
  type FileStore,
  holds,
  type Original,
  type Place,
  preconditionFailed,
  type WriteCondition,
  type WriteOptions,
} from './file-store.ts';
import { countBytes, countRequest } from './meter.ts';
import { failure, isMissingKey, statusOf } from './s3-errors.ts';
import { S3_TIMEOUTS, unquote, WRITE_ID } from './s3-objects.ts';
import { S3Reader } from './s3-reader.ts';
import type { S3Reads } from './s3-reads.ts';
import { S3Uploads } from './s3-uploads.ts';
import { checkParts, checksumOf, type UploadedParts } from './uploads.ts';

/** For a write race, which the SDK does not retry itself. */
const ATTEMPTS = 3;

const LARGEST_COPY_BYTES = 5 * 2 ** 30;

export function createS3Client(config: S3ClientConfig = {}): S3Client {
  return new S3Client({
    // By default the SDK signs an empty body's checksum into presigned uploads.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    requestHandler: { ...S3_TIMEOUTS },
    ...config,
  });
}

export function sdkReads(client: S3Client): S3Reads {
  return {
    head: (request) => client.send(new HeadObjectCommand(request)),
    get: (request) => client.send(new GetObjectCommand(request)),
    list: (request) => client.send(new ListObjectsV2Command(request)),
  };
}

/** A bucket whose keys are the paths. */
export class S3Store extends S3Reader implements FileStore {
  readonly client: S3Client;
  readonly place: Place;
  readonly uploads: S3Uploads;

  constructor(client: S3Client, bucket: string) {
    super(sdkReads(client), bucket);
    this.client = client;
    this.place = { kind: 'bucket', name: bucket };
    this.uploads = new S3Uploads(client, bucket);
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
