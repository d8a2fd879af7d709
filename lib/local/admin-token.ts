import { randomSecret } from '../access/tokens.ts';
import type { FileStore } from '../storage/file-store.ts';
import { sha256 } from '../storage/sha256.ts';
import { decodeRecord, encodeRecord } from '../storage/stored-format.ts';

const RECORD = 'admin-token.json';

interface AdminRecord {
  sha256: string;
}

/** The first admin token: the one given, or the one of an earlier start, or else a new one to `keep`. */
export async function firstAdminToken(
  internal: FileStore,
  given: string | undefined,
): Promise<{ hash: string; generated?: string; keep?: () => Promise<unknown> }> {
  if (given) return { hash: sha256(given) };
  const stored = await internal.read(RECORD);
  if (stored) return { hash: decodeRecord<AdminRecord>(stored).sha256 };
  const generated = `xq_admin_${randomSecret()}`;
  const record: AdminRecord = { sha256: sha256(generated) };
  return {
    hash: record.sha256,
    generated,
    keep: () => internal.write(RECORD, encodeRecord(record)),
  };
}
