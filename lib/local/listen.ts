import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { type App, problemReply, type Reply } from '../api/app.ts';
import { badRequest } from '../contract/problem.ts';

export interface Listener {
  url: string;
  close: () => Promise<unknown>;
}

/** Serves `app` on a socket. */
export async function listen(app: App, host: string, port: number): Promise<Listener> {
  const answer: Parameters<typeof getRequestListener>[0] = async (request, { incoming }) => {
    const { remoteAddress } = incoming.socket;
    return toResponse(await app(Object.assign(request, { remoteAddress })));
  };
  const listener = getRequestListener(answer, {
    errorHandler: () =>
      toResponse(problemReply(badRequest('The URL or the Host is malformed.').details)),
  });
  const server = createServer((incoming, outgoing) => void listener(incoming, outgoing));
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    throw new Error(`Port ${port} is in use. Choose another with --port.`, { cause: error });
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      return closed;
    },
  };
}

function toResponse({ status, headers, cookies, body, stream }: Reply): Response {
  return new Response(stream ?? (body as string | Uint8Array<ArrayBuffer> | undefined), {
    status,
    headers: cookies?.length
      ? [
          ...Object.entries(headers),
          ...cookies.map((cookie): [string, string] => ['set-cookie', cookie]),
        ]
      : headers,
  });
}
