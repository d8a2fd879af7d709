import type { HttpOutcome } from '../../contract/http.ts';
import { budget } from '../../xquery/context/budget.ts';
import type { CallContext } from '../../xquery/context/run.ts';
import { type Builtin, defineWithContext } from '../../xquery/functions/builtin.ts';
import type { XNode } from '../../xquery/tree/node.ts';
import { quote } from '../../xquery/types/describe.ts';
import { type Item, toItems, type Value } from '../../xquery/values/sequence.ts';
import { resolveUri } from '../../xquery/values/uri.ts';
import type { ModuleHost } from '../host.ts';
import { moduleError } from '../namespaces.ts';
import { sessionOf } from '../session.ts';
import { readRequest } from './request.ts';
import { responseItems } from './response.ts';

/** The branches of a fork-join take turns at calling the host, so no call may wait for long. */
const WAIT_MILLISECONDS = 5;

function awaitOutcome(host: ModuleHost, ticket: number): HttpOutcome {
  for (;;) {
    const outcome = host.call('awaitResponse', { ticket, milliseconds: WAIT_MILLISECONDS });
    if (outcome) return outcome;
    budget.check();
  }
}

function sendRequest(
  context: CallContext,
  element: XNode | null,
  href: string | null = null,
  bodies: Value = null,
): Item[] {
  const { host } = sessionOf(context);
  const { mediaType, ...request } = readRequest(element, href, toItems(bodies), (reference) => {
    const file = host.resource(resolveUri(reference, context.scope.baseUri));
    if (file) return file.bytes;
    throw moduleError('experr', 'HC0001', `There is no file ${quote(reference)} to send.`);
  });
  const outcome = awaitOutcome(host, host.call('startRequest', request));
  if ('response' in outcome) return responseItems(outcome.response, mediaType);
  throw moduleError('experr', outcome.isTimeout ? 'HC0006' : 'HC0001', outcome.failure);
}

export const httpFunctions: Builtin[] = [
  defineWithContext(
    'http:send-request($request as element()?, $href? as xs:string?, $bodies? as item()*) as item()+',
    sendRequest,
    {
      volatile: true,
      permission: 'admin',
      summary:
        'Sends an EXPath request to a host that the deployment lists, and returns an `http:response` element followed by the bodies.',
    },
  ),
];
