import { createHash } from 'node:crypto';

/**
 * A short name for any JSON values, whatever the order of their keys. Stored ids derive from it,
 * so it must not change.
 */
export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts, inKeyOrder)).digest('hex').slice(0, 24);
}

function inKeyOrder(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
