import type { FileStore } from '../storage/file-store.ts';
import { uploadsOf } from '../storage/uploads.ts';
import type { Buckets } from './buckets.ts';

/** Buckets whose client, the larger part of a function's code, loads when one is first used. */
export function deferredBuckets(): Buckets & { load(): Promise<Buckets> } {
  let loaded: Promise<Buckets> | undefined;
  const load = (): Promise<Buckets> =>
    (loaded ??= import('./buckets.ts').then(({ openBuckets }) => openBuckets()));
  const store = (name: 'files' | 'internal'): FileStore => ({
    stat: async (...args) => (await load())[name].stat(...args),
    read: async (...args) => (await load())[name].read(...args),
    readRange: async (...args) => (await load())[name].readRange(...args),
    write: async (...args) => (await load())[name].write(...args),
    delete: async (...args) => (await load())[name].delete(...args),
    list: async (...args) => (await load())[name].list(...args),
    uploads: {
      begin: async (...args) => uploadsOf((await load())[name]).begin(...args),
      putPart: async (...args) => uploadsOf((await load())[name]).putPart(...args),
      abort: async (...args) => uploadsOf((await load())[name]).abort(...args),
    },
  });
  return {
    load,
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
