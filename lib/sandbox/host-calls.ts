/** All that a query can ask of the world. These run in the host, which holds the credentials. */
import type { Evaluation } from '../contract/evaluation.ts';
import type { Log } from '../contract/log.ts';
import { demand, narrow } from '../contract/permission.ts';
import type { Caller, Permission } from '../contract/permission.ts';
import type { Scheduler } from '../contract/scheduler.ts';
import type { Settings } from '../contract/settings.ts';
import type { FileStore } from '../storage/file-store.ts';
import { fileCalls } from './calls/files.ts';
import { folderCalls } from './calls/folders.ts';
import { httpCalls } from './calls/http.ts';
import { jobCalls } from './calls/jobs.ts';
import { ticketCalls } from './calls/tickets.ts';
import type { HostCall } from './tasks.ts';

export interface HostServices {
  files: FileStore;
  /** Holds snapshots of large documents, and the journal. Without it, updates are refused. */
  internal?: FileStore;
  /** Without it, queries cannot use jobs. Few do, so its code may load on first use. */
  scheduler?: () => Promise<Scheduler>;
}

export interface CallContext extends HostServices {
  /** With the permission of the innermost evaluation. */
  caller: Caller;
  evaluation: Evaluation;
  settings: Settings;
  log: Log;
  /** Aborted when the query ends, for whatever reason. */
  signal: AbortSignal;
}

/** Input and output are JSON values, which may hold `Uint8Array`s. */
export interface CallHandler<Input, Output> {
  /** What the caller needs, and the action in words for a refusal, as in "Reading shop.xml". */
  needs(input: Input): [Permission, string];
  /** The world can notice it, so a query that has made it is not run again after a conflict. */
  hasEffect?: boolean;
  run(input: Input, context: CallContext): Promise<Output>;
}

const HANDLERS = { ...fileCalls, ...folderCalls, ...httpCalls, ...jobCalls, ...ticketCalls };

type Handlers = typeof HANDLERS;
export type CallName = keyof Handlers;
export type CallInput<Name extends CallName> = Parameters<Handlers[Name]['run']>[0];
export type CallOutput<Name extends CallName> = Awaited<ReturnType<Handlers[Name]['run']>>;

/** A blocking call from a worker. It throws a refusal as a `Problem`. `permission` narrows the caller's. */
export type CallHost = <Name extends CallName>(
  call: Name,
  input: CallInput<Name>,
  permission?: Permission,
) => CallOutput<Name>;

export function hasEffect({ call }: HostCall): boolean {
  return Object.hasOwn(HANDLERS, call) && HANDLERS[call as CallName].hasEffect === true;
}

/** The one place where a query's permission is enforced. */
export async function answerCall(
  { call, input, permission }: HostCall,
  context: Omit<CallContext, 'caller'>,
): Promise<unknown> {
  if (!Object.hasOwn(HANDLERS, call)) throw new Error(`A worker made the unknown call ${call}.`);
  const handler: CallHandler<unknown, unknown> = HANDLERS[call as CallName];
  const { owner, permission: held } = context.evaluation.caller;
  const caller = { owner, permission: narrow(held, permission) };
  demand(caller.permission, ...handler.needs(input));
  return handler.run(input, { ...context, caller });
}
