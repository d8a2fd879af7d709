import type {
  GetObjectOutput,
  GetObjectRequest,
  HeadObjectOutput,
  ListObjectsV2Output,
  ListObjectsV2Request,
} from '@aws-sdk/client-s3';

export type ObjectRequest = Pick<GetObjectRequest, 'VersionId' | 'Range' | 'IfMatch'> & {
  Bucket: string;
  Key: string;
};
export type ListRequest = Pick<
  ListObjectsV2Request,
  'Prefix' | 'StartAfter' | 'ContinuationToken' | 'MaxKeys'
> & { Bucket: string };

export type ObjectHead = Pick<
  HeadObjectOutput,
  'ContentLength' | 'ETag' | 'LastModified' | 'Metadata'
>;
export interface ObjectBody extends ObjectHead, Pick<GetObjectOutput, 'Body'> {
  /** Present if the caller is left to check the body against it. */
  crc32?: string;
}
export type Listing = Pick<
  ListObjectsV2Output,
  'Contents' | 'IsTruncated' | 'NextContinuationToken'
>;

/** The requests that reading takes. They have the SDK's shapes, and fail as its commands do. */
export interface S3Reads {
  head(request: ObjectRequest): Promise<ObjectHead>;
  get(request: ObjectRequest): Promise<ObjectBody>;
  list(request: ListRequest): Promise<Listing>;
}
