import type { OutgoingRequest } from '../../contract/http.ts';
import type { CallHandler } from '../host-calls.ts';
import { sendRequest } from '../outgoing-http.ts';
import { ticketFor } from './tickets.ts';

const startRequest: CallHandler<OutgoingRequest, number> = {
  needs: () => ['admin', 'http:send-request'],
  hasEffect: true,
  run: async (request, { settings, signal }) =>
    ticketFor(sendRequest(request, settings, signal), signal),
};

export const httpCalls = { startRequest };
