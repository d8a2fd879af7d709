import { STATUS_CODES } from 'node:http';
import type { z } from 'zod';
import type { Permission } from '../contract/permission.ts';
import type { ProblemDetails } from '../contract/problem.ts';
import type { QueryStats } from '../contract/stats.ts';
import type { Warning } from '../contract/warnings.ts';
import type { ApiRequest } from './request.ts';

export interface Answer {
  /** 200 unless given. */
  status?: number;
  body?: string | Uint8Array;
  /** In place of `body`. Only the local server can send one. */
  stream?: ReadableStream<Uint8Array>;
  mediaType?: string;
  /** With lower-case names. */
  headers?: Record<string, string>;
  /** The values of `Set-Cookie`, the one header that cannot be joined. */
  cookies?: string[];
  /** These go into headers, since the body may have no room for them. */
  warnings?: Warning[];
  trace?: string[];
  stats?: QueryStats;
  /** Sent as it is, even past the limit for an answer. */
  anySize?: boolean;
}

/** All that is known of a route without running it. The OpenAPI document is made from this. */
export interface RouteDescription {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'ANY';
  /** `{name}` matches one segment, and `{name+}` the rest of the path. */
  path: string;
  summary: string;
  /** The least that a caller needs. An open route asks for no token. */
  permission: Permission | 'open';
  /** The schema that the handler passes to `request.json`. */
  body?: z.ZodType;
  /** The media type of a body that is not JSON. */
  rawBody?: string;
  /** The schema that the handler passes to `request.parameters`. */
  parameters?: z.ZodObject;
  /** The status of success, 200 unless given. */
  status?: number;
  answer?: z.ZodType;
  /** The media type of an answer that is not JSON. */
  rawAnswer?: string;
  /** Left out of the OpenAPI document. */
  hidden?: boolean;
}

/** `Services` names what the handler needs, so that each Lambda function brings only that. */
export interface Route<Services> extends RouteDescription {
  handle: (request: ApiRequest, services: Services) => Promise<Answer>;
}

export function json(value: unknown, status = 200): Answer {
  return { status, body: JSON.stringify(value), mediaType: 'application/json' };
}

export function problemAnswer(
  { status, ...rest }: ProblemDetails,
  given: Answer['headers'] = {},
): Answer {
  const headers = { ...given };
  if (status === 401) headers['www-authenticate'] = 'Bearer';
  if (status === 429 || status === 503) headers['retry-after'] = '1';
  const body = JSON.stringify({ title: STATUS_CODES[status], status, ...rest });
  return { status, body, mediaType: 'application/problem+json', headers };
}

export const NO_CONTENT: Answer = { status: 204 };
