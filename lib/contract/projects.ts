import type { Warning } from './warnings.ts';

export const MANIFEST = 'xqless.json';

/** A project as its folder holds it. */
export interface ProjectSource {
  /** Tells it from other projects on a server. A `name` in the manifest overrides it. */
  name: string;
  /** The text of xqless.json, so that an error can point into it. */
  manifest: string;
  /** Those that the manifest's patterns select. */
  files: { path: string; bytes: Uint8Array }[];
}

export interface ApplyOptions {
  /** Checks the project and says what would change, without changing anything. */
  dryRun?: boolean;
  /** Overwrites data files that someone else has stored or changed. */
  force?: boolean;
}

export const PART_KINDS = ['file', 'trigger', 'service', 'index'] as const;
export const PART_ACTIONS = ['create', 'update', 'remove'] as const;

export type PartKind = (typeof PART_KINDS)[number];

export interface ProjectChange {
  action: (typeof PART_ACTIONS)[number];
  kind: PartKind;
  /** A file's path, the id of a trigger or a service, or the database of an index. */
  id: string;
}

export interface ApplyResult {
  name: string;
  changes: ProjectChange[];
  warnings?: Warning[];
}

export function projectWarning(detail: string): Warning {
  return { code: 'xqless:project', detail };
}

/** The body of `POST /v1/apply`. */
export function encodeProject(
  { name, manifest, files }: ProjectSource,
  { dryRun, force }: ApplyOptions = {},
): string {
  const encoded = files.map(({ path, bytes }) => ({ path, base64: toBase64(bytes) }));
  return JSON.stringify({ name, manifest, files: encoded, dryRun, force });
}

/** A multiple of three, so that only the last piece is padded. */
const PIECE_BYTES = 3 * 4096;

/** Without `Buffer`, which a browser lacks. */
function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    text += btoa(String.fromCharCode(...bytes.subarray(start, start + PIECE_BYTES)));
  }
  return text;
}
