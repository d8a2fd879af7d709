import { setImmediate } from 'node:timers/promises';
import type { ExportCalls } from '../../contract/exports.ts';
import type { CallInput, CallOutput } from '../../contract/host-calls.ts';
import { badRequest } from '../../contract/problem.ts';
import type { CallHandler } from '../../modules/shared/host-half.ts';
import { type FileStore, preconditionFailed } from '../../storage/file-store.ts';

type Handlers = { [Name in keyof ExportCalls]: CallHandler<CallInput<Name>, CallOutput<Name>> };
type Range = CallInput<'readRange'>;

/** The host holds a range in its own memory, which the query's limit does not cover. */
const LARGEST_RANGE_BYTES = 32 * 2 ** 20;

/** So many files of one query can be read ahead at a time. */
const RANGES_AHEAD = 4;

/** By the signal of the query that will ask for them, so that they end with it. */
const fetchedAhead = new WeakMap<AbortSignal, Map<string, Promise<Uint8Array>>>();

function keyOf({ path, etag, start, length }: Range): string {
  return JSON.stringify([path, etag, start, length]);
}

async function fetchRange(files: FileStore, range: Range): Promise<Uint8Array> {
  const { path, etag: ifMatch, start, length } = range;
  const bytes = await files.readRange(path, { start, length, ifMatch });
  if (!bytes) throw preconditionFailed(path, { ifMatch });
  return bytes;
}

export const exportCalls: Handlers = {
  readRange: {
    needs: ({ path }) => ['read', `Reading ${path}`],
    run(range, { files, signal }) {
      if (range.length > LARGEST_RANGE_BYTES)
        throw new Error('A worker asked for too much at once.');
      const waiting = fetchedAhead.get(signal) ?? new Map<string, Promise<Uint8Array>>();
      fetchedAhead.set(signal, waiting);
      const bytes = waiting.get(keyOf(range)) ?? fetchRange(files, range);
      waiting.delete(keyOf(range));
      const next = { ...range, start: range.start + range.length };
      if (range.ahead && !waiting.has(keyOf(next))) {
        // A folder's read blocks, so the answer goes out first.
        const fetched = bytes.then(() => setImmediate()).then(() => fetchRange(files, next));
        // The failure belongs to the call that asks for this range, if one does.
        fetched.catch(() => {});
        waiting.set(keyOf(next), fetched);
        if (waiting.size > RANGES_AHEAD) waiting.delete([...waiting.keys()][0]);
      }
      return bytes;
    },
  },
  writeOutput: {
    // Whoever runs the task decides where the output goes, and checks the right to that.
    needs: () => ['none', 'Giving a result'],
    hasEffect: true,
    async run(output, { onOutput }) {
      if (!onOutput) throw badRequest('This evaluation has nowhere to stream its output to.');
      await onOutput(output);
      return null;
    },
  },
};
