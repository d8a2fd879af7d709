import { problemResponse } from '../api/app.ts';
import type { App } from '../api/app.ts';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/**
 * Without tokens every caller is admin, so no web page may be one: neither by a cross-site
 * request (`Origin`, `Sec-Fetch-Site`) nor by pointing its own name at this machine (`Host`).
 */
export function onlyFromThisMachine(app: App): App {
  return (request) => {
    const host = request.headers.get('host') ?? '';
    const origin = request.headers.get('origin');
    if (!isLoopback(host.replace(/:\d+$/, ''))) return refuse(`for the host "${host}"`);
    if (origin !== null && origin !== `http://${host}`)
      return refuse(`from the origin "${origin}"`);
    // Links and images send no Origin. Only the console's own page may be linked to.
    const isCrossSite = request.headers.get('sec-fetch-site') === 'cross-site';
    if (isCrossSite && new URL(request.url).pathname !== '/') return refuse('from other sites');
    return app(request);
  };
}

function refuse(which: string): Response {
  const detail = `Without --auth, this server takes no requests ${which}.`;
  return problemResponse({ status: 403, code: 'xquery:permission', detail });
}
