/** What `http:send-request` asks of the host, and what it gets. */

export type Header = [name: string, value: string];

export interface OutgoingRequest {
  url: string;
  method: string;
  headers: Header[];
  body?: Uint8Array;
  followsRedirects: boolean;
  /** Whether to drop the body of the response unread. */
  statusOnly: boolean;
  timeoutSeconds?: number;
}

export interface IncomingResponse {
  status: number;
  message: string;
  headers: Header[];
  body: Uint8Array;
}

export type HttpOutcome = { response: IncomingResponse } | { failure: string; isTimeout: boolean };

/** Whether it can be the name of a header or of a method. */
export function isHttpToken(text: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(text);
}
