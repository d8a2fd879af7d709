import { toBody } from './files.ts';
import type { XmlNode } from './inputs.ts';
import type { Cancellable, Transport } from './transport.ts';

/** The jobs that are registered as services, as one `jobs.xml` document. */
export class Services {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  get({ signal }: Cancellable = {}): Promise<string> {
    return this.#transport.send({ method: 'GET', path: 'v1/services', signal }, (response) =>
      response.text(),
    );
  }

  /** Replaces all services. If any entry is bad, nothing changes. */
  async put(xml: string | Uint8Array | XmlNode, { signal }: Cancellable = {}): Promise<void> {
    const headers = { 'content-type': 'application/octet-stream' };
    await this.#transport.discard({
      method: 'PUT',
      path: 'v1/services',
      headers,
      body: toBody(xml),
      signal,
    });
  }
}
