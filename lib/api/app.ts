import type { Log } from '../contract/log.ts';
import { type Caller, demand } from '../contract/permission.ts';
import { Problem, type ProblemDetails } from '../contract/problem.ts';
import { MEGABYTE, type Settings } from '../contract/settings.ts';
import { statsHeaders } from '../contract/stats.ts';
import { traceHeaders } from '../contract/trace.ts';
import { warningHeaders } from '../contract/warnings.ts';
import type { Transfers } from '../storage/transfers.ts';
import { ApiRequest, type IncomingRequest } from './request.ts';
import { type Answer, problemAnswer, type Route, type RouteDescription } from './route.ts';
import { createRouter } from './router.ts';
import { checkUrlParameters } from './url-encoded.ts';

/** Says who is calling, or refuses with 401. */
export type Authenticate = (request: IncomingRequest) => Caller | Promise<Caller>;

/** An answer with all its headers. */
export interface Reply extends Pick<Answer, 'body' | 'stream' | 'cookies'> {
  status: number;
  headers: Record<string, string>;
}

/** It makes no `Request` or `Response`: loading those classes would add a quarter to a cold start. */
export type App = (request: IncomingRequest) => Promise<Reply>;

export interface AppOptions<Services> {
  routes: Route<Services>[];
  services: Services;
  settings: Settings;
  authenticate: Authenticate;
  transfers: Transfers;
  log: Log;
}

const NOBODY: Caller = { owner: '', permission: 'none' };

/** Answers hold users' content, so a browser must neither guess their type nor run them. */
const INERT_HEADERS = {
  'x-content-type-options': 'nosniff',
  'content-security-policy': "sandbox; default-src 'none'",
};

/** The one place where routes are authorized, and where answers and errors become replies. */
export function createApp<Services>(options: AppOptions<Services>): App {
  const { routes, services, settings, authenticate, transfers, log } = options;
  const findRoute = createRouter(routes);

  async function answer(
    route: Route<Services>,
    raw: IncomingRequest,
    segments: Record<string, string>,
  ): Promise<Answer> {
    let caller = NOBODY;
    if (route.permission !== 'open') {
      caller = await authenticate(raw);
      demand(caller.permission, route.permission, `${route.method} ${route.path}`);
      checkUrlParameters(raw.url);
    }
    const request = new ApiRequest(raw, segments, caller, settings, () => authenticate(raw));
    const result = await route.handle(request, services);
    const { body = '', mediaType = 'application/octet-stream' } = result;
    if (result.anySize || Buffer.byteLength(body) <= settings.answerMegabytes * MEGABYTE) {
      return result;
    }
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    const location = await transfers.answerUrl(bytes, mediaType, request.url.origin);
    const { warnings, trace, stats } = result;
    return { status: 303, headers: { location }, warnings, trace, stats };
  }

  return async (request) => {
    const found = findRoute(request);
    const reply = toReply(
      'route' in found
        ? await answer(found.route, request, found.segments).catch((error: unknown) =>
            problemAnswer(detailsOf(error, found.route, log)),
          )
        : found,
    );
    return request.method === 'HEAD' ? { ...reply, body: undefined } : reply;
  };
}

export function problemReply(details: ProblemDetails): Reply {
  return toReply(problemAnswer(details));
}

function toReply(answer: Answer): Reply {
  const { status = 200, body, mediaType, headers, cookies, warnings, trace, stats } = answer;
  const all: Record<string, string> = {
    ...INERT_HEADERS,
    ...headers,
    ...warningHeaders(warnings),
    ...traceHeaders(trace),
    ...statsHeaders(stats),
  };
  if (mediaType) all['content-type'] = mediaType;
  return { status, headers: all, cookies, body, stream: answer.stream };
}

function detailsOf(error: unknown, { method, path }: RouteDescription, log: Log): ProblemDetails {
  const route = `${method} ${path}`;
  if (error instanceof Problem) {
    if (error.details.status >= 500) log.warn('A request failed', { route, error });
    return error.details;
  }
  log.error('A request met a fault in the server', { route, error });
  return { status: 500, code: 'xqless:internal', detail: 'The server has logged a fault.' };
}
