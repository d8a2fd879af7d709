import { createHash, createHmac } from 'node:crypto';
import { Agent as HttpAgent, type IncomingMessage, request } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { SignatureV4 } from '@smithy/signature-v4';
import { S3_TIMEOUTS } from '../s3-objects.ts';
import type { Access } from './access.ts';

/** As the SDK's. */
const AGENT_OPTIONS = { keepAlive: true, maxSockets: 50 };

export interface Question {
  method: 'GET' | 'HEAD';
  key?: string;
  query: Record<string, string | undefined>;
  headers?: Record<string, string | undefined>;
}

type Data = string | ArrayBuffer | ArrayBufferView;

function toBytes(data: Data): string | Uint8Array {
  if (typeof data === 'string') return data;
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}

/** Node's hash, in the form that the signer takes. */
class Sha256 {
  readonly #hash: { update(data: string | Uint8Array): unknown; digest(): Buffer };

  constructor(secret?: Data) {
    this.#hash = secret ? createHmac('sha256', toBytes(secret)) : createHash('sha256');
  }

  update(data: Data): void {
    this.#hash.update(toBytes(data));
  }

  digest(): Promise<Uint8Array> {
    return Promise.resolve(this.#hash.digest());
  }
}

/** A signature covers the text with all but RFC 3986's unreserved characters escaped. */
function escaped(text: string): string {
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function given(values: Record<string, string | undefined> = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(values).filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
}

/** Signs requests without a body, and sends each once. */
export class Connection {
  readonly #signer: SignatureV4;
  #agent?: HttpAgent;

  constructor({ region, credentials }: Access) {
    this.#signer = new SignatureV4({
      service: 's3',
      region,
      credentials,
      sha256: Sha256,
      uriEscapePath: false,
    });
  }

  async send(bucket: URL, question: Question): Promise<IncomingMessage> {
    const { protocol, hostname, host, port } = bucket;
    const { method, key = '' } = question;
    const path = bucket.pathname + key.split('/').map(escaped).join('/');
    const query = given(question.query);
    const { headers } = await this.#signer.sign({
      method,
      protocol,
      hostname,
      path,
      query,
      headers: { host, ...given(question.headers) },
    });
    const search = Object.entries(query)
      .map(([name, value]) => `${name}=${escaped(value)}`)
      .join('&');
    const agent = (this.#agent ??= new (protocol === 'https:' ? HttpsAgent : HttpAgent)(
      AGENT_OPTIONS,
    ));
    const target = search ? `${path}?${search}` : path;
    return new Promise((resolve, reject) => {
      const sent = request(
        {
          agent,
          protocol,
          hostname,
          port,
          method,
          path: target,
          headers,
          timeout: S3_TIMEOUTS.connectionTimeout,
        },
        resolve,
      );
      // This replaces the first timeout once the socket has connected.
      sent.setTimeout(S3_TIMEOUTS.socketTimeout, () => sent.destroy(new Error('S3 is silent.')));
      sent.on('error', reject).end();
    });
  }
}
