import type { IndexName } from './table.ts';

/** Attribute names, shared by the client, the local database and the stack. */
export const TABLE_ATTRIBUTES = { partition: 'pk', sort: 'sk', expires: 'ttl' } as const;

export function indexAttributes(index: IndexName): { group: string; position: string } {
  return { group: `${index}Group`, position: `${index}Position` };
}
