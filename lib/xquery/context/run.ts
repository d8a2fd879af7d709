import type { XNode } from '../tree/node.ts';
import { PendingUpdates } from '../update/pending-updates.ts';
import type { Item } from '../values/sequence.ts';
import type { Host } from './host.ts';
import type { StaticContext } from './static-context.ts';

/** What stays the same throughout one evaluation, with the queries that it evaluates in turn. */
export class Run {
  readonly host: Host;
  /** `fn:current-dateTime`, in milliseconds since 1970. The implicit timezone is always UTC. */
  readonly startedAt = Date.now();
  /** Where updating expressions put their changes. `copy … modify` swaps it for a while. */
  updates = new PendingUpdates();
  /** By URI, so that asking twice gives the same nodes. */
  readonly documents = new Map<string, XNode>();
  readonly collections = new Map<string | undefined, readonly Item[]>();

  constructor(host: Host) {
    this.host = host;
  }
}

/** What a built-in function may know about its call. */
export interface CallContext {
  run: Run;
  scope: StaticContext;
}
