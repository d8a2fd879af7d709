import { randomUUID } from 'node:crypto';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  type CompleteMultipartUploadRequest,
  CreateMultipartUploadCommand,
  type S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { checkPath } from '../contract/paths.ts';
import { badRequest, type Problem } from '../contract/problem.ts';
import { countBytes, countRequest } from './meter.ts';
import { failure } from './s3-errors.ts';
import { unquote, WRITE_ID } from './s3-objects.ts';
import {
  checkPlace,
  checksumOf,
  type PartPlace,
  partsDiffer,
  type Upload,
  type UploadedPart,
  type UploadedParts,
  uploadEnded,
  type Uploads,
} from './uploads.ts';

/** S3's multipart uploads. A lifecycle rule aborts those that are abandoned. */
export class S3Uploads implements Uploads {
  readonly #client: S3Client;
  readonly #bucket: string;

  constructor(client: S3Client, bucket: string) {
    this.#client = client;
    this.#bucket = bucket;
  }

  async begin(
    path: string,
    { writeId = randomUUID() }: { writeId?: string } = {},
  ): Promise<Upload> {
    const command = new CreateMultipartUploadCommand({
      Bucket: this.#bucket,
      Key: checkPath(path),
      Metadata: { [WRITE_ID]: writeId },
      ChecksumAlgorithm: 'CRC32',
    });
    try {
      const { UploadId: id = '' } = await this.#request().send(command);
      return { format: 1, path, id, writeId };
    } catch (error) {
      throw failure(`begin the upload of ${path}`, error);
    }
  }

  async putPart(upload: Upload, place: PartPlace, bytes: Uint8Array): Promise<UploadedPart> {
    checkPlace(upload, place);
    const { number, start } = place;
    const crc32 = checksumOf(bytes);
    const command = new UploadPartCommand({
      ...this.target(upload),
      PartNumber: number,
      Body: countBytes(bytes),
      ChecksumCRC32: crc32,
    });
    try {
      const etag = unquote((await this.#request().send(command)).ETag);
      return { number, start, size: bytes.length, etag, crc32 };
    } catch (error) {
      throw refusal(upload, error) ?? failure(`store part ${number} of ${upload.path}`, error);
    }
  }

  async abort(upload: Upload): Promise<void> {
    try {
      await this.#request().send(new AbortMultipartUploadCommand(this.target(upload)));
    } catch (error) {
      if ((error as Error).name === 'NoSuchUpload') return;
      throw failure(`abort the upload of ${upload.path}`, error);
    }
  }

  /** Gives the ETag. Failures that any write can have are left as the SDK throws them. */
  async complete(
    { upload, parts }: UploadedParts,
    { IfMatch, IfNoneMatch }: Pick<CompleteMultipartUploadRequest, 'IfMatch' | 'IfNoneMatch'>,
  ): Promise<string> {
    const Parts = parts.map(({ number, etag, crc32 }) => ({
      PartNumber: number,
      ETag: `"${etag}"`,
      ChecksumCRC32: crc32,
    }));
    const request = { ...this.target(upload), IfMatch, IfNoneMatch, MultipartUpload: { Parts } };
    try {
      return unquote(
        (await this.#request().send(new CompleteMultipartUploadCommand(request))).ETag,
      );
    } catch (error) {
      throw refusal(upload, error) ?? error;
    }
  }

  target({ path, id }: Upload): { Bucket: string; Key: string; UploadId: string } {
    return { Bucket: this.#bucket, Key: checkPath(path), UploadId: id };
  }

  #request(): S3Client {
    countRequest();
    return this.#client;
  }
}

function refusal(upload: Upload, error: unknown): Problem | undefined {
  const { name } = error as Error;
  if (name === 'NoSuchUpload') return uploadEnded(upload);
  if (name === 'InvalidPart') return partsDiffer(upload);
  if (name !== 'EntityTooSmall') return undefined;
  return badRequest(`Each part of ${upload.path} but the last must have at least 5 MiB.`);
}
