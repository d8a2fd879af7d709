import { randomUUID } from 'node:crypto';
import { GetObjectCommand, PutObjectCommand, UploadPartCommand } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { CHECKSUM_HEADER } from '../contract/checksum.ts';
import { checkPath } from '../contract/paths.ts';
import type { S3Store } from './s3-store.ts';
import {
  type AnnouncedPart,
  ANSWERS_PREFIX,
  TRANSFER_SECONDS,
  type Transfers,
} from './transfers.ts';
import type { Upload } from './uploads.ts';

const LIFETIME = { expiresIn: TRANSFER_SECONDS };
/** Object Lock asks for a header, and the signer would move the checksum into the URL. */
const WITH_CHECKSUM = { ...LIFETIME, unhoistableHeaders: new Set([CHECKSUM_HEADER]) };

/** Presigned S3 URLs. A lifecycle rule removes the answers. */
export class S3Transfers implements Transfers {
  readonly #files: S3Store;
  readonly #internal: S3Store;

  constructor(files: S3Store, internal: S3Store) {
    this.#files = files;
    this.#internal = internal;
  }

  uploadUrl(path: string, _origin?: string, crc32?: string): Promise<string> {
    const { client, bucket } = this.#files;
    const upload = new PutObjectCommand({
      Bucket: bucket,
      Key: checkPath(path),
      ChecksumCRC32: crc32,
    });
    return getSignedUrl(client, upload, WITH_CHECKSUM);
  }

  partUrl(upload: Upload, { number, crc32 }: AnnouncedPart): Promise<string> {
    const { client, uploads } = this.#files;
    const part = { ...uploads.target(upload), PartNumber: number, ChecksumCRC32: crc32 };
    return getSignedUrl(client, new UploadPartCommand(part), WITH_CHECKSUM);
  }

  async answerUrl(body: Uint8Array, mediaType: string): Promise<string> {
    const path = ANSWERS_PREFIX + randomUUID();
    await this.#internal.write(path, body, { ifNoneMatch: '*' });
    return downloadUrl(this.#internal, path, mediaType);
  }

  async origins(): Promise<string[]> {
    const urls = [this.#files, this.#internal].map((store) =>
      downloadUrl(store, 'any', 'text/plain'),
    );
    return (await Promise.all(urls)).map((url) => new URL(url).origin);
  }

  fileUrl(path: string, mediaType: string): Promise<string> {
    return downloadUrl(this.#files, path, mediaType);
  }
}

function downloadUrl(store: S3Store, path: string, mediaType: string): Promise<string> {
  const download = new GetObjectCommand({
    Bucket: store.bucket,
    Key: path,
    ResponseContentType: mediaType,
    ResponseContentDisposition: 'attachment',
  });
  return getSignedUrl(store.client, download, LIFETIME);
}
