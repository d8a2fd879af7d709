import { hashToken, randomSecret } from '../access/tokens.ts';
import type { FileStore } from '../storage/file-store.ts';

const RECORD = 'admin-token.json';

interface AdminRecord {
  format: 1;
  sha256: string;
}

/** The first admin token: the one given, or the one of an earlier start, or else a new one to `keep`. */
export async function firstAdminToken(
  internal: FileStore,
  given: string | undefined,
): Promise<{ hash: string; generated?: string; keep?: () => Promise<unknown> }> {
  if (given) return { hash: hashToken(given) };
  const stored = await internal.read(RECORD);
  if (stored) {
    return { hash: (JSON.parse(Buffer.from(stored.bytes).toString()) as AdminRecord).sha256 };
  }
  const generated = `xq_admin_${randomSecret()}`;
  const record: AdminRecord = { format: 1, sha256: hashToken(generated) };
  const bytes = Buffer.from(JSON.stringify(record));
  return { hash: record.sha256, generated, keep: () => internal.write(RECORD, bytes) };
}
