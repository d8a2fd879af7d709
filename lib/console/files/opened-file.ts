import { checkPath } from '../../contract/paths.ts';
import { decodeText } from '../../contract/text.ts';
import { client } from '../session.ts';
import { savedStore, type Store } from '../store.ts';
import { take } from '../ui/pages.tsx';

export interface OpenedFile {
  /** Undefined for a file that is not stored yet. */
  etag?: string;
  size: number;
  /** With plain line feeds. Undefined if the file is too large to show, or is not text. */
  text?: string;
  lineEnd: string;
}

/** Unsaved text, and the version that it was changed from. */
export type Edit = { text: string; etag?: string } | undefined;

export const MAX_SHOWN_BYTES = 20_000_000;
const edits = new Map<string, Store<Edit>>();

export function editOf(path: string): Store<Edit> {
  if (!edits.has(path)) edits.set(path, savedStore<Edit>(`edit:${path}`, undefined));
  return edits.get(path)!;
}

function toText(bytes: Uint8Array, path: string): string | undefined {
  try {
    const text = decodeText(bytes, path);
    return text.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}

export async function openFile(path: string): Promise<OpenedFile> {
  const { files } = client();
  const [entry] = await take(files.list(checkPath(path)), 1);
  if (entry?.path !== path) return { size: 0, text: '', lineEnd: '\n' };
  if (entry.size > MAX_SHOWN_BYTES) return { ...entry, lineEnd: '\n' };
  const { bytes, etag } = await files.get(path);
  const text = toText(bytes, path);
  const lineEnd = text?.includes('\r\n') ? '\r\n' : '\n';
  return { etag, size: bytes.length, text: text?.replace(/\r\n?/g, '\n'), lineEnd };
}
