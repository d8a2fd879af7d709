import { Hono } from 'hono';
import type { Log } from '../contract/log.ts';
import { demand } from '../contract/permission.ts';
import type { Caller } from '../contract/permission.ts';
import { Problem, notFound } from '../contract/problem.ts';
import type { ProblemDetails } from '../contract/problem.ts';
import { MEGABYTE } from '../contract/settings.ts';
import type { Settings } from '../contract/settings.ts';
import type { Transfers } from '../storage/transfers.ts';
import { ApiRequest } from './request.ts';
import { type Answer, problemAnswer, type Route, type RouteDescription } from './route.ts';

/** Says who is calling, or refuses with 401. */
export type Authenticate = (request: Request) => Caller | Promise<Caller>;

export type App = (request: Request) => Response | Promise<Response>;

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

/** The one place where routes are authorized, and where answers and errors become responses. */
export function createApp<Services>(options: AppOptions<Services>): App {
  const { routes, services, settings, authenticate, transfers, log } = options;
  const hono = new Hono();

  async function answer(
    route: Route<Services>,
    raw: Request,
    segments: Record<string, string>,
  ): Promise<Answer> {
    let caller = NOBODY;
    if (route.permission !== 'open') {
      caller = await authenticate(raw);
      demand(caller.permission, route.permission, `${route.method} ${route.path}`);
    }
    const request = new ApiRequest(raw, segments, caller, settings, () => authenticate(raw));
    const result = await route.handle(request, services);
    const { body = '', mediaType = 'application/octet-stream' } = result;
    if (result.anySize || Buffer.byteLength(body) <= settings.answerMegabytes * MEGABYTE) {
      return result;
    }
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    const location = await transfers.answerUrl(bytes, mediaType, request.url.origin);
    return { status: 303, headers: { location } };
  }

  for (const route of routes) {
    hono.on(route.method === 'ANY' ? 'ALL' : route.method, honoPath(route), async (context) => {
      try {
        return respond(await answer(route, context.req.raw, context.req.param()));
      } catch (error) {
        return problemResponse(detailsOf(error, route, log));
      }
    });
  }
  hono.notFound(({ req }) => noRoute(routes, req.method, req.path));
  return (request) => hono.fetch(request);
}

export function problemResponse(details: ProblemDetails): Response {
  return respond(problemAnswer(details));
}

function respond({ status = 200, body, mediaType, headers, cookies }: Answer): Response {
  const all: Record<string, string> = { ...INERT_HEADERS, ...headers };
  if (mediaType) all['content-type'] = mediaType;
  return new Response(body as string | Uint8Array<ArrayBuffer> | undefined, {
    status,
    headers: cookies?.length
      ? [
          ...Object.entries(all),
          ...cookies.map((cookie): [string, string] => ['set-cookie', cookie]),
        ]
      : all,
  });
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

function honoPath({ method, path }: RouteDescription): string {
  // A route for any method reads its own URL, and also serves the folder with a trailing slash.
  if (method === 'ANY') return path.replace(/\{\w+\+\}$/, '*');
  return path.replace(/\{(\w+)\}/g, ':$1').replace(/\{(\w+)\+\}/, ':$1{[\\s\\S]+}');
}

function noRoute(routes: RouteDescription[], method: string, path: string): Response {
  const allowed = routes
    .filter((route) => patternOf(route).test(path))
    .map((route) => route.method);
  if (allowed.length === 0) {
    const detail = `There is no route ${method} ${path}. /v1/openapi.json lists the routes.`;
    return problemResponse(notFound(detail).details);
  }
  const detail = `${path} takes ${allowed.join(' or ')}, not ${method}.`;
  const allow = allowed.join(', ');
  return respond(problemAnswer({ status: 405, code: 'xqless:request', detail }, { allow }));
}

function patternOf({ path }: RouteDescription): RegExp {
  return new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+').replace(/\{\w+\+\}/, '.+')}$`);
}
