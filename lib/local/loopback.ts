import { problemReply } from '../api/app.ts';
import type { App } from '../api/app.ts';
import type { IncomingRequest } from '../api/request.ts';
import { ADMIN } from '../contract/permission.ts';
import type { Caller } from '../contract/permission.ts';
import { Problem } from '../contract/problem.ts';
import { APP } from '../contract/restxq.ts';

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
    const isForeignHost = !isLoopback(host.replace(/:\d+$/, ''));
    const problem = isForeignHost ? refusal(`for the host "${host}"`) : crossSiteRefusal(request);
    const isLetThrough = !problem || (!isForeignHost && mayComeFromAppPage(request));
    return isLetThrough ? app(request) : Promise.resolve(problemReply(problem.details));
  };
}

/** Who calls a server without tokens. */
export function localCaller(request: IncomingRequest): Caller {
  const problem = crossSiteRefusal(request);
  if (problem) throw problem;
  return ADMIN;
}

function crossSiteRefusal({ headers, url }: IncomingRequest): Problem | undefined {
  const origin = headers.get('origin');
  if (origin !== null && origin !== `http://${headers.get('host')}`) {
    return refusal(`from the origin "${origin}"`);
  }
  // Links and images send no Origin. Only the console's own page may be linked to.
  const isCrossSite = headers.get('sec-fetch-site') === 'cross-site';
  return isCrossSite && new URL(url).pathname !== '/' ? refusal('from other sites') : undefined;
}

/**
 * RESTXQ pages have no origin, so their links and forms look like any other site's. Such requests
 * go on, but `localCaller` refuses them: they reach public functions alone.
 */
function mayComeFromAppPage({ headers, url }: IncomingRequest): boolean {
  return (
    (headers.get('origin') ?? 'null') === 'null' && new URL(url).pathname.split('/')[1] === APP
  );
}

function refusal(which: string): Problem {
  const detail = `Without --auth, this server takes no requests ${which}.`;
  return new Problem({ status: 403, code: 'xquery:permission', detail });
}
