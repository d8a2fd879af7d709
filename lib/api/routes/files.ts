import * as z from 'zod';
import { CHECKSUM_HEADER, crc32Of } from '../../contract/checksum.ts';
import { cursorAfter } from '../../contract/cursor.ts';
import { checkPath, isModulePath, isXmlPath } from '../../contract/paths.ts';
import { badRequest, hasStatus, notFound, type Problem } from '../../contract/problem.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { mergeWarnings, skippedWarning } from '../../contract/warnings.ts';
import type { FileInfo, FileStore } from '../../storage/file-store.ts';
import { TRANSFER_SECONDS } from '../../storage/transfers.ts';
import {
  conditionOf,
  Crc32,
  type FileServices,
  storedAnswer,
  unchecked,
  unquote,
  writablePath,
} from '../file-writing.ts';
import type { ApiRequest } from '../request.ts';
import { type Answer, json, NO_CONTENT, type Route } from '../route.ts';
import { WarningList } from '../schemas.ts';
import { multipartRoutes } from './multipart.ts';

const ListParameters = z.strictObject({
  prefix: z.string().max(1024).optional(),
  after: z.string().max(1100).optional().meta({ description: 'Starts after this path' }),
  cursor: z.string().optional(),
});
const PathField = z.strictObject({ path: z.string() });
const UploadBody = PathField.extend({
  crc32: Crc32.optional().meta({
    description: "The file's checksum, which a bucket under Object Lock needs",
  }),
});

type FileHandler = (path: string, request: ApiRequest, services: FileServices) => Promise<Answer>;

const CUT_ON_AWS = {
  code: 'xqless:url',
  detail:
    'On AWS, a "?" ends the path of a URL even if it is escaped. Use /v1/files?path= instead.',
};

function withPathInUrl(handle: FileHandler): Route<FileServices>['handle'] {
  return async (request, services) => {
    const { path } = request.segments;
    const answer = await handle(path, request, services);
    return path.includes('?') ? { ...answer, warnings: [CUT_ON_AWS] } : answer;
  };
}

function withPathAsParameter(handle: FileHandler): Route<FileServices>['handle'] {
  return (request, services) => {
    if (request.url.searchParams.getAll('path').length > 1) {
      throw badRequest('Give the URL parameter "path" once.');
    }
    return handle(request.parameters(PathField).path, request, services);
  };
}

/** API Gateway cuts a URL's path at an escaped "?", so only the parameter suits every name. */
function inBothForms(
  route: Omit<Route<FileServices>, 'path' | 'handle'>,
  handle: FileHandler,
): Route<FileServices>[] {
  return [
    { ...route, path: '/v1/files', parameters: PathField, handle: withPathAsParameter(handle) },
    { ...route, path: '/v1/files/{path+}', handle: withPathInUrl(handle) },
  ];
}

export const fileRoutes: Route<FileServices>[] = [
  {
    method: 'GET',
    path: '/v1/files',
    summary: 'Lists files, 1,000 to a page. With "path" alone, gives that file as it is stored',
    permission: 'read',
    parameters: ListParameters.extend(PathField.partial().shape),
    answer: z.object({
      files: z.array(
        z.object({ path: z.string(), size: z.int(), etag: z.string(), modified: z.iso.datetime() }),
      ),
      cursor: z.string().optional(),
      warnings: WarningList,
    }),
    rawAnswer: '*/*',
    handle: (request, services) =>
      (request.url.searchParams.has('path') ? withPathAsParameter(download) : list)(
        request,
        services,
      ),
  },
  {
    method: 'GET',
    path: '/v1/files/{path+}',
    summary: 'Gives a file as it is stored',
    permission: 'read',
    rawAnswer: '*/*',
    handle: withPathInUrl(download),
  },
  ...inBothForms(
    {
      method: 'PUT',
      summary: 'Stores a file. Honours If-Match and If-None-Match',
      permission: 'write',
      rawBody: '*/*',
      answer: z.object({ path: z.string(), etag: z.string(), warnings: WarningList }),
    },
    (path, request, services) => store(writablePath(request, path), request, services),
  ),
  ...inBothForms(
    {
      method: 'DELETE',
      summary: 'Deletes a file. Honours If-Match',
      permission: 'write',
      status: 204,
    },
    remove,
  ),
  {
    method: 'POST',
    path: '/v1/uploads',
    summary: 'Gives a short-lived URL to PUT a large file to',
    permission: 'write',
    body: UploadBody,
    answer: z.object({
      url: z.url(),
      expires: z.iso.datetime(),
      headers: z.record(z.string(), z.string()).optional(),
      warnings: WarningList,
    }),
    async handle(request, { transfers }) {
      const { path, crc32 } = await request.json(UploadBody);
      const expires = new Date(Date.now() + TRANSFER_SECONDS * 1000);
      const url = await transfers.uploadUrl(writablePath(request, path), request.url.origin, crc32);
      const warnings = isXmlPath(path) && !transfers.checksUploads ? [unchecked(path)] : undefined;
      return json({ url, expires, headers: crc32 && { [CHECKSUM_HEADER]: crc32 }, warnings });
    },
  },
  ...multipartRoutes,
];

