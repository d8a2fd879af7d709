/** The name of the object's metadata. An ETag comes from the content, so equal writes share one. */
export const WRITE_ID = 'xqless-write';

export function unquote(etag = ''): string {
  return etag.replaceAll('"', '');
}

/** In milliseconds: to connect, and for a connection to stay silent. */
export const S3_TIMEOUTS = { connectionTimeout: 3000, socketTimeout: 10_000 } as const;
