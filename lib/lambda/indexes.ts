import { Indexes } from '../indexes/upkeep/service.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { Deployment } from './deployment.ts';

/** `jobs` is called only when a build starts, so that its clients can load then. */
export function openIndexes(
  { internal, log }: Deployment,
  jobs: () => Jobs | Promise<Jobs>,
): Indexes {
  return new Indexes({ internal, log, start: async (name) => (await jobs()).indexes.start(name) });
}
