import { createInflateRaw, type InflateRaw } from 'node:zlib';

/**
 * A query runs synchronously, and Node's only synchronous way to inflate piece by piece is the handle
 * under its streams. It is not documented, but npm's own tar depends on it in the same way.
 */
interface WithHandle extends InflateRaw {
  _handle: {
    writeSync(
      flush: number,
      ...spans: [Uint8Array, number, number, Uint8Array, number, number]
    ): void;
    close(): void;
  } | null;
  /** After a write: the room left in the output, and the bytes left in the input. */
  _writeState: Uint32Array;
}

export class Inflater {
  readonly #stream: WithHandle;

  /** `window` is the output before a block in the middle of the data. */
  constructor(window?: Uint8Array) {
    this.#stream = createInflateRaw({ dictionary: window, chunkSize: 64 }) as WithHandle;
    const { _handle: handle, _writeState: left } = this.#stream as Partial<WithHandle>;
    // Without them, a write would do nothing, which would pass for the end of the data.
    if (typeof handle?.writeSync !== 'function' || !(left instanceof Uint32Array))
      throw new Error(
        `The zlib of Node ${process.version} lacks the handle that xqless unpacks with.`,
      );
    // `write` reports it at once.
    this.#stream.on('error', () => {});
  }

  /** Undefined if the data is faulty. */
  write(
    flush: number,
    input: Uint8Array,
    output: Uint8Array,
  ): { read: number; written: number } | undefined {
    const { _handle: handle, _writeState: left } = this.#stream;
    handle?.writeSync(flush, input, 0, input.length, output, 0, output.length);
    if (this.#stream.destroyed) return undefined;
    return { read: input.length - left[1], written: output.length - left[0] };
  }

  /** `destroy` would keep the stream until the event loop turns, which in a query it never does. */
  close(): void {
    const { _handle: handle } = this.#stream;
    Object.assign(this.#stream, { _handle: null });
    handle?.close();
  }
}
