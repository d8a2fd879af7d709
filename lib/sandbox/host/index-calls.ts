import type { CallInput, CallOutput } from '../../contract/host-calls.ts';
import { type IndexCalls, INDEXES_PREFIX } from '../../contract/indexes.ts';
import { IndexOpener } from '../../indexes/upkeep/opener.ts';
import { objectsPrefix } from '../../indexes/upkeep/store.ts';
import type { CallHandler } from '../../modules/shared/host-half.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { FileStore } from '../../storage/file-store.ts';
import { writeMarker } from '../../storage/pending-paths.ts';
import { sha256 } from '../../storage/sha256.ts';

type Handlers = { [Name in keyof IndexCalls]: CallHandler<CallInput<Name>, CallOutput<Name>> };

const openers = new WeakMap<FileStore, IndexOpener>();

function openerOf(internal: FileStore): IndexOpener {
  const opener = openers.get(internal) ?? new IndexOpener(internal);
  openers.set(internal, opener);
  return opener;
}

/** In a folder, ".." would lead out of the prefix. */
function isBelow(prefix: string, name: string): boolean {
  return name.startsWith(prefix) && !/(^|\/)\.\.(\/|$)|\\/.test(name);
}

export const indexCalls: Handlers = {
  openIndex: {
    needs: ({ database }) => ['read', `Reading ${database}`],
    async run({ database }, { internal, log }) {
      try {
        return internal ? await openerOf(internal).open(database) : null;
      } catch (error) {
        log.warn('A query goes without an index that cannot be opened', { database, error });
        return null;
      }
    },
  },
  readIndex: {
    needs: () => ['read', 'Reading an index'],
    run: ({ ranges }, { internal, log }) =>
      mapConcurrently(ranges, async ({ name, start, length }) => {
        if (!internal || !isBelow(INDEXES_PREFIX, name)) return null;
        try {
          return (await internal.readRange(name, { start, length })) ?? null;
        } catch (error) {
          log.warn('A part of an index cannot be read', { name, error });
          return null;
        }
      }),
  },
  writeIndex: {
    needs: () => ['create', 'Writing an index'],
    async run({ name, bytes }, { internal, indexName }) {
      if (!internal || indexName === undefined || !isBelow(indexName, name))
        throw new Error('Only a step of upkeep writes to an index, and only under its own name.');
      await internal.write(name, bytes);
      return null;
    },
  },
  reportDamage: {
    needs: () => ['read', 'Reading an index'],
    async run({ database, segment }, { internal, log }) {
      if (!internal || !isBelow(objectsPrefix(database), segment)) return null;
      // Named after the segment, so that many queries leave one marker.
      const id = `damaged-${sha256(segment)}`;
      await writeMarker(internal, database, { paths: [], damaged: segment }, id).catch(
        (error: unknown) => log.warn('Damage to an index was not recorded', { database, error }),
      );
      return null;
    },
  },
};
