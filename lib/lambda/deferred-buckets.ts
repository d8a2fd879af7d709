import { requiredVariable, RESOURCE_VARIABLES } from '../contract/settings.ts';
import type { FileStore } from '../storage/file-store.ts';
import { directReads } from '../storage/s3-direct/reads.ts';
import { S3Reader } from '../storage/s3-reader.ts';
import { uploadsOf } from '../storage/uploads.ts';
import type { Buckets, OpenBuckets } from './buckets.ts';

/** Buckets whose client, the larger part of a function's code, loads when reading is not enough. */
export function deferredBuckets(): Buckets {
  let loaded: Promise<OpenBuckets> | undefined;
  const load = (): Promise<OpenBuckets> =>
    (loaded ??= import('./buckets.ts').then(({ openBuckets }) => openBuckets()));
  const reads = directReads(process.env, async () => (await load()).reads);
  const store = (name: 'files' | 'internal'): FileStore => {
    const reader = new S3Reader(reads, requiredVariable(RESOURCE_VARIABLES[`${name}Bucket`]));
    return {
      stat: (...args) => reader.stat(...args),
      read: (...args) => reader.read(...args),
      readRange: (...args) => reader.readRange(...args),
      list: (...args) => reader.list(...args),
      write: async (...args) => (await load())[name].write(...args),
      delete: async (...args) => (await load())[name].delete(...args),
      uploads: {
        begin: async (...args) => uploadsOf((await load())[name]).begin(...args),
        putPart: async (...args) => uploadsOf((await load())[name]).putPart(...args),
        abort: async (...args) => uploadsOf((await load())[name]).abort(...args),
      },
    };
  };
  return {
    files: store('files'),
    internal: store('internal'),
    transfers: {
      uploadUrl: async (...args) => (await load()).transfers.uploadUrl(...args),
      partUrl: async (...args) => (await load()).transfers.partUrl(...args),
      answerUrl: async (...args) => (await load()).transfers.answerUrl(...args),
      fileUrl: async (...args) => (await load()).transfers.fileUrl(...args),
      origins: async () => (await load()).transfers.origins(),
    },
  };
}
