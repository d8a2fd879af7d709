import type {
  APIGatewayProxyEventV2,
  APIGatewayProxyStructuredResultV2,
  Context,
} from 'aws-lambda';
import { unauthorized } from '../access/tokens.ts';
import { createApp, problemResponse } from '../api/app.ts';
import type { Route } from '../api/route.ts';
import { ADMIN } from '../contract/permission.ts';
import type { Caller } from '../contract/permission.ts';
import { badRequest } from '../contract/problem.ts';
import { RESOURCE_VARIABLES } from '../contract/settings.ts';
import type { Deployment } from './deployment.ts';

export type HttpEvent = APIGatewayProxyEventV2 & {
  requestContext: { authorizer?: { iam?: { userArn?: string } } };
};

export type HttpHandler = (
  event: HttpEvent,
  context?: Pick<Context, 'awsRequestId'>,
) => Promise<APIGatewayProxyStructuredResultV2>;

/** Serves routes on API Gateway's payload version 2. */
export function httpHandler<Services>(
  { settings, log, transfers, tokens }: Deployment,
  routes: Route<Services>[],
  services: NoInfer<Services>,
): HttpHandler {
  const usesIam = process.env[RESOURCE_VARIABLES.authorization] === 'iam';
  const signers = new WeakMap<Request, string | undefined>();

  async function authenticate(request: Request): Promise<Caller> {
    if (usesIam && !signers.get(request)) throw unauthorized('Sign the request with SigV4.');
    const caller = usesIam
      ? ADMIN
      : await tokens.authenticate(request.headers.get('authorization') ?? undefined);
    log.appendKeys({ owner: signers.get(request) ?? caller.owner });
    return caller;
  }
  const app = createApp({ routes, services, settings, authenticate, transfers, log });

  return async (event, context) => {
    const started = performance.now();
    const { requestId, authorizer } = event.requestContext;
    log.resetKeys();
    log.appendKeys({ requestId, invocationId: context?.awsRequestId });
    const request = toRequest(event);
    if (request) signers.set(request, authorizer?.iam?.userArn);
    const response = request
      ? await app(request)
      : problemResponse(
          badRequest('A header is malformed, or the path has a "." or ".." segment.').details,
        );
    const milliseconds = Math.round(performance.now() - started);
    log.info('Request', { route: event.routeKey, status: response.status, milliseconds });
    return toResult(response);
  };
}

function toRequest(event: HttpEvent): Request | undefined {
  const { method } = event.requestContext.http;
  // API Gateway has decoded the path. No path of ours has a "%", so an escape that is left is kept.
  const path = event.rawPath.replace(/%(?![\da-f]{2})|[#?\\\p{Cc} ]/giu, encodeURIComponent);
  // A URL would resolve dot segments, and so reach another route than the gateway authorized.
  if (/\/(\.|%2e){1,2}(\/|$)/i.test(path)) return undefined;
  const query = event.rawQueryString ? `?${event.rawQueryString}` : '';
  const body = Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8');
  try {
    const headers = new Headers();
    const cookies = event.cookies && { cookie: event.cookies.join('; ') };
    for (const [name, value = ''] of Object.entries({ ...event.headers, ...cookies })) {
      // As on a socket, a header's value is bytes.
      headers.set(name, Buffer.from(value).toString('latin1'));
    }
    headers.set('content-length', String(body.length));
    return new Request(`https://${event.requestContext.domainName}${path}${query}`, {
      method,
      headers,
      body: method === 'GET' || method === 'HEAD' ? undefined : body,
    });
  } catch {
    return undefined;
  }
}

/** Always base64: it suits every encoding, and unlike JSON's escapes it grows by a known third. */
async function toResult(response: Response): Promise<APIGatewayProxyStructuredResultV2> {
  return {
    statusCode: response.status,
    headers: Object.fromEntries([...response.headers].filter(([name]) => name !== 'set-cookie')),
    cookies: response.headers.getSetCookie(),
    body: Buffer.from(await response.arrayBuffer()).toString('base64'),
    isBase64Encoded: true,
  };
}
