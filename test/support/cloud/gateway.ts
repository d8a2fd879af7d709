import { randomUUID } from 'node:crypto';
import type { RequestListener } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Invoke } from './lambda.ts';
import type { Resources } from './stack.ts';

const LAMBDA_PAYLOAD_BYTES = 6 * 1024 * 1024;

/** Stands in for API Gateway: the template's routes, as events of payload version 2. */
export function gateway(resources: Resources, invoke: Invoke): RequestListener {
  const integrations = resources('ApiGatewayV2::Integration');
  const routes = resources('ApiGatewayV2::Route')
    .map(({ RouteKey, Target }) => ({
      key: RouteKey,
      pattern: new RegExp(
        `^${RouteKey.replace('ANY', '\\w+')
          .replace(/\{\w+\}/g, '[^/]+')
          .replace(/\{\w+\+\}/, '.+')}$`,
      ),
      target: integrations.find(({ name }) => Target.endsWith(name)).IntegrationUri,
    }))
    .sort((a, b) => a.key.split('{').length - b.key.split('{').length);

  return async (request, response) => {
    const [path, rawQueryString = ''] = request.url!.split('?');
    const rawPath = decodeURIComponent(path);
    const route = routes.find(({ pattern }) => pattern.test(`${request.method} ${rawPath}`));
    if (!route) return void response.writeHead(404).end('{"message":"Not Found"}');
    const isText = /^(text\/|application\/(json|xml))/.test(request.headers['content-type'] ?? '');
    const { cookie, ...headers } = request.headers;
    try {
      const result = await invoke(route.target, {
        version: '2.0',
        routeKey: route.key,
        rawPath,
        rawQueryString,
        headers,
        cookies: cookie?.split('; '),
        requestContext: {
          requestId: randomUUID(),
          domainName: request.headers.host,
          http: { method: request.method, path: rawPath },
        },
        body: (await buffer(request)).toString(isText ? 'utf8' : 'base64'),
        isBase64Encoded: !isText,
      });
      if (JSON.stringify(result).length > LAMBDA_PAYLOAD_BYTES)
        throw new Error('The payload is too large.');
      response
        .writeHead(result.statusCode, { ...result.headers, 'set-cookie': result.cookies })
        .end(Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8'));
    } catch (error) {
      response.writeHead(502).end(String(error));
    }
  };
}
