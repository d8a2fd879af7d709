/** What all routes that store a file have in common. */
import * as z from 'zod';
import { checkPath, permissionToWrite } from '../contract/paths.ts';
import { demand } from '../contract/permission.ts';
import { badRequest } from '../contract/problem.ts';
import type { Warning } from '../contract/warnings.ts';
import type { Sandbox } from '../sandbox/host/sandbox.ts';
import type { FileStore, WriteCondition } from '../storage/file-store.ts';
import type { Transfers } from '../storage/transfers.ts';
import type { ApiRequest, BodyLimit } from './request.ts';
import { type Answer, json } from './route.ts';

export interface FileServices {
  files: FileStore;
  sandbox: Sandbox;
  transfers: Transfers;
  /** Lambda takes small bodies only; the local server takes whole documents. */
  putLimit: BodyLimit;
}

export const Crc32 = z.string().regex(/^[a-z\d+/]{6}==$/i, 'expected four bytes in base64');

export function storedAnswer(
  path: string,
  { etag, created }: { etag: string; created: boolean },
  warnings?: Warning[],
): Answer {
  return { ...json({ path, etag, warnings }, created ? 201 : 200), headers: { etag: `"${etag}"` } };
}

export function unchecked(path: string, why = 'goes straight to the bucket'): Warning {
  const detail = `${JSON.stringify(path)} ${why}, so it is stored without a check that it is well-formed XML. A query that reads it will report any fault.`;
  return { code: 'xqless:unchecked', detail };
}

export function writablePath({ caller }: ApiRequest, path: string): string {
  demand(caller.permission, permissionToWrite(checkPath(path)), `Changing ${path}`);
  return path;
}

export function conditionOf(request: ApiRequest): WriteCondition {
  const [ifMatch, ifNoneMatch] = ['If-Match', 'If-None-Match'].map((name) => {
    const value = request.header(name);
    if (value === undefined) return undefined;
    if (!/^[\w*.-]+$/.test(unquote(value))) throw badRequest(`${name} takes one ETag, or *.`);
    return unquote(value);
  });
  return { ifMatch, ifNoneMatch };
}

export function unquote(tag: string): string {
  return tag.trim().replace(/^(?:W\/)?"(.*)"$/, '$1');
}
