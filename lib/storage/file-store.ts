export interface FileInfo {
  path: string;
  size: number;
  /** Without quotes. */
  etag: string;
  modified: Date;
}

export interface StoredFile extends FileInfo {
  bytes: Uint8Array;
}

/** A write whose condition does not hold fails with a `Problem` of status 412. */
export interface WriteCondition {
  /** The ETag that the file must have, or `*` for any existing file. */
  ifMatch?: string;
  /** `*`: the file must not exist. */
  ifNoneMatch?: string;
}

export interface FilePage {
  files: FileInfo[];
  /** Present while more files follow. */
  cursor?: string;
}

/** One tree of paths, in S3 or in a local folder. Every failure is a `Problem`. */
export interface FileStore {
  stat(path: string): Promise<FileInfo | undefined>;
  read(path: string): Promise<StoredFile | undefined>;
  write(
    path: string,
    bytes: Uint8Array,
    condition?: WriteCondition,
  ): Promise<{ etag: string; created: boolean }>;
  delete(path: string, condition?: WriteCondition): Promise<void>;
  /** In the order of the paths' UTF-8 bytes, as S3 lists them. */
  list(prefix: string, cursor?: string): Promise<FilePage>;
}
