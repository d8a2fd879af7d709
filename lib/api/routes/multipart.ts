import * as z from 'zod';
import { CHECKSUM_HEADER } from '../../contract/checksum.ts';
import { isXmlPath } from '../../contract/paths.ts';
import { badRequest } from '../../contract/problem.ts';
import { describeLimit, LARGEST_READ_MEGABYTES, MEGABYTE } from '../../contract/settings.ts';
import type { Warning } from '../../contract/warnings.ts';
import { TRANSFER_SECONDS } from '../../storage/transfers.ts';
import { MOST_PARTS, type Upload, type UploadedParts, uploadsOf } from '../../storage/uploads.ts';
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
import { json, NO_CONTENT, type Route } from '../route.ts';
import { WarningList } from '../schemas.ts';

/** The local server holds a part in memory. */
const LARGEST_PART_BYTES = 2 ** 30;

const StoredUpload = z.object({
  format: z.literal(1),
  path: z.string(),
  id: z.string().min(1),
  writeId: z.string().min(1),
});
const Size = z.int().min(0).max(LARGEST_PART_BYTES);
const BeginBody = z.strictObject({ path: z.string() });
const UploadField = z.strictObject({ upload: z.string() });
const PartBody = UploadField.extend({
  number: z.int().min(1).max(MOST_PARTS),
  start: z
    .int()
    .min(0)
    .max(MOST_PARTS * LARGEST_PART_BYTES)
    .meta({ description: 'The sum of the sizes of the parts before it' }),
  size: Size,
  crc32: Crc32,
});
const CompleteBody = UploadField.extend({
  parts: z
    .array(z.strictObject({ size: Size, crc32: Crc32, etag: z.string() }))
    .min(1)
    .max(MOST_PARTS),
});

export const multipartRoutes: Route<FileServices>[] = [
  {
    method: 'POST',
    path: '/v1/uploads/begin',
    summary: 'Begins to store a file of any size, in parts',
    permission: 'write',
    body: BeginBody,
    answer: UploadField,
    async handle(request, { files }) {
      const { path } = await request.json(BeginBody);
      const upload = await uploadsOf(files).begin(writablePath(request, path));
      return json({ upload: Buffer.from(JSON.stringify(upload)).toString('base64url') });
    },
  },
  {
    method: 'POST',
    path: '/v1/uploads/part',
    summary: 'Gives a short-lived URL to PUT one part to',
    permission: 'write',
    body: PartBody,
    answer: z.object({
      url: z.url(),
      expires: z.iso.datetime(),
      headers: z.record(z.string(), z.string()),
    }),
    async handle(request, { transfers }) {
      const { upload, ...part } = await request.json(PartBody);
      const expires = new Date(Date.now() + TRANSFER_SECONDS * 1000);
      const url = await transfers.partUrl(uploadIn(request, upload), part, request.url.origin);
      return json({ url, expires, headers: { [CHECKSUM_HEADER]: part.crc32 } });
    },
  },
  {
    method: 'POST',
    path: '/v1/uploads/complete',
    summary: 'Makes the parts a file. Honours If-Match and If-None-Match, and can be repeated',
    permission: 'write',
    body: CompleteBody,
    answer: z.object({ path: z.string(), etag: z.string(), warnings: WarningList }),
    async handle(request, services) {
      const body = await request.json(CompleteBody);
      const upload = uploadIn(request, body.upload);
      const condition = conditionOf(request);
      let end = 0;
      const parts = body.parts.map(({ size, crc32, etag }, index) => {
        end += size;
        return { number: index + 1, start: end - size, size, crc32, etag: unquote(etag) };
      });
      const { path } = upload;
      const warnings = isXmlPath(path)
        ? await check({ upload, parts }, end, request, services)
        : undefined;
      return storedAnswer(
        path,
        await services.files.write(path, { upload, parts }, condition),
        warnings,
      );
    },
  },
  {
    method: 'POST',
    path: '/v1/uploads/abort',
    summary: 'Discards the parts of an upload',
    permission: 'write',
    body: UploadField,
    status: 204,
    async handle(request, { files }) {
      const { upload } = await request.json(UploadField);
      await uploadsOf(files).abort(uploadIn(request, upload));
      return NO_CONTENT;
    },
  },
];

/** The text is no credential, so each call is checked against the path. */
function uploadIn(request: ApiRequest, text: string): Upload {
  let upload: Upload;
  try {
    upload = StoredUpload.parse(JSON.parse(Buffer.from(text, 'base64url').toString()));
  } catch {
    throw badRequest('"upload" is not what /v1/uploads/begin has given.');
  }
  writablePath(request, upload.path);
  return upload;
}

async function check(
  content: UploadedParts,
  size: number,
  { settings }: ApiRequest,
  { files, sandbox }: FileServices,
): Promise<Warning[] | undefined> {
  const { path } = content.upload;
  const uploads = uploadsOf(files);
  if (size > settings.documentMegabytes * MEGABYTE)
    return [unchecked(path, `is over ${describeLimit(settings, 'documentMegabytes')}`)];
  if (size >= LARGEST_READ_MEGABYTES * MEGABYTE) return [unchecked(path, 'is over 2 GiB')];
  if (!uploads.read) return [unchecked(path)];
  const bytes = await uploads.read(content);
  return bytes && sandbox.checkXml(path, bytes);
}
