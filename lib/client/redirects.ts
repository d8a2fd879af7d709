import { STATS_HEADER } from '../contract/stats.ts';
import { TRACE_HEADER } from '../contract/trace.ts';
import { WARNINGS_HEADER } from '../contract/warnings.ts';
import { XqlessError } from './error.ts';

export type Fetch = (url: URL, init: RequestInit) => Promise<Response>;

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MOST_REDIRECTS = 20;
const CREDENTIAL_HEADERS = ['authorization', 'cookie'];
const KEPT_HEADERS = [STATS_HEADER, TRACE_HEADER, WARNINGS_HEADER];

/** The request that `fetch` would make after a redirect with this status. */
function redirected(init: RequestInit, status: number, changesOrigin: boolean): RequestInit {
  const method = init.method?.toUpperCase() ?? 'GET';
  const headers = new Headers(init.headers);
  if (changesOrigin) for (const name of CREDENTIAL_HEADERS) headers.delete(name);
  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
  if (!becomesGet) return { ...init, headers };
  for (const name of Array.from(headers.keys()))
    if (name.startsWith('content-')) headers.delete(name);
  return { ...init, method: 'GET', headers, body: undefined };
}

function withHeaders(response: Response, kept: Map<string, string>): Response {
  if (kept.size === 0) return response;
  const { body, status, statusText } = response;
  const headers = new Headers(response.headers);
  for (const [name, value] of kept) headers.set(name, value);
  return new Response(body, { status, statusText, headers });
}

/**
 * A `fetch` that gives each request of a chain of redirects to `sendOnce`. It keeps the warnings and
 * the trace of a large answer, which come with its 303. Not for a browser, which hides redirects.
 */
export function followingRedirects(sendOnce: Fetch): Fetch {
  return async (url, init) => {
    if ((init.redirect ?? 'follow') !== 'follow') return sendOnce(url, init);
    const kept = new Map<string, string>();
    for (let count = 0; count <= MOST_REDIRECTS; count++) {
      const response = await sendOnce(url, { ...init, redirect: 'manual' });
      const location = response.headers.get('location');
      if (location === null || !REDIRECTS.has(response.status)) return withHeaders(response, kept);
      for (const name of KEPT_HEADERS) {
        const value = response.headers.get(name);
        if (value !== null && !kept.has(name)) kept.set(name, value);
      }
      await response.body?.cancel();
      const next = new URL(location, url);
      init = redirected(init, response.status, next.origin !== url.origin);
      url = next;
    }
    const detail = `${url.origin} redirected the request more than ${MOST_REDIRECTS} times.`;
    throw new XqlessError({ status: 508, code: 'xqless:http', detail });
  };
}
