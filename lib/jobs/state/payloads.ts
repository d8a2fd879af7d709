import { decodeRecord, encodeRecord } from '../../storage/stored-format.ts';
import type { JobDependencies } from '../dependencies.ts';

/** A value kept in its row, or in the object store if it is large. */
export type Payload<Value> = { inline: Value } | { path: string };

/** Past this size an S3 write costs less than a DynamoDB write. */
const INLINE_BYTES = 8 * 1024;

/** Objects under `results/` may be removed by age. Those under `definitions/` must not. */
type Folder = 'results' | 'definitions';

export class Payloads {
  readonly #dependencies: JobDependencies;

  constructor(dependencies: JobDependencies) {
    this.#dependencies = dependencies;
  }

  async save<Value>(folder: Folder, value: Value, limit = INLINE_BYTES): Promise<Payload<Value>> {
    const bytes = encodeRecord({ value });
    if (bytes.length <= limit) return { inline: value };
    const path = `${folder}/${this.#dependencies.randomId()}.json`;
    await this.#dependencies.internal.write(path, bytes);
    return { path };
  }

  /** Undefined if it has been discarded since its row was read. */
  async load<Value>(payload: Payload<Value>): Promise<Value | undefined> {
    if ('inline' in payload) return payload.inline;
    const file = await this.#dependencies.internal.read(payload.path);
    return file && decodeRecord<{ value: Value }>(file).value;
  }

  /** Never fails: an object left behind costs storage and nothing else. */
  async discard(payload: Payload<unknown> | undefined): Promise<void> {
    if (!payload || 'inline' in payload) return;
    try {
      await this.#dependencies.internal.delete(payload.path);
    } catch (error) {
      this.#dependencies.log.warn('An unused object was not removed', { ...payload, error });
    }
  }
}

/** Whether discarding one would lose the other. */
export function isSamePayload(
  a: Payload<unknown> | undefined,
  b: Payload<unknown> | undefined,
): boolean {
  return a !== undefined && b !== undefined && 'path' in a && 'path' in b && a.path === b.path;
}
