import type { CallInput, CallOutput } from '../../contract/host-calls.ts';
import { type IndexCalls, INDEXES_PREFIX } from '../../contract/indexes.ts';
import type { CallHandler } from '../../modules/shared/host-half.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';

type Handlers = { [Name in keyof IndexCalls]: CallHandler<CallInput<Name>, CallOutput<Name>> };

export const indexCalls: Handlers = {
  openIndex: {
    needs: ({ database }) => ['read', `Reading ${database}`],
    run: () => Promise.resolve(null),
  },
  readIndex: {
    needs: () => ['read', 'Reading an index'],
    run: ({ ranges }, { internal }) =>
      mapConcurrently(ranges, async ({ name, ...range }) =>
        name.startsWith(INDEXES_PREFIX) ? ((await internal?.readRange(name, range)) ?? null) : null,
      ),
  },
  writeIndex: {
    needs: () => ['create', 'Writing an index'],
    run: () => Promise.reject(new Error('Only a step of upkeep writes to an index.')),
  },
  reportDamage: {
    needs: () => ['read', 'Reading an index'],
    run: () => Promise.resolve(null),
  },
};
