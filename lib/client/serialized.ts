import { type QueryStats, STATS_HEADER } from '../contract/stats.ts';
import { TRACE_HEADER } from '../contract/trace.ts';
import { type Warning, WARNINGS_HEADER } from '../contract/warnings.ts';

export interface Serialized {
  bytes: Uint8Array;
  mediaType: string;
  /** The first few things that were left out or ignored, if any were. */
  warnings?: Warning[];
  /** The end of what `fn:trace` wrote, if anything. */
  trace?: string[];
  /** Of a query. */
  stats?: QueryStats;
  text(): string;
}

export function toSerialized(bytes: Uint8Array, mediaType: string): Serialized {
  const isBigEndian = bytes[0] === 0xfe && bytes[1] === 0xff;
  const charset = isBigEndian ? 'utf-16be' : /charset="?([\w-]+)/i.exec(mediaType)?.[1];
  return { bytes, mediaType, text: () => new TextDecoder(charset).decode(bytes) };
}

export async function readSerialized(response: Response): Promise<Serialized> {
  const mediaType = response.headers.get('content-type') ?? 'application/octet-stream';
  const answer = toSerialized(new Uint8Array(await response.arrayBuffer()), mediaType);
  const warnings = response.headers.get(WARNINGS_HEADER);
  const trace = response.headers.get(TRACE_HEADER);
  const stats = response.headers.get(STATS_HEADER);
  return {
    ...answer,
    ...(warnings && { warnings: JSON.parse(warnings) as Warning[] }),
    ...(trace && { trace: JSON.parse(trace) as string[] }),
    ...(stats && { stats: JSON.parse(stats) as QueryStats }),
  };
}