/** Stores the request's body. The caller's right to `path` has been checked. */
export async function store(
  path: string,
  request: ApiRequest,
  { files, sandbox, putLimit }: FileServices,
  crc32?: string,
): Promise<Answer> {
  const condition = conditionOf(request);
  const bytes = await request.bytes(putLimit);
  if (crc32 && crc32 !== (await crc32Of(bytes)))
    throw badRequest(`The bytes for ${path} do not have the checksum that was announced.`);
  const warnings = isXmlPath(path) ? await sandbox.checkXml(path, bytes) : undefined;
  return storedAnswer(path, await files.write(path, bytes, condition), warnings);
}

async function list(request: ApiRequest, { files }: FileServices): Promise<Answer> {
  const { prefix = '', after, cursor } = request.parameters(ListParameters);
  const { skipped, ...page } = await files.list(prefix, cursor ?? (after && cursorAfter(after)));
  return json({ ...page, warnings: mergeWarnings(skipped?.map(skippedWarning)) });
}

async function remove(path: string, request: ApiRequest, { files }: FileServices): Promise<Answer> {
  writablePath(request, path);
  const condition = conditionOf(request);
  if (condition.ifMatch === undefined && !(await files.stat(path))) throw noFile(path);
  await files.delete(path, condition);
  return NO_CONTENT;
}

async function download(
  path: string,
  request: ApiRequest,
  { files, transfers }: FileServices,
): Promise<Answer> {
  const { settings } = request;
  const mediaType = mediaTypeOf(checkPath(path));
  const known = request.header('if-none-match');
  if (known) {
    const info = await files.stat(path);
    if (info && known.split(',').some((tag) => [info.etag, '*'].includes(unquote(tag)))) {
      return { status: 304, headers: { etag: `"${info.etag}"` } };
    }
  }
  // Without reading the file, and without a redirect: a URL that is signed for GET refuses HEAD.
  if (request.raw.method === 'HEAD') {
    const info = await files.stat(path);
    if (!info) throw noFile(path);
    return { mediaType, headers: { ...headersOf(info), 'content-length': String(info.size) } };
  }
  try {
    const file = await files.read(path, settings.answerMegabytes * MEGABYTE);
    if (!file) throw noFile(path);
    return { body: file.bytes, mediaType, headers: headersOf(file), anySize: true };
  } catch (error) {
    if (!hasStatus(error, 413)) throw error;
  }
  if (transfers.fileUrl)
    return { status: 303, headers: { location: await transfers.fileUrl(path, mediaType) } };
  const info = await files.stat(path);
  if (!info) throw noFile(path);
  const headers = { ...headersOf(info), 'content-length': String(info.size) };
  return { stream: streamOf(files, info), mediaType, headers };
}

/** It breaks off if the file changes. */
function streamOf(files: FileStore, { path, size, etag }: FileInfo): ReadableStream<Uint8Array> {
  let start = 0;
  return new ReadableStream({
    async pull(controller) {
      const bytes = await files.readRange(path, { start, length: MEGABYTE, ifMatch: etag });
      if (!bytes) throw noFile(path);
      controller.enqueue(bytes);
      start += bytes.length;
      if (start >= size) controller.close();
    },
  });
}

function headersOf({ etag, modified }: FileInfo): Record<string, string> {
  return {
    etag: `"${etag}"`,
    'last-modified': modified.toUTCString(),
    'content-disposition': 'attachment',
    'cache-control': 'private, no-cache',
  };
}

/** Never a type that a browser would run as a page or a script. */
function mediaTypeOf(path: string): string {
  if (isModulePath(path)) return 'application/xquery';
  if (/\.xml$/i.test(path)) return 'application/xml';
  if (/\.json$/i.test(path)) return 'application/json';
  if (/\.jsonl$/i.test(path)) return 'application/jsonl';
  if (/\.csv$/i.test(path)) return 'text/csv';
  if (/\.tsv$/i.test(path)) return 'text/tab-separated-values';
  return /\.txt$/i.test(path) ? 'text/plain' : 'application/octet-stream';
}

function noFile(path: string): Problem {
  return notFound(`There is no file ${path}.`);
}
