import type { CallInput, CallName, CallOutput } from '../../contract/host-calls.ts';
import { demand, narrow } from '../../contract/permission.ts';
import type { CallContext, CallHandler, HostHalf } from '../../modules/shared/host-half.ts';
import { collect } from '../../modules/shared/tickets.ts';
import type { HostCall } from '../protocol/messages.ts';
import { exportCalls } from './export-calls.ts';
import { fileCalls } from './file-calls.ts';
import { indexCalls } from './index-calls.ts';

const requestParameters: CallHandler<null, CallOutput<'requestParameters'>> = {
  needs: () => ['read', 'Using the request'],
  run: async (_input, { readParameters }) => (await readParameters?.()) ?? { list: [] },
};

const OWN_CALLS: Record<Exclude<CallName, 'callModule'>, HostHalf['calls'][string]> = {
  ...exportCalls,
  ...fileCalls,
  ...indexCalls,
  collect,
  requestParameters,
};

function handlerIn(calls: HostHalf['calls'], name: string): CallHandler<unknown, unknown> {
  if (Object.hasOwn(calls, name)) return calls[name] as CallHandler<unknown, unknown>;
  throw new Error(`A worker made the unknown call ${name}.`);
}

/** A host half is found by its folder's name, and loaded on first use. The bundler follows this. */
async function resolve({
  call,
  input,
}: HostCall): Promise<[CallHandler<unknown, unknown>, unknown]> {
  if (call !== 'callModule') return [handlerIn(OWN_CALLS, call), input];
  const request = input as CallInput<'callModule'>;
  if (!/^[a-z]+$/.test(request.module)) throw new Error('A worker named no module.');
  const half = (await import(`../../modules/${request.module}/host.ts`)) as HostHalf;
  return [handlerIn(half.calls, request.name), request.input];
}

/** The one place where the host enforces a query's permission. */
export async function answerCall(
  call: HostCall,
  context: Omit<CallContext, 'caller'>,
  onEffect: () => void,
): Promise<unknown> {
  const [handler, input] = await resolve(call);
  if (handler.hasEffect) onEffect();
  const { owner, permission: held } = context.evaluation.caller;
  const caller = { owner, permission: narrow(held, call.permission) };
  demand(caller.permission, ...handler.needs(input));
  return handler.run(input, { ...context, caller });
}
