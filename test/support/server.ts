import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startServer } from '../../lib/local/server.ts';
import type { ServerOptions } from '../../lib/local/server.ts';

export const quietLog = { info() {}, warn() {}, error: console.error };

export function scratchFolder() {
  return mkdtempSync(join(tmpdir(), 'xqless-test-'));
}

/** Requests to a running server. Each resolves to `{status, headers, text, body}`; `body` is parsed JSON. */
export function apiAt(url: string, token?: string) {
  async function send(method: string, path: string, body?: unknown, headers = {}) {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(url + path, {
      method,
      body: isRaw ? body : JSON.stringify(body),
      headers: {
        ...(!isRaw && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${token}` }),
        ...headers,
      },
    });
    const text = await response.text();
    const isJson = /json\b/.test(response.headers.get('content-type') ?? '') && text !== '';
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: isJson ? JSON.parse(text) : undefined,
    };
  }
  return {
    url,
    send,
    get: (path: string, headers = {}) => send('GET', path, undefined, headers),
    post: (path: string, body: unknown, headers = {}) => send('POST', path, body, headers),
    putFile: (path: string, content: string | Uint8Array, headers = {}) =>
      send('PUT', `/v1/files/${encodeURI(path)}`, content, headers),
    /** The string values of a query's result. Throws the problem if there is one. */
    async values(query: string, rest = {}) {
      const { status, text, body } = await send('POST', '/v1/eval', { query, ...rest });
      if (status !== 200) throw new Error(text);
      return body.items.map((item: { value: string }) => item.value);
    },
  };
}

/** A local server on a port and in a folder of its own. `close` removes the folder. */
export async function startTestServer(options: Partial<ServerOptions> = {}) {
  const data = options.data ?? scratchFolder();
  const server = await startServer({ log: quietLog, ...options, data });
  return {
    ...apiAt(server.url, options.adminToken),
    data,
    indexes: server.indexes,
    keepUpIndexes: () => server.keepUpIndexes(),
    async close() {
      await server.close();
      if (!options.data) rmSync(data, { recursive: true, force: true });
    },
  };
}

export type TestServer = Awaited<ReturnType<typeof startTestServer>>;
