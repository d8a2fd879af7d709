import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { countBytes, countRequest } from '../meter.ts';
import {
  checkParts,
  checkPlace,
  checksumOf,
  encodeChecksum,
  type PartPlace,
  partsDiffer,
  type Upload,
  type UploadedPart,
  type UploadedParts,
  uploadEnded,
  type Uploads,
} from '../uploads.ts';
import { type Disk, type Draft, syncFolders } from './disk.ts';
import { guarded, hasCode } from './errors.ts';
import { uploadName } from './scratch.ts';

const CHECK_BUFFER_BYTES = 2 ** 20;

/** A random name, and the inode by which the file is known once it has its final name. */
const ID = /^([\da-f-]{36})\.([\da-z]+)$/;

/** Each part goes to its place in one scratch file, so that completing is a check and a rename. */
export class FolderUploads implements Uploads {
  readonly #disk: Disk;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  begin(path: string, { writeId = randomUUID() }: { writeId?: string } = {}): Promise<Upload> {
    countRequest();
    return guarded(path, async () => {
      const [name, target] = [randomUUID(), this.#disk.locate(path)];
      const file = join(dirname(target), uploadName(name, 'open'));
      await syncFolders(dirname(file), this.#disk.reserve(path, target, file));
      return { format: 1, path, id: `${name}.${inodeOf(file)}`, writeId };
    });
  }

  putPart(upload: Upload, place: PartPlace, bytes: Uint8Array): Promise<UploadedPart> {
    countRequest();
    return guarded(upload.path, async () => {
      checkPlace(upload, place);
      const { number, start } = place;
      await withFile(upload, this.#scratch(upload, 'open'), 'r+', async (file) => {
        for (let done = 0; done < bytes.length;)
          done += (await file.write(bytes, done, bytes.length - done, start + done)).bytesWritten;
        await file.datasync();
      });
      const checksum = checksumOf(countBytes(bytes));
      const etag = Buffer.from(checksum, 'base64').toString('hex');
      return { number, start, size: bytes.length, etag, crc32: checksum };
    });
  }

  read({ upload, parts }: UploadedParts): Promise<Uint8Array | undefined> {
    return guarded(upload.path, async () => {
      const size = checkParts(upload.path, { upload, parts });
      // A completion that was cut off leaves it sealed.
      const found = [this.#scratch(upload, 'open'), this.#scratch(upload, 'sealed')].find((file) =>
        fs.existsSync(file),
      );
      if (!found) return undefined;
      return withFile(upload, found, 'r', async (file) => {
        const bytes = Buffer.allocUnsafe(size);
        const { bytesRead } = await file.read(bytes, 0, size, 0);
        const isSound = ({ start, size: length, crc32: checksum }: UploadedPart): boolean =>
          checksumOf(bytes.subarray(start, start + length)) === checksum;
        if (bytesRead < size || !parts.every(isSound)) throw partsDiffer(upload);
        return bytes;
      });
    });
  }

  abort(upload: Upload): Promise<void> {
    countRequest();
    return guarded(upload.path, () => {
      this.#disk.discard(this.#scratch(upload, 'open'));
      this.#disk.discard(this.#scratch(upload, 'sealed'));
    });
  }

  /** Whether the file at the upload's path is what an earlier completion made of these parts. */
  async hasLanded({ upload, parts }: UploadedParts): Promise<boolean> {
    const target = this.#disk.locate(upload.path);
    if (inodeOf(target) !== ID.exec(upload.id)?.[2]) return false;
    // Inodes are used again.
    const size = checkParts(upload.path, { upload, parts });
    return withFile(
      upload,
      target,
      'r',
      async (file) => (await file.stat()).size === size && hasParts(file, parts),
    );
  }

  /** Closes the upload to further parts, and makes it a draft. */
  async seal({ upload, parts }: UploadedParts, target: string): Promise<Draft> {
    const size = checkParts(upload.path, { upload, parts });
    const sealed = this.#scratch(upload, 'sealed');
    renameIfPresent(this.#scratch(upload, 'open'), sealed);
    try {
      return await withFile(upload, sealed, 'r+', async (file) => {
        if (!(await hasParts(file, parts))) throw partsDiffer(upload);
        await file.truncate(size);
        const etag = await this.#disk.finish(upload.path, file.fd, sealed, target);
        return { file: sealed, etag, outermost: dirname(sealed) };
      });
    } catch (error) {
      this.reopen(upload);
      throw error;
    }
  }

  /** As in S3, an upload outlives a completion that was refused. */
  reopen(upload: Upload): void {
    renameIfPresent(this.#scratch(upload, 'sealed'), this.#scratch(upload, 'open'));
  }

  #scratch(upload: Upload, state: 'open' | 'sealed'): string {
    const name = ID.exec(upload.id)?.[1];
    if (!name) throw uploadEnded(upload);
    return join(dirname(this.#disk.locate(upload.path)), uploadName(name, state));
  }
}

function inodeOf(file: string): string | undefined {
  return fs.statSync(file, { bigint: true, throwIfNoEntry: false })?.ino.toString(36);
}

function renameIfPresent(from: string, to: string): void {
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error;
  }
}

async function withFile<Result>(
  upload: Upload,
  location: string,
  flags: 'r' | 'r+',
  use: (file: FileHandle) => Promise<Result>,
): Promise<Result> {
  const file = await open(location, flags).catch((error: unknown) => {
    throw hasCode(error, 'ENOENT') ? uploadEnded(upload) : error;
  });
  return use(file).finally(() => file.close());
}

async function hasParts(file: FileHandle, parts: UploadedPart[]): Promise<boolean> {
  const buffer = Buffer.allocUnsafe(CHECK_BUFFER_BYTES);
  for (const { start, size, crc32: expected } of parts) {
    let checksum = 0;
    for (let done = 0; done < size;) {
      const length = Math.min(buffer.length, size - done);
      const { bytesRead } = await file.read(buffer, 0, length, start + done);
      if (bytesRead === 0) return false;
      checksum = crc32(buffer.subarray(0, bytesRead), checksum);
      done += bytesRead;
    }
    if (encodeChecksum(checksum) !== expected) return false;
  }
  return true;
}
