import { requiredVariable, RESOURCE_VARIABLES } from '../contract/settings.ts';
import type { FileStore } from '../storage/file-store.ts';
import type { S3Reads } from '../storage/s3-reads.ts';
import { createS3Client, S3Store, sdkReads } from '../storage/s3-store.ts';
import { S3Transfers } from '../storage/s3-transfers.ts';
import type { Transfers } from '../storage/transfers.ts';

export interface Buckets {
  files: FileStore;
  /** Tokens, snapshots, large answers and results: a second bucket, out of users' reach. */
  internal: FileStore;
  transfers: Required<Omit<Transfers, 'checksUploads'>>;
}

export interface OpenBuckets extends Buckets {
  files: S3Store;
  reads: S3Reads;
}

export function openBuckets(): OpenBuckets {
  const s3 = createS3Client();
  const files = new S3Store(s3, requiredVariable(RESOURCE_VARIABLES.filesBucket));
  const internal = new S3Store(s3, requiredVariable(RESOURCE_VARIABLES.internalBucket));
  return { files, internal, reads: sdkReads(s3), transfers: new S3Transfers(files, internal) };
}
