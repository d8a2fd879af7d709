import type { TriggerBody, TriggerInfo } from '../contract/jobs.ts';
import { encodeInputs, type Inputs } from './inputs.ts';
import { type Cancellable, encodeId, type Transport } from './transport.ts';

export interface TriggerRequest
  extends Omit<TriggerBody, 'bindings'>, Pick<Inputs, 'bindings'>, Cancellable {}

export class Triggers {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Creates the trigger, or replaces the one of that id. */
  async put(id: string, { signal, ...trigger }: TriggerRequest): Promise<TriggerInfo> {
    const json = { ...trigger, ...encodeInputs(trigger) };
    return this.#transport.json({
      method: 'PUT',
      path: `v1/triggers/${encodeId(id)}`,
      json,
      signal,
    });
  }

  async get(id: string, { signal }: Cancellable = {}): Promise<TriggerInfo> {
    return this.#transport.json({ method: 'GET', path: `v1/triggers/${encodeId(id)}`, signal });
  }

  list({ signal }: Cancellable = {}): AsyncGenerator<TriggerInfo, void, undefined> {
    return this.#transport.pages('triggers', { method: 'GET', path: 'v1/triggers', signal });
  }

  async delete(id: string, { signal }: Cancellable = {}): Promise<void> {
    await this.#transport.discard({
      method: 'DELETE',
      path: `v1/triggers/${encodeId(id)}`,
      signal,
    });
  }
}
