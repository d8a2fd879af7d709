import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'vitest';

/** The problem that a query gives over HTTP. */
export async function problemOf(server, query, rest = {}, route = '/v1/eval') {
  const { status, body } = await server.post(route, { query, ...rest });
  expect(status, JSON.stringify(body)).toBeGreaterThanOrEqual(400);
  return body;
}

/** The code that `try` catches in an expression, or its result if there is no error. */
export function caught(expression) {
  return `try { ${expression} } catch * { string($err:code) }`;
}

/** A web server on a loopback port. `handle` gets the request with its `body`, and the response. */
export async function startWebServer(handle) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const seen = { method: request.method, url: request.url, headers: request.headers, body };
    requests.push(seen);
    handle(seen, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  function close() {
    server.closeAllConnections();
    server.close();
  }
  return { host, url: `http://${host}`, requests, close };
}

/** Answers only once `count` requests are open at the same time, which shows that they are. */
export function meetingOf(count) {
  const waiting = [];
  return ({ url }, response) => {
    waiting.push(() => response.setHeader('content-type', 'text/plain').end(url));
    if (waiting.length === count) for (const answer of waiting.splice(0)) answer();
  };
}
