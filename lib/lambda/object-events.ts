import * as z from 'zod';
import { pathFault } from '../contract/paths.ts';
import type { FileEvent } from '../jobs/triggers/triggers.ts';
import type { FileStore } from '../storage/file-store.ts';

const S3Object = z.object({
  key: z.string(),
  sequencer: z.string().optional(),
  'version-id': z.string().optional(),
});
const bucket = z.object({ name: z.string() });

export const ObjectEvent = z.discriminatedUnion('detail-type', [
  z.object({
    source: z.literal('aws.s3'),
    'detail-type': z.literal('Object Created'),
    detail: z.object({ bucket, object: S3Object.extend({ etag: z.string() }) }),
  }),
  z.object({
    source: z.literal('aws.s3'),
    'detail-type': z.literal('Object Deleted'),
    id: z.string().optional(),
    time: z.iso.datetime().optional(),
    detail: z.object({ bucket, object: S3Object, 'deletion-type': z.string().optional() }),
  }),
]);

export type ObjectEvent = z.output<typeof ObjectEvent>;

type Files = Pick<FileStore, 'stat'>;

/** Undefined for the removal of one version by its id, as when old versions expire. */
export async function fileEventOf(
  event: ObjectEvent,
  files: Files,
): Promise<FileEvent | undefined> {
  const { key, sequencer, 'version-id': versionId } = event.detail.object;
  // Sequencers differ in length, and are equal if they are when padded with zeros on the left.
  const version = sequencer?.toUpperCase().replace(/^0+/, '') ?? versionId;
  if (event['detail-type'] === 'Object Created') {
    const etag = event.detail.object.etag.replaceAll('"', '');
    return { path: await pathOfKey(key, files, etag), etag, version: version ?? etag, versionId };
  }
  if (versionId !== undefined && event.detail['deletion-type'] === 'Permanently Deleted')
    return undefined;
  return {
    path: await pathOfKey(key, files),
    version: `deleted ${version ?? event.id ?? event.time}`,
    // The time is in whole seconds, and a trigger that was set within that second must fire.
    time: event.time === undefined ? undefined : Date.parse(event.time) + 999,
  };
}

/**
 * AWS does not say whether these keys are URL-encoded. Where that matters, the bucket settles it.
 * Without an ETag, the file was deleted.
 */
async function pathOfKey(key: string, files: Files, etag?: string): Promise<string> {
  const decoded = formDecoded(key);
  if (decoded === key) return key;
  const readings = readingsOf(key);
  const found = await Promise.all(readings.map((path) => files.stat(path)));
  const fallback = key.includes('%') ? decoded : key;
  if (etag === undefined) {
    const gone = readings.filter((_, index) => !found[index]);
    return gone.length === 1 ? gone[0] : fallback;
  }
  const file =
    found.find((each) => each?.etag === etag) ?? found.find((each) => each !== undefined);
  return file?.path ?? fallback;
}

/** The paths that an event's key may stand for. */
export function readingsOf(key: string): string[] {
  return [...new Set([key, formDecoded(key)])].filter((path) => !pathFault(path));
}

function formDecoded(key: string): string {
  // No encoder leaves a space or a letter beyond ASCII, or escapes a digit or a plain letter.
  if (/[^!-~]|%(3\d|[46][1-9a-f]|[57][\da])/i.test(key)) return key;
  try {
    return decodeURIComponent(key.replaceAll('+', ' '));
  } catch {
    return key;
  }
}
