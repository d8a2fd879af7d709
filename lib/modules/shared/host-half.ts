/** What a module's `host.ts` is made of. It runs beside the credentials, and never loads the engine. */
import type { Evaluation } from '../../contract/evaluation.ts';
import type { CallInput } from '../../contract/host-calls.ts';
import type { Optimization } from '../../contract/indexes.ts';
import type { Log } from '../../contract/log.ts';
import type { Caller, Permission } from '../../contract/permission.ts';
import type { Scheduler } from '../../contract/scheduler.ts';
import type { RequestParameters } from '../../contract/served-request.ts';
import type { Settings } from '../../contract/settings.ts';
import type { FileStore } from '../../storage/file-store.ts';
import type { ScratchObjects } from '../../storage/scratch-objects.ts';
import type { KeepFolders } from '../../storage/updates/stored-updates.ts';

export interface HostServices {
  files: FileStore;
  /** Holds snapshots of large documents, and the journal. Without it, updates are refused. */
  internal?: FileStore;
  /** Where folders can be empty. Without it, a folder ends with its last file. */
  keepFolders?: KeepFolders;
  /** Without it, `db:optimize` builds no index. */
  optimize?: (caller: Caller, wanted: Optimization) => Promise<void>;
  /** Without it, queries cannot use jobs. Few do, so its code may load on first use. */
  scheduler?: () => Promise<Scheduler>;
}

export interface CallContext extends HostServices {
  /** With the permission of the innermost evaluation. */
  caller: Caller;
  evaluation: Evaluation;
  settings: Settings;
  log: Log;
  scratch: ScratchObjects;
  /** Aborted when the query ends, for whatever reason. */
  signal: AbortSignal;
  /** Only for a step of an index's upkeep: how the names of the objects that it writes start. */
  indexName?: string;
  /** Only for a query that answers a request. */
  readParameters?: () => Promise<RequestParameters>;
  /** Only for a task that streams its output. The worker waits until this has settled. */
  onOutput?: (output: CallInput<'writeOutput'>) => Promise<void> | void;
}

/** Input and output are JSON values, which may hold `Uint8Array`s. */
export interface CallHandler<Input, Output> {
  /** What the caller needs, and the action in words for a refusal, as in "Reading shop.xml". */
  needs(input: Input): [Permission, string];
  /** The world can notice it, so a query that has made it is not run again after a conflict. */
  hasEffect?: boolean;
  run(input: Input, context: CallContext): Promise<Output>;
}

export interface HostHalf {
  calls: Record<string, CallHandler<never, unknown>>;
}
