import { setTimeout as sleep } from 'node:timers/promises';
import type { FileStore } from '../../lib/storage/file-store.ts';

const DELAY_MILLISECONDS = 20;

export interface Traffic {
  requests: number;
  bytes: number;
  /** The longest chain of requests of which each began after the one before had ended. */
  roundTrips: number;
}

/** Puts stores as far away as S3 is, and counts what goes there and back. */
export class Network {
  #traffic: Traffic = { requests: 0, bytes: 0, roundTrips: 0 };

  /** Gives the traffic since the last call. */
  take(): Traffic {
    const traffic = this.#traffic;
    this.#traffic = { requests: 0, bytes: 0, roundTrips: 0 };
    return traffic;
  }

  /** Like a bucket, it has neither folders nor staging. */
  store(store: FileStore): FileStore {
    return {
      place: store.place,
      stat: (...call) => this.#send(() => store.stat(...call)),
      read: (...call) =>
        this.#send(
          () => store.read(...call),
          (file) => file?.bytes.length,
        ),
      readRange: (...call) =>
        this.#send(
          () => store.readRange(...call),
          (bytes) => bytes?.length,
        ),
      write: (path, content, options) =>
        this.#send(
          () => store.write(path, content, options),
          () => (content instanceof Uint8Array ? content.length : 0),
        ),
      delete: (...call) => this.#send(() => store.delete(...call)),
      list: (...call) => this.#send(() => store.list(...call), jsonLength),
    };
  }

  async #send<Answer>(
    request: () => Promise<Answer>,
    bytesOf?: (answer: NoInfer<Answer>) => number | undefined,
  ): Promise<Answer> {
    const traffic = this.#traffic;
    const place = traffic.roundTrips + 1;
    traffic.requests++;
    try {
      await sleep(DELAY_MILLISECONDS);
      const answer = await request();
      traffic.bytes += bytesOf?.(answer) ?? 0;
      return answer;
    } finally {
      traffic.roundTrips = Math.max(traffic.roundTrips, place);
    }
  }
}

function jsonLength(value: unknown): number {
  return JSON.stringify(value ?? null).length;
}
