import { Agent, request } from 'node:http';
import { basename } from 'node:path';
import { isCollection } from '../data/workloads.ts';

const OUTPUT = { method: 'xml', indent: 'no', 'omit-xml-declaration': 'yes' };
const LIMIT_SECONDS = 300;

export interface Exchange {
  /** From before the request is made until the last byte of the answer. */
  milliseconds: number;
  chunks: Buffer[];
}

/** The one client for all engines, with a connection that stays open. */
export class Client {
  readonly #url: URL;
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 1 });

  constructor(server: string) {
    this.#url = new URL('/v1/eval', server);
  }

  /** Fails unless the status is 200. */
  send(query: string, input: string): Promise<Exchange> {
    const context = isCollection(input) ? undefined : { type: 'file', value: basename(input) };
    const body = Buffer.from(JSON.stringify({ query, context, output: OUTPUT }));
    const headers = { 'content-type': 'application/json', 'content-length': body.length };
    const options = { method: 'POST', agent: this.#agent, headers };
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => sent.destroy(new Error(`over ${LIMIT_SECONDS} s`)),
        LIMIT_SECONDS * 1000,
      );
      const start = performance.now();
      const sent = request(this.#url, options, (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk: Buffer) => chunks.push(chunk));
        response.on('error', reject).on('end', () => {
          const milliseconds = performance.now() - start;
          if (response.statusCode === 200) resolve({ milliseconds, chunks });
          else reject(new Error(`${response.statusCode} ${Buffer.concat(chunks).toString()}`));
        });
      });
      sent.on('error', reject).on('close', () => clearTimeout(timer));
      sent.end(body);
    });
  }

  close(): void {
    this.#agent.destroy();
  }
}
