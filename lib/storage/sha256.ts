import { createHash } from 'node:crypto';

/** In hexadecimal. Stored names derive from it, so it must not change. */
export function sha256(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex');
}
