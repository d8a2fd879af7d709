/** A request is started by one call and collected by others, so that many can be under way. */
import { setTimeout as delay } from 'node:timers/promises';
import type { HttpOutcome, OutgoingRequest } from '../../contract/http.ts';
import type { CallHandler } from '../host-calls.ts';
import { allowedUrl, sendRequest } from '../outgoing-http.ts';

interface Underway {
  settled: Promise<unknown>;
  outcome: Promise<HttpOutcome>;
  isSettled: boolean;
}

/** For each query, known by its signal, the requests by ticket. */
const requests = new WeakMap<AbortSignal, Map<number, Underway>>();
let lastTicket = 0;

const startRequest: CallHandler<OutgoingRequest, number> = {
  needs: () => ['admin', 'http:send-request'],
  async run(request, { settings, signal }) {
    allowedUrl(request.url, undefined, settings);
    const outcome = sendRequest(request, settings, signal);
    const settled = Promise.allSettled([outcome]).then(() => (underway.isSettled = true));
    const underway: Underway = { outcome, settled, isSettled: false };
    const own = requests.get(signal) ?? new Map<number, Underway>();
    requests.set(signal, own.set(++lastTicket, underway));
    return lastTicket;
  },
};

/** Null while the request is still under way. */
const awaitResponse: CallHandler<{ ticket: number; milliseconds: number }, HttpOutcome | null> = {
  needs: () => ['admin', 'http:send-request'],
  async run({ ticket, milliseconds }, { signal }) {
    const underway = requests.get(signal)?.get(ticket);
    if (!underway) throw new Error(`A worker asked for the unknown request ${ticket}.`);
    if (!underway.isSettled) await Promise.race([underway.settled, delay(milliseconds)]);
    if (!underway.isSettled) return null;
    requests.get(signal)?.delete(ticket);
    return underway.outcome;
  },
};

export const httpCalls = { startRequest, awaitResponse };
